package container

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/span"
)

var errClosed = errors.New("container: use after Close")

// File is a destination that can be read back, such as an [os.File] that is open for
// both. Reads may overlap each other, but never a write.
type File interface {
	io.ReaderAt
	io.WriterAt
}

// A Writer stores what is written to it as a container. It codes and writes one
// part in the background while the caller fills the next.
type Writer struct {
	ctx  context.Context
	dst  io.Writer
	file File // dst, if the content is protected as a whole
	opts Options
	id   uint64

	// A full part is held back until it is known not to be the last. A segment waits
	// for half of the next: if the content ends sooner the two are evened out, so that a
	// short tail is no weak point.
	held, filling *span.Body
	parts         int64           // that have been begun
	offset        int64           // of the first content not yet handed over
	free          chan *span.Body // that the background is done with
	err           error
	closed        bool

	last    *job // the latest part handed over; each waits for the one before
	encoder *span.Encoder
}

// A job is a part on its way out. err is valid once done is closed.
type job struct {
	done chan struct{}
	err  error
}

func (j *job) wait() error {
	if j == nil {
		return nil
	}
	<-j.done
	return j.err
}

// NewWriter returns a Writer to dst that protects each segment of the content by
// itself. The container is complete only when [Writer.Close] returns nil. To abandon
// it, cancel ctx and then call Close: what was written will read as truncated, never
// as complete.
func NewWriter(ctx context.Context, dst io.Writer, opts Options) (*Writer, error) {
	return newWriter(ctx, dst, nil, opts)
}

// NewFileWriter is [NewWriter] for a file, which it writes from offset 0. It protects
// the content as a whole, up to 16 TiB, unless opts has a SegmentSize. [Writer.Close]
// reads the data back, checks it, and adds the parity.
func NewFileWriter(ctx context.Context, dst File, opts Options) (*Writer, error) {
	if opts.SegmentSize != 0 {
		return newWriter(ctx, io.NewOffsetWriter(dst, 0), nil, opts)
	}
	return newWriter(ctx, io.NewOffsetWriter(dst, 0), pacedFile{dst, ctx}, opts)
}

func newWriter(ctx context.Context, dst io.Writer, file File, opts Options) (*Writer, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if opts.Rand == nil {
		opts.Rand = rand.Reader
	}
	var id [8]byte
	if _, err := io.ReadFull(opts.Rand, id[:]); err != nil {
		return nil, fmt.Errorf("choosing the container's id: %w", err)
	}
	w := &Writer{
		ctx: ctx, dst: pacedWriter{ctx, dst}, file: file, opts: opts, id: binary.LittleEndian.Uint64(id[:]),
		free: make(chan *span.Body, 2), encoder: new(span.Encoder),
	}
	w.filling = w.begin(new(span.Body))
	return w, nil
}

// Write adds p to the content. An error in writing an earlier part may be returned
// by a later call.
func (w *Writer) Write(p []byte) (int, error) {
	written := 0
	for written < len(p) && w.check() == nil {
		n := w.copy(w.room(), p[written:])
		w.filled(n)
		written += n
	}
	return written, w.err
}

// copy keeps a segment out of the cache, since it is long before that is coded.
func (w *Writer) copy(dst, src []byte) int {
	if w.file != nil {
		return copy(dst, src)
	}
	return buffer.Stream(dst, src)
}

// ReadFrom adds the rest of r to the content, without a copy in between. If r
// fails, so does the Writer, so that a part is not stored as the whole.
func (w *Writer) ReadFrom(r io.Reader) (int64, error) {
	var total int64
	for w.check() == nil {
		n, err := r.Read(w.room())
		w.filled(n)
		total += int64(n)
		if err == io.EOF {
			break
		}
		w.err = err
	}
	return total, w.err
}

// check notes a cancellation or a failure in the background.
func (w *Writer) check() error {
	if w.err == nil {
		w.err = w.ctx.Err()
	}
	if w.err == nil && w.last != nil {
		select {
		case <-w.last.done:
			w.err = w.last.err
		default:
		}
	}
	return w.err
}

// room returns the space for more content. It is never empty.
func (w *Writer) room() []byte {
	if w.filling.Full() {
		next := new(span.Body)
		if w.last != nil {
			next = <-w.free
		}
		w.held, w.filling = w.filling, w.begin(next)
	}
	return w.filling.Room()
}

// begin makes b ready for the next part.
func (w *Writer) begin(b *span.Body) *span.Body {
	if compact := w.opts.Profile == Compact; w.file != nil {
		b.Stretches(compact, w.parts*span.BatchStretches, span.BatchStretches)
	} else {
		b.Segment(compact, w.opts.segmentSize(), w.opts.share())
	}
	w.parts++
	return b
}

func (w *Writer) filled(n int) {
	w.filling.Filled(n)
	if n > 0 && w.held != nil && (w.file != nil || 2*w.filling.Len() >= w.held.Len()) {
		w.send(w.held, false)
		w.held = nil
	}
}

// send hands a part to the background.
func (w *Writer) send(b *span.Body, last bool) {
	g := span.Geometry{ID: w.id, Compact: w.opts.Profile == Compact, Offset: w.offset, Length: b.Len()}
	w.offset += b.Len()
	switch whole := w.file != nil && (!last || g.Offset > 0); { // a small file is one segment
	case whole && last:
		g.Kind, g.Offset, g.Length = span.Whole, 0, w.offset
	case whole:
		g.Kind, g.Offset, g.Length = span.Open, 0, 0
	case last:
		g.Kind = span.LastSegment
	}
	before, j := w.last, &job{done: make(chan struct{})}
	w.last = j
	go func(size int64) {
		defer close(j.done)
		if j.err = before.wait(); j.err == nil && size > span.MaxWhole && w.file != nil {
			j.err = errors.New("content of 16 TiB or more cannot be protected as a whole: give a segment size")
		}
		if j.err == nil {
			j.err = w.encode(g, b)
		}
		w.free <- b
	}(w.offset)
}

func (w *Writer) encode(g span.Geometry, b *span.Body) error {
	switch g.Kind {
	case span.Open:
		return w.encoder.Stretches(w.ctx, w.dst, g, b)
	case span.Whole:
		if err := w.encoder.Stretches(w.ctx, w.dst, span.Plan(g, w.opts.share()), b); err != nil {
			return err
		}
		return w.encoder.AddParity(w.ctx, w.file)
	default:
		return w.encoder.Segment(w.ctx, w.dst, span.Plan(g, w.opts.share()), b)
	}
}

// Close writes the rest of the container and waits for it. It does not close dst.
func (w *Writer) Close() error {
	if w.closed {
		return nil
	}
	if w.check() == nil {
		w.sendRest()
	}
	if err := w.last.wait(); w.err == nil {
		w.err = err
	}
	err := w.err
	*w = Writer{err: cmp.Or(err, errClosed), closed: err == nil}
	return err
}

func (w *Writer) sendRest() {
	switch {
	case w.held == nil:
	case w.filling.Len() == 0:
		w.filling = w.held
	default:
		keep := (w.held.Len() + w.filling.Len() + 1) / 2
		w.filling.Prepend(w.held, keep)
		w.held.Truncate(keep)
		w.send(w.held, false)
	}
	w.send(w.filling, true)
}
