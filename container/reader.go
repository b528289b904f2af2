package container

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/unimod-go/unimod/container/internal/page"
	released "github.com/unimod-go/unimod/internal/page"
)

// A salvage reader fills what is lost with zeros. A forged offset could make
// that endless, so it fills at most this much, plus four times the size of its
// input, or from a pipe of what it has read. Around pages that were found it fills
// up to maxSpread times that size, which is one page left in each stretch.
const (
	maxFill   = 1 << 30
	maxSpread = 64
)

// largeBatch is the size from which a Reader does not read ahead, to stay under 320 MiB.
const largeBatch = 48 << 20

// A Reader returns the content of a container. It decodes the next few MiB in
// the background while the caller reads these.
type Reader struct {
	ctx    context.Context
	cancel context.CancelFunc

	decoder *decoder     // belongs to the background while ahead is set
	ahead   chan outcome // delivers the next batch
	filled  int64        // zeros given for missing content

	outcome // what is being read
}

// An outcome is a batch, the report up to it, and the error that follows it.
type outcome struct {
	// Segment describes the segment being read. [Reader.Report] says more.
	released.Segment

	batch  *page.Batch
	head   []byte // what is still unread: head, then gap zeros, then unread
	gap    int64
	unread [][]byte
	report Report
	err    error
}

// NewReader returns a Reader of the container in src. It returns only content
// that has passed its checksum. At the first content that it cannot recover it
// stops with a [*DamageError], so [io.EOF] means that the whole content was
// exact. The caller must call [Reader.Close].
func NewReader(ctx context.Context, src io.Reader) *Reader { return single(src).NewReader(ctx) }

// NewSalvageReader returns a Reader that does not stop at a loss. It gives zeros
// for what is lost and every other byte at its own offset, and ends with a
// [*DamageError] if anything was lost. The bytes near a loss are vouched for only by
// 32-bit checksums. If the first bytes are lost, it takes them from the copies that
// are kept further on.
func NewSalvageReader(ctx context.Context, src io.Reader) *Reader {
	return single(src).NewSalvageReader(ctx)
}

// NewReader is [NewReader] for all the inputs together.
func (s Set) NewReader(ctx context.Context) *Reader { return newReader(ctx, newDecoder(s, reading)) }

// NewSalvageReader is [NewSalvageReader] for all the inputs together.
func (s Set) NewSalvageReader(ctx context.Context) *Reader {
	return newReader(ctx, newDecoder(s, salvaging))
}

func newReader(ctx context.Context, d *decoder) *Reader {
	r := &Reader{decoder: d}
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
		case len(r.unread) > 0 && len(r.unread[0]) == 0:
			r.unread = r.unread[1:]
		case r.err != nil:
			return nil, r.err
		case r.ctx.Err() != nil:
			return nil, r.ctx.Err()
		case len(r.head) > 0:
			return r.head, nil
		case r.gap > 0:
			return zeros[:min(r.gap, int64(len(zeros)))], nil
		case len(r.unread) > 0:
			return r.unread[0], nil
		default:
			r.advance()
		}
	}
}

func (r *Reader) consume(n int) {
	switch {
	case n == 0:
	case len(r.head) > 0:
		r.head = r.head[n:]
	case r.gap > 0:
		r.gap -= int64(n)
	default:
		r.unread[0] = r.unread[0][n:]
	}
}

// advance takes the next batch, and sets the background to work on the one after it,
// in the memory that has just been read.
func (r *Reader) advance() {
	spent := r.batch
	if r.ahead == nil {
		r.readAhead(spent)
		spent = nil
	}
	select {
	case r.outcome = <-r.ahead:
		r.ahead = nil
	case <-r.ctx.Done():
		return
	}
	if r.err == nil && cap(r.batch.Memory) < largeBatch {
		r.readAhead(spent)
	}
}

func (r *Reader) readAhead(b *page.Batch) {
	if b == nil {
		b = new(page.Batch)
	}
	ahead := make(chan outcome, 1)
	r.ahead = ahead
	go func() { ahead <- r.decode(b) }()
}

func (r *Reader) decode(b *page.Batch) outcome {
	d := r.decoder
	err := d.next(r.ctx, b)
	o := outcome{batch: b, head: b.Head, gap: b.Gap, unread: b.Content, report: d.report(), err: err}
	r.filled += b.Gap
	if size := o.report.StoredSize; err == nil && (r.filled > maxFill+4*size || o.report.LostBytes > maxFill+maxSpread*size) {
		o.err = fmt.Errorf("too much is missing to fill with zeros: %w", &DamageError{o.report})
	}
	if o.err != nil {
		d.close()
	}
	s := d.outline
	o.Segment = released.Segment{
		ID: s.ID, Offset: s.Offset, Length: int(min(s.Length, math.MaxInt)), Data: s.Data, Parity: s.Parity, Compact: s.Compact, Last: s.Last,
	}
	return o
}

// Report describes the container up to what is being read. It is complete once Read
// has returned [io.EOF].
func (r *Reader) Report() Report { return r.report }

// Close stops the work in the background. It waits for a Read of src that is
// under way, and does not close src.
func (r *Reader) Close() error {
	r.cancel()
	if r.ahead != nil {
		<-r.ahead
	}
	if r.decoder != nil {
		r.decoder.close()
	}
	*r = Reader{ctx: r.ctx, cancel: r.cancel, outcome: outcome{report: r.report, err: errClosed}}
	return nil
}
