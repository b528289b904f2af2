package container

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/v1/page"
	"github.com/unimod-go/unimod/container/internal/v1/segment"
)

var errClosed = errors.New("container: use after Close")

// A Writer stores what is written to it as a container. It codes and writes one
// segment in the background while the caller fills the next.
type Writer struct {
	ctx     context.Context
	dst     io.Writer
	opts    Options
	id      uint64
	segment int // bytes of content in a full one
	body    int // bytes in which to code it

	// A full segment is held back until half of the next has come. If the content
	// ends sooner the two are evened out, so that a short tail is no weak point.
	held, filling []byte
	offset        int64       // of the first content not yet handed over
	free          chan []byte // bodies that the background is done with
	err           error
	closed        bool

	last   *job // the latest segment handed over; each waits for the one before
	codec  segment.Codec
	lead   []byte // the first bytes of the content, which later segments repeat
	stored []byte
}

// A job is a segment on its way out. err is valid once done is closed.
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

// NewWriter returns a Writer to dst. The container is complete only when
// [Writer.Close] returns nil. To abandon it, cancel ctx and then call Close: what
// was written will read as truncated, never as complete.
func NewWriter(ctx context.Context, dst io.Writer, opts Options) (*Writer, error) {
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
		ctx: ctx, dst: dst, opts: opts, id: binary.LittleEndian.Uint64(id[:]),
		segment: opts.segmentSize(), free: make(chan []byte, 2),
	}
	w.body = buffer.Roomy(segment.BodySize(opts.shape(0, w.segment)))
	return w, nil
}

// Write adds p to the content. An error in writing an earlier segment may be
// returned by a later call.
func (w *Writer) Write(p []byte) (int, error) {
	written := 0
	for written < len(p) && w.check() == nil {
		n := buffer.Stream(w.room(), p[written:])
		w.filled(n)
		written += n
	}
	return written, w.err
}

// ReadFrom adds the rest of r to the content, without a copy in between. If r
// fails, so does the Writer, so that a part is not stored as the whole.
func (w *Writer) ReadFrom(r io.Reader) (int64, error) {
	var total int64
	for w.check() == nil {
		room := w.room()
		n, err := r.Read(room[:min(len(room), 1<<20)])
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
	switch n := len(w.filling); {
	case n == w.segment:
		w.held, w.filling = w.filling, w.newBody()
	case n == cap(w.filling) && n < 1<<20: // a small file should cost little
		w.filling = buffer.Grow(w.filling, min(max(16*n, minSegment), w.body))
	case n == cap(w.filling):
		w.filling = buffer.Grow(w.filling, w.body)
	}
	return w.filling[len(w.filling):min(cap(w.filling), w.segment)]
}

// newBody returns the other of the two bodies, once the background is done with it.
func (w *Writer) newBody() []byte {
	if w.last == nil {
		return buffer.Grow(nil, w.body)
	}
	return (<-w.free)[:0]
}

func (w *Writer) filled(n int) {
	w.filling = w.filling[:len(w.filling)+n]
	if w.held != nil && 2*len(w.filling) >= w.segment {
		w.send(w.held, false)
		w.held = nil
	}
}

// send hands a segment to the background.
func (w *Writer) send(content []byte, last bool) {
	s := w.opts.shape(w.offset, len(content))
	s.ID, s.Last = w.id, last
	w.offset = s.End()
	before, j := w.last, &job{done: make(chan struct{})}
	w.last = j
	go func() {
		defer close(j.done)
		if j.err = before.wait(); j.err == nil {
			content, j.err = w.encode(s, content)
		}
		w.free <- content
		if j.err == nil {
			_, j.err = writeAll(w.ctx, w.dst, w.stored)
		}
	}()
}

func (w *Writer) encode(s page.Segment, content []byte) (body []byte, err error) {
	if err := s.Validate(); err != nil {
		return content, err
	}
	body = buffer.Grow(content, segment.BodySize(s))
	if s.Offset == 0 && !s.Last {
		w.lead = bytes.Clone(content[:page.MaxLead])
	}
	copy(body[s.Length:cap(body)], w.lead[:s.Lead()])
	w.stored = buffer.Sized(w.stored, s.StoredSize())
	return body, w.codec.Encode(w.ctx, s, body, w.stored)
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
	case len(w.filling) == 0:
		w.filling = w.held
	default:
		keep := (len(w.held) + len(w.filling) + 1) / 2
		moved := w.held[keep:]
		w.filling = w.filling[:len(moved)+len(w.filling)]
		copy(w.filling[len(moved):], w.filling)
		copy(w.filling, moved)
		w.send(w.held[:keep], false)
	}
	w.send(w.filling, true)
}

// writeAll writes p in pieces, so that a cancellation is noticed.
func writeAll(ctx context.Context, dst io.Writer, p []byte) (written int, err error) {
	for written < len(p) {
		if err := ctx.Err(); err != nil {
			return written, err
		}
		piece := p[written:min(len(p), written+1<<20)]
		n, err := dst.Write(piece)
		written += n
		if err != nil {
			return written, err
		}
		if n < len(piece) {
			return written, io.ErrShortWrite
		}
	}
	return written, nil
}
