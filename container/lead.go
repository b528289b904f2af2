package container

import (
	"context"
	"errors"

	"github.com/unimod-go/unimod/container/internal/page"
)

// leadSpans is how many spans that have a copy of the first bytes are asked for it.
const leadSpans = 3

// restoreLead fills in what the container's first batch lacks of the first bytes, from
// the copies further on.
func (d *decoder) restoreLead(ctx context.Context, b *page.Batch) error {
	if b.Gap == 0 && (len(b.Lost) == 0 || b.Lost[0].Offset >= page.MaxLead) {
		return nil
	}
	lead, err := d.findLead(ctx)
	if err != nil {
		return err
	}
	if b.Gap > 0 {
		b.Head = lead.Bytes[:min(int64(lead.Prefix()), b.Gap-1)] // something stays lost, as no digest was checked
		b.Gap -= int64(len(b.Head))
		return nil
	}
	lost := b.Lost
	b.Lost = nil
	for _, r := range lost {
		at, end := r.Offset, r.Offset+r.Length
		for ; at < min(end, page.MaxLead); at++ {
			if lead.Known[at] {
				b.Content[0][at] = lead.Bytes[at]
			} else {
				b.Lose(at, 1)
			}
		}
		b.Lose(at, end-at)
	}
	return nil
}

func (d *decoder) findLead(ctx context.Context) (*page.Lead, error) {
	lead, spans := new(page.Lead), newSpanDecoder(d.chosen.Version)
	defer spans.Close()
	if err := d.index.ScanAll(ctx); err != nil {
		return nil, err
	}
	for s, asked := d.span, 0; s != nil && asked < leadSpans && lead.Prefix() < page.MaxLead; {
		spans.Begin(s, page.Goal{Salvage: true})
		err := spans.Lead(ctx, lead)
		if err != nil && !errors.Is(err, ErrNoRoom) { // a span that a stream gave up has no copy
			return nil, err
		}
		if lead.Prefix() > 0 {
			asked++
		}
		if s.Last {
			break
		}
		if s, err = d.index.Next(ctx, d.chosen, s.End()); err != nil {
			return nil, err
		}
	}
	return lead, nil
}
