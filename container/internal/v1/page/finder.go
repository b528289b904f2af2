package page

import (
	"context"
	"io"
)

// A sighting is a header that was found in the stream.
type sighting struct {
	tally  *tally
	offset int64
	page   int
	exact  bool
}

// A tally sums up the queued sightings of one segment.
type tally struct {
	Segment
	pages int // in the segment
	count int
	// Where the segment ends in the stream, going by its first sighting and by its
	// highest page. Insertions, deletions and misplaced sectors set them apart.
	firstEnd, end int64
	highest       int
}

// credible reports whether there are more sightings than a few stray sectors explain.
func (t *tally) credible() bool { return t.count >= min(16, t.pages/3) }

type segmentKey struct {
	id     uint64
	offset int64
}

// A Finder collects the pages of a container's segments, one segment at a time.
// Its time is linear in the stream, and its memory is bounded by the largest
// segment.
type Finder struct {
	scanner
	census census

	queue    []sighting // in stream order
	tallies  map[segmentKey]*tally
	want     int64  // content offset of the segment being collected
	start    int64  // stream offset after the last header that is done with
	arriving *tally // the credible segment sighted last
	done     bool   // the last segment has been returned

	found, foundBefore *Found
	detached           []byte // the window of foundBefore
	listed             int64  // pages that gather has listed in all
}

// NewFinder returns a Finder that reads r.
func NewFinder(r io.Reader) *Finder {
	return &Finder{scanner: newScanner(r), tallies: map[segmentKey]*tally{}, found: new(Found), foundBefore: new(Found)}
}

// Next returns the next segment of which any page was found, or ErrEnd. Segments
// before it may be missing altogether. The result holds until the next call.
func (f *Finder) Next(ctx context.Context) (*Found, error) {
	if f.done {
		return nil, ErrEnd
	}
	// Detach and Spare do this too. How far a segment is searched for depends on the
	// room left, and must not depend on the caller.
	if f.littleLeft() {
		f.window.keep(f.needed())
	}
	for {
		if err := f.collect(ctx); err != nil {
			return nil, err
		}
		if len(f.census.files) == 0 {
			return nil, f.diagnose()
		}
		f.census.closed = true
		if t := f.target(); t != nil {
			return f.take(t), nil
		}
		if !f.skipAhead() {
			return nil, ErrEnd
		}
	}
}

func (f *Finder) target() *tally { return f.tallies[segmentKey{f.census.id, f.want}] }

// isLater reports whether t follows the wanted segment in the same container.
func (f *Finder) isLater(t *tally) bool { return t.ID == f.census.id && t.Offset > f.want }

// collect scans until no more pages of the wanted segment can be expected, or the
// window is full and a later segment needs it.
func (f *Finder) collect(ctx context.Context) error {
	for !f.finished() && !f.passed() {
		if !f.starved() {
			f.advance()
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if !f.slide() {
			if f.overtaken(f.arriving) {
				return nil
			}
			f.squeeze()
		}
		if err := f.fill(); err != nil {
			return err
		}
	}
	return nil
}

// overtaken reports whether t is a later segment with sightings in the queue. The
// last segment is never overtaken: the rest of the stream may hold a second container.
func (f *Finder) overtaken(t *tally) bool {
	if t == nil || t.count == 0 || !f.isLater(t) {
		return false
	}
	target := f.target()
	return target == nil || !target.Last
}

// passed reports whether the scan has clearly left the wanted segment. A page of a
// later one is not enough, for it may be a misplaced sector: the scan must also be
// past the place where the wanted one should end.
func (f *Finder) passed() bool {
	if len(f.queue) == 0 {
		return false
	}
	latest := f.queue[len(f.queue)-1].tally
	if !f.overtaken(latest) {
		return false
	}
	if t := f.target(); t != nil {
		return f.from >= max(t.firstEnd, t.end) && 2*t.count >= t.pages
	}
	return latest.credible() && f.from >= f.start+int64(latest.StoredSize())*3/4
}

// advance scans up to the next header, or about one page.
func (f *Finder) advance() {
	at, ok := f.scan()
	s, pages := &f.headers.segment, f.headers.pages
	if !ok || !f.census.count(s, at.offset) || s.Offset < f.want {
		return
	}
	key := segmentKey{s.ID, s.Offset}
	t, end := f.tallies[key], at.offset+int64(pages-at.page)*Size
	if t == nil {
		t = &tally{Segment: *s, pages: pages, firstEnd: end, highest: -1}
		f.tallies[key] = t
		f.reserve(s.StoredSize())
	} else if t.Segment != *s {
		return
	}
	if at.page > t.highest {
		t.highest, t.end = at.page, end
	}
	if t.count++; t.credible() {
		f.arriving = t
	}
	at.tally = t
	f.queue = append(f.queue, at)
}

// take gathers the pages of t, and moves on to the segment after it.
func (f *Finder) take(t *tally) *Found {
	n := 0
	for left := t.count; left > 0; n++ {
		if f.queue[n].tally == t {
			left--
		}
	}
	f.gather(t, n)
	f.census.cover(t, f.found.Start)
	f.start = f.queue[n-1].offset + HeaderSize
	f.pop(n)
	f.want, f.done = t.End(), t.Last
	return f.found
}

// skipAhead gives up on the wanted segment, of which nothing was found, and
// wants the first later one that is credible. At the end of the stream any will do.
func (f *Finder) skipAhead() bool {
	for len(f.queue) > 0 {
		s := f.queue[0]
		if f.isLater(s.tally) && (s.tally.credible() || f.finished()) {
			f.want = s.tally.Offset
			return true
		}
		f.start = s.offset + HeaderSize
		f.pop(1)
	}
	return !f.finished()
}

// pop forgets the first n sightings.
func (f *Finder) pop(n int) {
	for _, s := range f.queue[:n] {
		f.forget(s)
	}
	if rest := f.queue[n:]; len(rest) <= n {
		f.queue = f.queue[:copy(f.queue, rest)]
	} else {
		f.queue = rest
	}
}

func (f *Finder) forget(s sighting) {
	if s.tally.count--; s.tally.count == 0 {
		delete(f.tallies, segmentKey{s.tally.ID, s.tally.Offset})
	}
}

// Exhausted reports whether Next has no more segments to return.
func (f *Finder) Exhausted() bool { return f.done || f.finished() && len(f.queue) == 0 }

// Size is the number of bytes read so far.
func (f *Finder) Size() int64 { return f.size }

// Length is the length of the stream if it can seek, and otherwise [Finder.Size].
func (f *Finder) Length() (int64, error) {
	end, err := f.source.end()
	return f.size + max(end-f.source.position, 0), err
}

// Unreadable is how many of those gave a read error.
func (f *Finder) Unreadable() int64 { return f.source.unreadable }

// Boundary returns the offset at which a second container meets this one, or 0.
// It holds once the Finder is exhausted.
func (f *Finder) Boundary() int64 { return f.census.boundary(f.newer) }
