package page

import (
	"math"

	"github.com/unimod-go/unimod/container/internal/source"
)

// An index takes at most about maxMemory. The costs are in bytes, rounded up.
const (
	maxMemory     = 72 << 20
	runCost       = 60
	spanCost      = 320
	containerCost = 400
	inputCost     = 32
)

// bridge is how many pages of others a run may pass over.
const bridge = 16

// An Index knows where the pages of each container lie. An intact span costs it one
// run. It scans no further than it is asked to, so that a stream can flow.
type Index struct {
	scanner
	// Containers lists those that were found, in the order of their first pages.
	Containers []*Container
	// Starters has, by input, the container whose first page was written at its start.
	Starters map[int]*Container

	byID   map[identity]*Container
	wanted func(id uint64) bool // only these containers' pages are recorded
	done   int64                // spans before this offset are finished with
	memory int64
	limit  error // why the scan cannot go on for now

	guessed   bool  // see Guess
	resume    int64 // the address after the span that was last supposed
	latest    *Span // of the last header, if that was recorded
	lastAt    int64 // the last header's address, or −1
	lastStart int64 // and the address of its span
	floor     int64 // no span that is still needed reaches below this address
}

type identity struct {
	id      uint64
	version int
}

// A Container is what was found of one container.
type Container struct {
	ID      uint64
	Version int
	// Headers counts its pages whose headers were read, and ByInput the same for each input.
	Headers int64
	ByInput map[int]int64
	// First and Latest are the addresses of the first and last of those headers.
	First, Latest int64
	// Origin is the address of its first byte, going by the first header of its first
	// span. Failing that, or if that lies before the input, it is First.
	Origin int64
	// Pages counts the pages of the spans that were seen, and Ended says that the last is one.
	Pages int64
	Ended bool
	// End is the address after its last page, or 0.
	End int64

	spans   map[int64]*Span
	offsets []int64 // the keys of spans, and perhaps of some that are gone
	sorted  bool
}

// A run is a row of a span's pages that kept their distances. Not all of them need
// have a header, and more may lie on either side, as far as the next header.
type run struct {
	start       int64 // the address of the span's first byte, counted back from here
	first, last int64 // the pages at its ends, which have headers
	// It may reach from before to after. From free on, no other page has a claim.
	before, free, after int64
}

// NewIndex returns an Index of src that has scanned nothing.
func NewIndex(src *source.Source, parse Parser) *Index {
	x := &Index{scanner: scanner{src: src, parse: parse}, wanted: func(uint64) bool { return true }}
	x.byID, x.Starters, x.lastAt, x.floor = map[identity]*Container{}, map[int]*Container{}, -1, math.MaxInt64
	return x
}

// Want has the pages of all other containers counted, but not recorded.
func (x *Index) Want(id uint64) {
	x.wanted = func(other uint64) bool { return other == id }
	for _, c := range x.Containers {
		for _, s := range c.spans {
			if c.ID != id {
				x.drop(s)
			}
		}
	}
}

// record enters a header.
func (x *Index) record(seen *sighting) {
	c := x.container(seen)
	var s *Span
	if c != nil && x.wanted(c.ID) && seen.outline.Offset >= x.done {
		s = x.span(c, seen)
	}
	// A closing header says nothing new of a page whose own header was read.
	repeat := x.lastAt >= 0 && x.lastAt == seen.start+seen.page*Size
	if c != nil && !repeat {
		x.count(c, seen)
	}
	x.place(s, seen)
	x.latest, x.lastAt = s, seen.at
}

// container returns the container of a header, or nil if that is new, of no
// interest, and there is no memory to spare.
func (x *Index) container(seen *sighting) *Container {
	key := identity{seen.outline.ID, seen.outline.Version}
	c := x.byID[key]
	if c == nil && (x.wanted(key.id) || x.memory < maxMemory/8) {
		c = &Container{ID: key.id, Version: key.version, First: seen.at, Origin: seen.at, ByInput: map[int]int64{}, spans: map[int64]*Span{}}
		x.byID[key], x.Containers = c, append(x.Containers, c)
		x.memory += containerCost
	}
	return c
}

func (x *Index) count(c *Container, seen *sighting) {
	input := x.src.Find(seen.at)
	start := x.src.Inputs[input].Start
	if x.lastAt < start && seen.outline.Offset == 0 && seen.start == start {
		x.Starters[input] = c
	}
	// A header is known by its end, so one that starts in the input before says nothing of that.
	input = x.src.Find(seen.at + HeaderSize - 1)
	if c.ByInput[input]++; c.ByInput[input] == 1 {
		x.memory += inputCost
	}
	c.Headers++
	c.Latest = seen.at
	if o := &seen.outline; o.Last && !o.Open {
		if c.Ended, c.Pages = true, max(c.Pages, o.Pages); seen.page == o.Pages-1 {
			c.End = seen.start + o.Pages*Size
		}
	}
}

// span returns the span of a header, and lets the header vote on its layout.
func (x *Index) span(c *Container, seen *sighting) *Span {
	s := c.spans[seen.outline.Offset]
	if s == nil {
		s = &Span{index: x, container: c}
		c.spans[seen.outline.Offset] = s
		c.offsets, c.sorted = append(c.offsets, seen.outline.Offset), false
		x.memory += spanCost
		if seen.outline.Offset == 0 && seen.start >= 0 {
			c.Origin = min(c.Origin, seen.start)
		}
	}
	switch {
	case s.Layout == seen.layout:
		s.votes++
	case s.Layout != nil && !s.Open && (seen.outline.Open || s.fixed):
	case s.Layout != nil && !s.Open && s.votes > 0:
		s.votes--
	default:
		c.Pages += seen.outline.Pages - s.Pages
		s.Layout, s.Outline, s.votes = seen.layout, seen.outline, 1
	}
	return s
}

// place extends a run of s to a header, or begins one. s may be nil.
func (x *Index) place(s *Span, seen *sighting) {
	var r *run
	if s != nil {
		s.changed()
		s.high, s.seenAt = max(s.high, seen.page), seen.at
		if n := len(s.runs) - 1; n >= 0 && s.runs[n].start == seen.start && (s == x.latest || seen.page-s.runs[n].last <= bridge) {
			r = &s.runs[n]
		}
	}
	// No run reaches into an input that has a header of its own.
	before, free, after := int64(0), int64(0), seen.at
	if x.lastAt >= 0 {
		before, free = x.lastAt+HeaderSize, x.lastAt+Size
		if (x.lastAt-x.lastStart)%Size != 0 { // a closing header
			free = before
		}
		if from, to := x.src.Find(x.lastAt), x.src.Find(seen.at); from != to {
			before, after = x.src.Inputs[from].End, x.src.Inputs[to].Start
			free = before
		}
	}
	x.lastStart = seen.start
	if l := x.latest; l != nil && len(l.runs) > 0 {
		l.runs[len(l.runs)-1].after = after
		l.changed()
	}
	switch {
	case r != nil:
		r.last, r.after = seen.page, math.MaxInt64
	case s != nil:
		s.runs = append(s.runs, run{seen.start, seen.page, seen.page, before, free, math.MaxInt64})
		x.memory += runCost
		if !s.passed {
			x.floor = min(x.floor, max(before, seen.start))
		}
	}
}

// drop forgets a span.
func (x *Index) drop(s *Span) {
	if s.container.spans[s.Offset] == s {
		delete(s.container.spans, s.Offset)
		x.memory -= spanCost + runCost*int64(len(s.runs))
		s.runs, s.cached = nil, nil
	}
}
