package v1

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/scratch"
	"github.com/unimod-go/unimod/container/internal/work"
	released "github.com/unimod-go/unimod/internal/page"
)

// A Decoder reads segments, each as one batch. The zero value is ready.
type Decoder struct {
	span *page.Span
	goal page.Goal

	codec    codec
	crew     work.Crew[gatherer]
	stored   []byte
	readings []reading
	credit   int64 // the pages that were found, times 16, less those of all segments read
}

// A gatherer is the scratch memory of one goroutine that reads pages.
type gatherer struct{ spare []byte }

// Begin turns to a segment.
func (d *Decoder) Begin(s *page.Span, goal page.Goal) { d.span, d.goal = s, goal }

// Close does nothing: a segment is decoded in memory.
func (*Decoder) Close() {}

// Next decodes the segment into b.
func (d *Decoder) Next(ctx context.Context, b *page.Batch) error {
	_, err := d.decode(ctx, b)
	return err
}

// At is Next, for any range of the segment's content. That begins at offset 0.
func (d *Decoder) At(ctx context.Context, b *page.Batch, _, _ int64) (int64, error) {
	return 0, d.Next(ctx, b)
}

// Lead adds to l the segment's copy of the container's first bytes.
func (d *Decoder) Lead(ctx context.Context, l *page.Lead) error {
	if d.span.Offset == 0 {
		return nil
	}
	lead, err := d.decode(ctx, new(page.Batch))
	l.Learn(0, lead)
	return err
}

func (d *Decoder) decode(ctx context.Context, b *page.Batch) (lead []byte, err error) {
	if err := d.span.Await(ctx, d.span.Pages); err != nil {
		return nil, err
	}
	for again := true; again; {
		b.Reset()
		var misplaced bool
		lead, misplaced, err = d.attempt(ctx, b)
		if errors.Is(err, scratch.ErrNoRoom) {
			b.Gap, b.Missing, b.Starved, err = d.span.Length, d.span.Pages, err, nil
		}
		if again = false; err == nil && (misplaced || !b.Exact()) {
			if b.Starved == nil {
				b.Starved = d.span.Starved()
			}
			again, err = d.span.Widen(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
	if b.Done = true; b.Exact() {
		b.Starved = nil
	}
	return lead, nil
}

// attempt decodes the segment from the pages that were found so far.
func (d *Decoder) attempt(ctx context.Context, b *page.Batch) (lead []byte, misplaced bool, err error) {
	s, found := d.span.Layout.(layout).Segment, d.span.Map()
	// Segments with next to none of their pages are not worth the time for long.
	if d.credit += 16 * found.Found / page.Size; d.credit < int64(s.Pages())-3*released.MaxPages {
		b.Gap, b.Missing, b.Margin = int64(s.Length), int64(s.Pages()), 1
		return nil, false, nil
	}
	d.credit -= int64(s.Pages())

	d.stored, d.readings = buffer.Sized(d.stored, s.StoredSize()), slices.Grow(d.readings[:0], s.Pages())[:s.Pages()]
	var stray atomic.Bool
	err = d.crew.Each(ctx, page.CeilDiv(s.Pages(), gatherPages), func(g *gatherer, i int) error {
		misplaced, err := d.gather(g, s, found, i*gatherPages)
		if misplaced && d.span.Guessed() {
			stray.Store(true)
		}
		return err
	})
	if err != nil || stray.Load() {
		return nil, stray.Load(), err
	}

	b.Memory = buffer.Sized(b.Memory, bodySize(s))
	r, err := d.codec.Decode(ctx, s, d.readings, b.Memory, d.goal.Salvage)
	if err != nil {
		return nil, false, err
	}
	b.Content, b.Confirmed, b.Errors, b.Margin = append(b.Content, b.Memory[:s.Length]), append(b.Confirmed, r.Recovered), r.Errors, r.Margin
	for _, lost := range r.Lost {
		b.Lose(s.Offset+int64(lost.Offset), int64(lost.Length))
	}
	for i := range d.readings {
		b.Pages = append(b.Pages, d.readings[i].State)
	}
	if d.goal.Stored && r.Recovered {
		b.Stored, err = d.stored, d.codec.Encode(ctx, s, b.Memory, d.stored)
	}
	return r.Lead, false, err
}
