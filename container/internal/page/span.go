package page

import "context"

// moveOn is how far past a span's last header the scan must be, with headers of
// others there, to take the span for over.
const moveOn = 16 * Size

// A Span is what was found of one span.
type Span struct {
	// Layout and Outline are what most of its headers say. They change while the span
	// is Open.
	Layout Layout
	Outline

	index     *Index
	container *Container
	votes     int64
	fixed     bool // reading has begun, and the vote is closed
	passed    bool // its bytes are no longer needed
	runs      []run
	high      int64 // the highest page with a header
	seenAt    int64 // the address of its latest header
	edition   int64 // counts the changes to runs
	cached    *Map
}

func (s *Span) changed() { s.edition, s.cached = s.edition+1, nil }

// Reach returns the number of pages that may have been found. That is all of them,
// unless the span is open.
func (s *Span) Reach() int64 {
	if s.Open {
		return s.high + 2 // the next may lack only its header
	}
	return s.Pages
}

// Start returns the address of the span's first byte, as its first run has it.
func (s *Span) Start() int64 { return s.runs[0].start }

// holds reports whether the scan is past the end of the given number of pages.
func (s *Span) holds(pages int64) bool {
	return len(s.runs) > 0 && s.high >= pages-1 && s.index.horizon() >= s.runs[len(s.runs)-1].start+min(pages, s.runs[len(s.runs)-1].last+1)*Size
}

// Settled reports whether all of the span has gone by, unless pages are out of order.
func (s *Span) Settled() bool {
	x := s.index
	return x.guessed || x.ended || !s.Open && s.holds(s.Pages) ||
		!s.Last && x.latest != nil && x.latest.container == s.container && x.latest.Offset > s.Offset && x.latest.high*Size >= moveOn && x.lastAt > s.seenAt+moveOn
}

// Await scans until the given number of pages are at hand. If there are signs of
// disorder it waits for the whole span.
func (s *Span) Await(ctx context.Context, pages int64) error {
	if s.Pages*Size <= maxReserve {
		s.index.src.Reserve(s.Pages*Size + 8<<20)
	}
	enough := func() bool { return s.Settled() || len(s.runs) == 1 && s.holds(pages) }
	var err error
	if !enough() {
		err = s.index.Scan(ctx, enough)
	}
	s.fixed = !s.Open
	return err
}

// maxReserve is the stored size of the largest segment.
const maxReserve = 156 << 20

// Settle scans until the span is settled, and reports whether that changed its map.
func (s *Span) Settle(ctx context.Context) (changed bool, err error) {
	before := s.edition
	if !s.Settled() {
		err = s.index.Scan(ctx, s.Settled)
	}
	return s.edition != before, err
}

// Widen scans all that it can, and reports whether that changed the span's map.
func (s *Span) Widen(ctx context.Context) (changed bool, err error) {
	before := s.edition
	err = s.index.ScanAll(ctx)
	return s.edition != before, err
}

// Spooled reports whether some of the input is a stream, whose bytes take up memory.
func (s *Span) Spooled() bool { return s.index.src.Spooled() }

// Guessed reports whether the span's map is only supposed.
func (s *Span) Guessed() bool { return s.index.guessed }

// Starved returns the reason why the span's pages could not all be waited for, or nil.
func (s *Span) Starved() error {
	if s.Settled() {
		return nil
	}
	return s.index.limit
}

// Spend says that the pages before the given one have been read, and are needed
// again only if a later one is damaged.
func (s *Span) Spend(page int64) {
	if len(s.runs) > 0 {
		last := s.runs[len(s.runs)-1]
		s.index.src.Spend(min(last.start+page*Size, s.index.from))
	}
}

// Outrun scans until a page from the given one on has a header, and may give up all
// before that. It is for a hole that is longer than a stream's room, and reports
// whether the scan is stuck even so.
func (s *Span) Outrun(ctx context.Context, page int64) (stuck bool, err error) {
	x := s.index
	past := func() bool { return s.Settled() || s.high >= page }
	if !past() {
		err = x.Scan(ctx, func() bool {
			x.src.Spend(x.from - maxReach)
			return past()
		})
	}
	return !past(), err
}

// Pass settles the span without keeping any more of its bytes.
func (s *Span) Pass(ctx context.Context) error {
	s.passed = true
	s.index.raiseFloor(s.container)
	_, err := s.Settle(ctx)
	return err
}
