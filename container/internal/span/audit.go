package span

import (
	"bytes"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/internal/header"
)

// bitFlipLimit is about the share of flipped bits that the word code can bear. It
// only scales the estimate of the margin used.
const bitFlipLimit = 0.02

// audit compares the pages of a unit that was just fetched with what was written.
func (d *Decoder) audit(w *worker, u *unit) {
	page.States(u.pages, u.from, w.pieces)
	u.errors, u.misplaced = page.Errors{}, false
	w.other = buffer.Sized(w.other, page.Size)
	per, guessed := d.perPage(), d.span.Guessed()
	for i := range u.pages {
		n, s := u.from+int64(i), &u.pages[i]
		found, written := w.stored[i*page.Size:][:page.Size], w.other
		r := u.shards.slice(n*per, min((n+1)*per, u.shards.end()))
		if u.stored != nil {
			written = u.stored[i*page.Size:][:page.Size]
		}
		f := d.fields(n, d.last)
		hash := f.Put(written)
		if guessed && s.Found() && !header.Resembles(found, hash) && bytes.Contains(found, []byte(header.Mark)) && n != d.pages-1 {
			u.misplaced = true
		}
		switch {
		case !s.Damaged && n != d.pages-1 && bytes.Count(r.states, []byte{clean}) == len(r.states) && bytes.Equal(found[:page.HeaderSize], written[:page.HeaderSize]):
			if u.stored != nil {
				copy(written, found)
			}
		case bytes.IndexByte(r.states, missing) >= 0: // there is no original to compare with
			s.Damaged = true
		case s.Found() || u.stored != nil:
			d.pack(written, r.data, r.first, r.end())
			u.errors.Compare(s, found, written)
		}
	}
}

// A tally follows how near a span is to its limit.
type tally struct {
	lost    []uint8 // by column, the shards that the pages did not give
	worst   int
	flipped int64
}

// add enters the units that were just decoded, and sets b's margin.
func (t *tally) add(d *Decoder, b *page.Batch) {
	if !b.Exact() {
		b.Margin = 1
		return
	}
	if d.Kind == Open {
		return // no shard of an exact batch was lost
	}
	for i := range d.units {
		r := d.units[i].shards
		if bytes.Count(r.states, []byte{clean}) == len(r.states) {
			continue
		}
		for j, s := range r.states {
			if i := r.first + int64(j); (s == missing || s >= forced) && i < d.shards && d.hopeful() {
				t.count(&d.grid, i)
			}
		}
	}
	t.flipped += b.Flipped
	b.Margin = float64(t.worst) / float64(d.Parity)
	if !d.Compact {
		b.Margin = max(b.Margin, float64(t.flipped)/8/bitFlipLimit/float64(d.examined()*page.Size))
	}
	b.Margin = min(b.Margin, 1)
}

func (t *tally) count(g *grid, shard int64) {
	if t.lost == nil {
		t.lost = make([]uint8, g.Columns)
	}
	_, column := g.place(shard)
	t.lost[column] = min(t.lost[column], 254) + 1
	t.worst = max(t.worst, int(t.lost[column]))
}

// examined is the number of pages that the goal has read in the end.
func (d *Decoder) examined() int64 { return d.firstPage(d.end()) }
