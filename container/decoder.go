package container

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/v1/page"
	"github.com/unimod-go/unimod/container/internal/v1/segment"
)

// A decoder reads a container segment by segment, and keeps the books.
type decoder struct {
	finder  *page.Finder
	codec   segment.Codec
	ledger  ledger
	salvage bool

	// overlap has the next segment found while this one is decoded. It is for a
	// caller that leaves the cores idle.
	overlap bool
	ahead   func() (*page.Found, error) // gives what was found so
}

func newDecoder(src io.Reader, salvage bool) *decoder {
	return &decoder{finder: page.NewFinder(src), ledger: newLedger(), salvage: salvage}
}

// A piece is a decoded segment.
type piece struct {
	page.Segment
	gap   int64  // how much content before body is lost
	body  []byte // its content, with zeros for what is lost; empty if that is in gap
	lead  []byte // its copy of the container's first bytes, as far as that is known
	blank bool   // all of body is lost
	exact bool   // nothing is lost
}

// next decodes a segment, into body if that is large enough. After the last it
// returns page.ErrEnd, whatever the damage.
func (d *decoder) next(ctx context.Context, body []byte) (piece, error) {
	p := piece{body: body[:0]}
	f, err := d.find(ctx)
	if errors.Is(err, page.ErrEnd) {
		d.ledger.finish(d.finder.Size(), d.finder.Boundary())
	}
	if err != nil {
		return p, err
	}
	p.Segment, p.gap = f.Segment, f.Offset-d.ledger.Size
	result := segment.Result{Lost: []segment.Span{{Length: f.Length}}, Damage: segment.Damage{Margin: 1}}
	if len(f.Copies) == 0 {
		p.gap += int64(f.Length)
	} else {
		p.body = buffer.Sized(body, segment.BodySize(f.Segment))[:f.Length]
		if result, err = d.decode(ctx, f, p.body); err != nil {
			return p, err
		}
	}
	if !result.Recovered && d.ledger.Segments == 0 {
		if err := d.finder.Reencoded(); err != nil {
			return p, err
		}
	}
	p.exact, p.lead = p.gap == 0 && result.Recovered, result.Lead
	p.blank = len(result.Lost) == 1 && result.Lost[0].Length == f.Length
	d.ledger.add(f, &result)
	if d.ahead == nil && d.finder.Exhausted() {
		d.ledger.finish(d.finder.Size(), d.finder.Boundary())
	}
	return p, nil
}

func (d *decoder) find(ctx context.Context) (*page.Found, error) {
	if ahead := d.ahead; ahead != nil {
		d.ahead = nil
		return ahead()
	}
	return d.finder.Next(ctx)
}

func (d *decoder) decode(ctx context.Context, f *page.Found, body []byte) (segment.Result, error) {
	var wg sync.WaitGroup
	defer wg.Wait()
	if d.overlap && d.finder.Detach() {
		wg.Go(func() {
			next, err := d.finder.Next(ctx)
			d.ahead = func() (*page.Found, error) { return next, err }
		})
	}
	return d.codec.Decode(ctx, f, body, d.salvage)
}

func (d *decoder) report() Report { return d.ledger.report(d.finder) }

// Verify reads a whole container and reports on it. Damage of any degree is in
// the report, not the error, which is for I/O, cancellation and input that is no
// container.
//
// Here and in the other readers, if src is an [io.Seeker], a sector that gives
// an I/O error is taken as lost and reading goes on.
func Verify(ctx context.Context, src io.Reader) (Report, error) {
	d := newDecoder(src, false)
	d.overlap = true
	var p piece
	for {
		var err error
		if p, err = d.next(ctx, p.body); err != nil {
			if errors.Is(err, page.ErrEnd) {
				err = nil
			}
			return d.report(), err
		}
	}
}

// Repair writes to dst the container that src once was, byte for byte, parity and
// headers too. If it cannot, it returns a [*DamageError], and what it has written
// is to be thrown away.
func Repair(ctx context.Context, dst io.Writer, src io.Reader) (Report, error) {
	d := newDecoder(src, false)
	var p piece
	var own []byte
	for !p.Last {
		var err error
		if p, err = d.nextExact(ctx, p.body); err != nil {
			return d.report(), err
		}
		stored := d.finder.Spare(p.StoredSize())
		if stored == nil {
			own = buffer.Sized(own, p.StoredSize())
			stored = own
		}
		if err = d.codec.Encode(ctx, p.Segment, p.body, stored); err == nil {
			_, err = writeAll(ctx, dst, stored)
		}
		if err != nil {
			return d.report(), err
		}
	}
	return d.report(), nil
}

// nextExact is next for a caller that stops at the last segment and accepts no loss.
func (d *decoder) nextExact(ctx context.Context, body []byte) (piece, error) {
	p, err := d.next(ctx, body)
	if errors.Is(err, page.ErrEnd) || err == nil && (!p.exact || d.ledger.SecondContainer != 0) {
		err = &DamageError{d.report()}
	}
	return p, err
}
