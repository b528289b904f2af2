package span

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/scratch"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/container/internal/work"
)

const (
	shardData = shard.DataSize
	// smallParity is the most pages of parity that are checked whatever the goal.
	smallParity = 1024
)

// A Decoder reads spans, one at a time, a batch of stretches at a time, on all cores.
// It takes what it can from the pages themselves, and turns to the outer code only
// for a shard that they do not give. The zero value is ready.
type Decoder struct {
	codec
	span  *page.Span
	found *page.Map
	goal  page.Goal
	crew  work.Crew[worker]

	next           int64 // the first unit that has not been read
	content, paged int64 // how much content and how many pages Next has accounted for
	units          []unit
	states         []state

	rebuilt rebuilt
	tally   tally
}

// A unit is one worker's share of a batch: the pages of a stretch, or as many of parity.
type unit struct {
	number      int64
	from, to    int64 // its pages
	shards      shardRun
	pages       []page.State
	stored      []byte // room for its pages as they were written, if those are wanted
	errors      page.Errors
	lacking     bool // a shard that is needed is missing
	confirmed   bool // it has no stretch, or that matches its digest
	misplaced   bool // it holds a page that belongs elsewhere
	unavailable error
}

func (u *unit) failed() bool { return u.lacking || !u.confirmed }

// Begin turns to a span.
func (d *Decoder) Begin(s *page.Span, goal page.Goal) {
	d.span, d.goal, d.next, d.tally = s, goal, 0, tally{}
	d.content, d.paged, d.odds = 0, 0, odds{}
	d.rebuilt.reset()
	d.use(s.Layout.(Geometry))
}

// Close frees the temporary file.
func (d *Decoder) Close() { d.rebuilt.reset() }

// update takes in what the index has learnt.
func (d *Decoder) update() {
	if g := d.span.Layout.(Geometry); g != d.Geometry {
		d.use(g)
	}
	d.found = d.span.Map()
	d.goal.Parity = d.goal.Parity || !d.goal.Sparse && d.Kind != Open && d.shards-d.data <= smallParity*d.perPage()
}

// firstPage returns the page at which a unit begins.
func (d *Decoder) firstPage(u int64) int64 {
	if u <= d.last {
		return min(u*stretchPages, d.span.Reach())
	}
	return min(page.CeilDiv(d.data, d.perPage())+(u-d.last-1)*stretchPages, d.pages)
}

// unitAt returns the unit that holds a page.
func (d *Decoder) unitAt(n int64) int64 {
	if parity := d.firstPage(d.last + 1); d.Kind != Open && n >= parity {
		return d.last + 1 + (n-parity)/stretchPages
	}
	return min(n/stretchPages, d.last)
}

// end returns the unit after the last that the goal needs.
func (d *Decoder) end() int64 {
	if d.Kind == Open || d.goal.Parity {
		return d.unitAt(d.span.Reach()-1) + 1
	}
	return d.last + 1
}

// contentAt returns how much of the span's content lies before a unit.
func (d *Decoder) contentAt(u int64) int64 {
	if u > d.last {
		return d.Length
	}
	return d.contentBefore(u)
}

// Next decodes the next batch of the span into b.
func (d *Decoder) Next(ctx context.Context, b *page.Batch) error {
	stuck, err := d.await(ctx)
	if err != nil {
		return err
	}
	b.Reset()
	end := d.next + BatchStretches
	if d.update(); !d.hopeful() {
		if end, err = d.skipMissing(ctx, b); err != nil {
			return err
		}
	}
	if err := d.decode(ctx, b, end); err != nil {
		return err
	}
	d.collect(b)
	if b.Missing = max(0, d.firstPage(d.next)-d.paged); d.Kind != Open || len(d.units) > 0 {
		b.Gap = max(0, d.contentAt(d.next)-d.content)
	}
	d.content, d.paged = d.content+b.Gap, d.paged+b.Missing+int64(len(b.Pages))
	for _, content := range b.Content {
		d.content += int64(len(content))
	}
	d.next += int64(len(d.units))
	b.Done = d.next >= d.end() && (d.Kind != Open || d.span.Settled() || stuck)
	d.tally.add(d, b)
	d.span.Spend(d.firstPage(d.next))
	return nil
}

