package page

import (
	"math"

	"github.com/unimod-go/unimod/internal/header"
)

// probes is how many pages in a row are tried for a header.
const probes = 4

// Guess looks at both ends of the input. If they are pages of one container, in
// their places, it returns that container, and the index supposes that all between
// are in their places too. An intact file is then read once, and only where needed.
// Checksums expose a wrong guess, and any scan ends it.
func (x *Index) Guess() (*Container, error) {
	if x.src.Streaming() || x.src.Size() < HeaderSize {
		return nil, nil
	}
	head, ok, err := x.probe(0, Size)
	if err != nil || !ok || x.refusal != nil || head.start != 0 || head.outline.Offset != 0 || !x.wanted(head.outline.ID) {
		return nil, err
	}
	tail, ok, err := x.probe((x.src.Size()-HeaderSize)/Size*Size, -Size)
	if err != nil || !ok || tail.outline.ID != head.outline.ID || tail.outline.Version != head.outline.Version ||
		(tail.outline.Offset == 0) != (tail.start == 0) || tail.start < 0 {
		return nil, err
	}
	x.guessed = true
	c := x.container(&head)
	x.suppose(c, &head)
	x.suppose(c, &tail)
	return c, nil
}

// Guessed reports whether the index rests on [Index.Guess].
func (x *Index) Guessed() bool { return x.guessed }

// probe reads the first header that it finds at an address or a few steps on.
func (x *Index) probe(at, step int64) (seen sighting, ok bool, err error) {
	var h [HeaderSize]byte
	for i := 0; i < probes && at >= 0 && at+HeaderSize <= x.src.Size(); i, at = i+1, at+step {
		if err := x.src.ReadAt(h[:], at); err != nil {
			return seen, false, err
		}
		if header.MarkDistance(h[:]) <= dueSlack {
			x.headers.Renew() // probes are few
			if seen, ok = x.read(h[:], at); ok {
				return seen, true, nil
			}
		}
	}
	return seen, false, nil
}

// suppose enters the whole span of a header as one run.
func (x *Index) suppose(c *Container, seen *sighting) *Span {
	s := x.span(c, seen)
	if len(s.runs) == 0 {
		x.memory += runCost
	}
	s.high = (x.src.Size() - seen.start - 1) / Size
	if !s.Open {
		s.high = min(s.high, s.Pages-1)
	}
	s.runs = append(s.runs[:0], run{seen.start, 0, s.high, seen.start, seen.start, x.src.Size()})
	s.changed()
	return s
}

// bisect finds the span that holds an offset of the content by probing, or returns nil.
// The first probe is right for a reader that goes in order.
func (x *Index) bisect(c *Container, offset int64) (*Span, error) {
	low, high := int64(0), x.src.Size()
	at := min(x.resume, high-1) / Size * Size
	for low < high {
		seen, ok, err := x.probe(at, Size)
		o := &seen.outline
		end := seen.start + o.Pages*Size
		switch {
		case err != nil || !ok || o.ID != c.ID || o.Version != c.Version || o.Open || seen.start < low || seen.start >= high:
			return nil, err
		case offset < o.Offset:
			high = seen.start
		case offset >= o.End():
			low = end
		default:
			x.resume = end
			return x.suppose(c, &seen), nil
		}
		at = (low + high) / 2 / Size * Size
	}
	return nil, nil
}

func (x *Index) forgetGuess() {
	x.guessed, x.refusal, x.floor = false, nil, math.MaxInt64
	for _, c := range x.Containers {
		for _, s := range c.spans {
			x.memory -= runCost * int64(len(s.runs))
			s.runs, s.high, s.votes = nil, 0, 0
			s.changed()
		}
	}
}
