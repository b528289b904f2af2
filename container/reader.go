package container

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/unimod-go/unimod/container/internal/v1/page"
)

// A salvage reader fills lost segments with zeros. A forged offset could make
// that endless, so it fills at most this much, plus four times the size of its
// input, or from a pipe of what it has read.
const maxFill = 1 << 30

// largeBody is the size from which a Reader does not read ahead, to stay under 320 MiB.
const largeBody = 48 << 20

// A Reader returns the content of a container. It decodes the next segment in
// the background while the caller reads this one.
type Reader struct {
	ctx    context.Context
	cancel context.CancelFunc

	decoder  *decoder     // belongs to the background while ahead is set
	ahead    chan outcome // delivers the next segment
	salvager salvager
	filled   int64 // zeros given for missing segments

	outcome        // what is being read
	unread  []byte // the rest of its body
}

// An outcome is a piece, the report up to it, and the error that follows it.
type outcome struct {
	piece
	report Report
	err    error
}

// NewReader returns a Reader of the container in src. It returns only content
// that has passed its segment's checksum. At the first segment that it cannot
// recover it stops with a [*DamageError], so [io.EOF] means that the whole content
// was exact. The caller must call [Reader.Close].
func NewReader(ctx context.Context, src io.Reader) *Reader { return newReader(ctx, src, false) }

// NewSalvageReader returns a Reader that does not stop at a loss. It gives zeros
// for what is lost and every other byte at its own offset, and ends with a
// [*DamageError] if anything was lost. The bytes from a partly lost segment are
// vouched for only by 32-bit checksums. If the first bytes are lost, it takes them
// from the copy that later segments keep.
func NewSalvageReader(ctx context.Context, src io.Reader) *Reader { return newReader(ctx, src, true) }

func newReader(ctx context.Context, src io.Reader, salvage bool) *Reader {
	r := &Reader{decoder: newDecoder(src, salvage)}
	r.ctx, r.cancel = context.WithCancel(ctx)
	return r
}

// Read reads content.
func (r *Reader) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	b, err := r.peek()
	n := copy(p, b)
	r.consume(n)
	return n, err
}

// WriteTo writes the rest of the content to w, without a copy in between.
func (r *Reader) WriteTo(w io.Writer) (total int64, err error) {
	for err == nil {
		var b []byte
		if b, err = r.peek(); err == io.EOF { //nolint:errorlint // it is never wrapped
			return total, nil
		} else if err == nil {
			var n int
			n, err = writeAll(r.ctx, w, b)
			r.consume(n)
			total += int64(n)
		}
	}
	return total, err
}

var zeros [64 << 10]byte

// peek returns some content, or an error.
func (r *Reader) peek() ([]byte, error) {
	for {
		switch {
		case r.gap == 0 && len(r.unread) == 0 && r.err != nil:
			return nil, r.err
		case r.ctx.Err() != nil:
			return nil, r.ctx.Err()
		case r.gap > 0:
			return zeros[:min(r.gap, int64(len(zeros)))], nil
		case len(r.unread) > 0:
			return r.unread, nil
		}
		r.advance()
	}
}

func (r *Reader) consume(n int) {
	if r.gap > 0 {
		r.gap -= int64(n)
	} else {
		r.unread = r.unread[n:]
	}
}

// advance takes the next segment, and sets the background to work on the one
// after it, in the body that has just been read.
func (r *Reader) advance() {
	if r.ahead == nil {
		r.readAhead(r.body)
	}
	spent := r.body
	select {
	case r.outcome = <-r.ahead:
		r.ahead, r.unread = nil, r.body
	case <-r.ctx.Done():
		return
	}
	if r.err == nil && cap(r.body) < largeBody {
		r.readAhead(spent)
	}
}

func (r *Reader) readAhead(body []byte) {
	ahead := make(chan outcome, 1)
	r.ahead = ahead
	go func() { ahead <- r.decode(body) }()
}

func (r *Reader) decode(body []byte) (o outcome) {
	d := r.decoder
	if d.salvage {
		o.piece, o.err = r.salvager.next(r.ctx, d, body)
	} else {
		o.piece, o.err = d.nextExact(r.ctx, body)
	}
	o.report = d.report()
	var input int64
	if r.filled += o.gap; r.filled > maxFill && o.err == nil {
		input, o.err = d.finder.Length()
	}
	switch {
	case errors.Is(o.err, page.ErrEnd):
		o.piece, o.err = piece{}, &DamageError{o.report}
	case o.err != nil:
		o.piece = piece{}
	case r.filled > maxFill+4*input:
		o.piece, o.err = piece{}, fmt.Errorf("too much is missing to fill with zeros: %w", &DamageError{o.report})
	case o.Last && o.report.Status() == Unrecoverable:
		o.err = &DamageError{o.report}
	case o.Last:
		o.err = io.EOF
	}
	return o
}

// Report describes the container up to the segment being read. It is complete
// once Read has returned [io.EOF].
func (r *Reader) Report() Report { return r.report }

// Close stops the work in the background. It waits for a Read of src that is
// under way, and does not close src.
func (r *Reader) Close() error {
	r.cancel()
	if r.ahead != nil {
		<-r.ahead
	}
	*r = Reader{ctx: r.ctx, cancel: r.cancel, outcome: outcome{report: r.report, err: errClosed}}
	return nil
}