// await scans for the next batch. It reports whether an open span can be followed no
// further, though the input goes on.
func (d *Decoder) await(ctx context.Context) (stuck bool, err error) {
	if d.Kind == Open && d.next >= d.end() {
		if stuck, err = d.span.Outrun(ctx, d.next*stretchPages); err != nil {
			return false, err
		}
	}
	return stuck, d.span.Await(ctx, (d.next+BatchStretches)*stretchPages+maxStretchPages)
}

// At decodes into b the stretches that hold a range of the span's content, or the
// first few of them. It returns the offset within the span at which they begin.
func (d *Decoder) At(ctx context.Context, b *page.Batch, offset, length int64) (int64, error) {
	b.Reset()
	d.update()
	offset, length = min(offset, maxEnd), min(length, maxEnd)
	d.next = min(d.stretchAt(offset), d.last)
	if err := d.decode(ctx, b, min(d.stretchAt(offset+length-1)+1, d.next+BatchStretches)); err != nil {
		return 0, err
	}
	d.collect(b)
	return d.contentAt(d.next), nil
}

// hopeful reports whether enough was found for the outer code to be of any use. This
// keeps the work in proportion to the input, whatever its headers claim.
func (d *Decoder) hopeful() bool { return d.Kind != Open && 2*d.found.Found >= d.position(d.data) }

// skipMissing passes over the units of which nothing was found, unless a further scan
// gives hope for them. It returns the unit at which the batch is to end.
func (d *Decoder) skipMissing(ctx context.Context, b *page.Batch) (end int64, err error) {
	for _, scan := range []func(context.Context) (bool, error){d.span.Settle, d.span.Widen} {
		if d.touched(d.next) {
			break
		}
		if _, err := scan(ctx); err != nil {
			return 0, err
		}
		if d.update(); d.hopeful() {
			return d.next + BatchStretches, nil
		}
	}
	to := d.end()
	if n := d.found.NextFound(d.firstPage(d.next)*page.Size) / page.Size; n < d.span.Reach() {
		to = min(to, d.unitAt(n))
	}
	if to > d.next {
		d.next, b.Starved = to, d.span.Starved()
	}
	for end = d.next + 1; end < d.next+BatchStretches && d.touched(end); {
		end++
	}
	return end, nil
}

// touched reports whether any of a unit may have been found.
func (d *Decoder) touched(u int64) bool {
	return d.found.NextFound(d.firstPage(u)*page.Size) < d.firstPage(u+1)*page.Size
}

// decode sets d.units to those from d.next up to end, and tries ever harder until
// they are whole.
func (d *Decoder) decode(ctx context.Context, b *page.Batch, end int64) error {
	for {
		d.layOut(b, min(end, d.end()))
		if err := d.decodeUnits(ctx, true); err != nil {
			return err
		}
		again, err := d.recover(ctx, b)
		if err != nil || !again {
			return err
		}
		d.rebuilt.reset()
		d.update()
	}
}

// recover turns to the outer code. It returns true if more pages were found instead.
func (d *Decoder) recover(ctx context.Context, b *page.Batch) (again bool, err error) {
	if slices.ContainsFunc(d.units, func(u unit) bool { return u.misplaced }) {
		_, err := d.span.Widen(ctx)
		return true, err
	}
	failed := func() bool { return slices.ContainsFunc(d.units, func(u unit) bool { return u.failed() }) }
	if !failed() {
		return false, nil
	}
	if again, err = d.span.Settle(ctx); again || err != nil {
		return again, err
	}
	starved := cmp.Or(d.span.Starved(), d.rebuilt.refusal)
	for _, careful := range []bool{false, true} {
		if !d.hopeful() || starved != nil || !failed() {
			break
		}
		if err = d.rebuild(ctx, careful); errors.Is(err, scratch.ErrNoRoom) {
			starved, d.rebuilt.refusal = err, err
		} else if err != nil {
			return false, err
		}
	}
	if !failed() {
		return false, nil
	}
	for i := range d.units {
		starved = cmp.Or(starved, d.units[i].unavailable)
	}
	if again, err = d.span.Widen(ctx); !again {
		b.Starved = cmp.Or(b.Starved, starved)
	}
	return again, err
}

