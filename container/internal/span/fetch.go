package span

import (
	"bytes"
	"context"
	"slices"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
)

// fetch tries for the missing shards of r in the input. It leaves in w.stored the best
// reading of their pages, and in w.pieces where that came from.
func (d *Decoder) fetch(w *worker, r shardRun, from, to int64, e effort) error {
	w.stored, w.pieces = buffer.Sized(w.stored, int(to-from)), d.found.Best(w.pieces[:0], from, to)
	if len(w.pieces) > 0 {
		if err := d.found.Read(w.stored, from, w.pieces...); err != nil {
			return err
		}
		d.unpack(r, w.stored, e, clean)
	}
	if bytes.IndexByte(r.states, missing) < 0 {
		return nil
	}
	// Each shard is taken from whichever reading passes its CRC.
	w.readings = d.found.Readings(w.readings[:0], from, to, page.Possible)
	for _, p := range w.readings {
		if slices.Contains(w.pieces, p) {
			continue
		}
		part := d.within(r, p).trim()
		if len(part.states) == 0 {
			continue
		}
		from, to := d.pagesOf(part)
		w.other = buffer.Sized(w.other, int(to-from))
		if err := d.found.Read(w.other, from, page.Piece{From: max(p.From, from), To: min(p.To, to), Start: p.Start}); err != nil {
			return err
		}
		d.unpack(part, w.other, e, corrected)
	}
	return nil
}

// within returns the part of r that lies in the pages of p.
func (d *Decoder) within(r shardRun, p page.Piece) shardRun {
	first := min(max(r.first, p.From/page.Size*d.perPage()), r.end())
	return r.slice(first, max(first, min(r.end(), page.CeilDiv(p.To, page.Size)*d.perPage())))
}

// Lead adds to l the copies of the container's first bytes that the span still has.
func (d *Decoder) Lead(_ context.Context, l *page.Lead) error {
	const tries = 256 // four of the longest
	d.update()
	var w worker
	for j, tried := int64(0), 0; tried < tries && l.Prefix() < page.MaxLead; j, tried = j+1, tried+1 {
		next := d.found.NextFound(j*stretchPages*page.Size) / page.Size
		if next >= d.span.Reach() || j > d.last {
			break
		}
		j = max(j, min(next/stretchPages, d.last))
		if err := d.leadOf(&w, j, l); err != nil {
			return err
		}
	}
	if d.Kind == Open {
		return nil
	}
	return d.leadOf(&w, d.last, l)
}

func (d *Decoder) leadOf(w *worker, j int64, l *page.Lead) error {
	s := d.stretch(j, d.last)
	first, skip := s.content/shardData, s.content%shardData
	n := page.CeilDiv(skip+s.lead, shardData)
	r := shardRun{j*d.stretchShards() + int64(first), make([]byte, n*shardData), make([]state, n)}
	from, to := d.pagesOf(r)
	err := d.fetch(w, r, from, to, quick)
	for i, state := range r.states {
		if from, to := max(i*shardData, skip), min((i+1)*shardData, skip+s.lead); state != missing {
			l.Learn(from-skip, r.data[from:to])
		}
	}
	return err
}