// layOut divides b's memory among the units from d.next up to end.
func (d *Decoder) layOut(b *page.Batch, end int64) {
	per, base := d.perPage(), d.firstPage(d.next)
	pages := int(d.firstPage(max(end, d.next)) - base)
	b.Memory, d.states = buffer.Sized(b.Memory, pages*int(per)*shardData), buffer.Sized(d.states, pages*int(per))
	b.Pages = slices.Grow(b.Pages[:0], pages)[:pages]
	if d.goal.Stored {
		b.Stored = buffer.Sized(b.Stored, pages*page.Size)
	}
	all := shardRun{base * per, b.Memory, d.states}
	d.units = d.units[:0]
	for n := d.next; n < end; n++ {
		u := unit{number: n, from: d.firstPage(n), to: d.firstPage(n + 1)}
		u.shards, u.pages = all.slice(u.from*per, min(u.to*per, d.slots())), b.Pages[u.from-base:u.to-base]
		if d.goal.Stored {
			u.stored = b.Stored[(u.from-base)*page.Size : (u.to-base)*page.Size]
		}
		d.units = append(d.units, u)
	}
}

// decodeUnits decodes all of d.units, or those that have failed.
func (d *Decoder) decodeUnits(ctx context.Context, all bool) error {
	return d.crew.Each(ctx, len(d.units), func(w *worker, i int) error {
		u := &d.units[i]
		if !all && !u.failed() {
			return nil
		}
		clear(u.shards.states)
		if err := d.rebuilt.overlay(w, &d.grid, u.shards); err != nil {
			return err
		}
		err := d.fetch(w, u.shards, u.from*page.Size, u.to*page.Size, quick)
		if errors.Is(err, scratch.ErrNoRoom) {
			u.unavailable, err = err, nil
		}
		d.judge(u)
		d.audit(w, u)
		return err
	})
}

// judge finds out whether a unit has what the goal needs, and checks its digest.
func (d *Decoder) judge(u *unit) {
	r := u.shards
	for i := max(d.shards, r.first); i < r.end(); i++ { // what fills the last page is known
		if filler := r.slice(i, i+1); filler.states[0] != clean {
			clear(filler.data)
			filler.states[0] = corrected
		}
	}
	u.confirmed = u.number > d.last
	if !u.confirmed && d.whole(u) {
		s := d.stretch(u.number, d.last)
		u.confirmed = d.digest(u.number, s, r.data) == [page.DigestSize]byte(r.data[s.content+s.lead:])
	}
	u.lacking = bytes.IndexByte(d.needed(u).states, missing) >= 0
}

// dataOf returns the shards of a unit's stretch.
func (d *Decoder) dataOf(u *unit) shardRun {
	return u.shards.slice(u.shards.first, max(u.shards.first, min(u.shards.end(), d.data)))
}

// whole reports whether every shard of a unit's stretch is known.
func (d *Decoder) whole(u *unit) bool {
	r := d.dataOf(u)
	return len(r.data) >= d.stretch(u.number, d.last).size() && bytes.IndexByte(r.states, missing) < 0
}

// needed returns the shards of a unit that are worth rebuilding. Parity is, if it is
// to be written again or there is something to compare it with.
func (d *Decoder) needed(u *unit) shardRun {
	if d.goal.Stored || d.goal.Parity && d.touched(u.number) {
		return u.shards
	}
	return d.dataOf(u)
}

// collect puts the content of the units in b.
func (d *Decoder) collect(b *page.Batch) {
	for i := range d.units {
		u := &d.units[i]
		b.Add(u.errors)
		if u.lacking {
			b.Stored = b.Stored[:0]
		}
		if u.number > d.last {
			continue
		}
		s, r := d.stretch(u.number, d.last), d.dataOf(u)
		content, offset := r.data[:min(s.content, len(r.data))], d.Offset+s.offset
		if d.Kind == Open && u.number == d.end()-1 { // it may have been cut anywhere
			content = content[:min(len(content), shardData*len(bytes.TrimRight(r.states, string(rune(missing)))))]
		}
		b.Content, b.Confirmed = append(b.Content, content), append(b.Confirmed, u.confirmed)
		if u.confirmed {
			continue
		}
		if d.whole(u) { // no shard owns up to the wrong digest, so none can be trusted
			clear(r.states)
		}
		for gap := range r.gaps {
			from := min(int(gap.first-r.first)*shardData, len(content))
			lost := content[from:min(from+len(gap.data), len(content))]
			clear(lost)
			b.Lose(offset+int64(from), int64(len(lost)))
		}
	}
}
