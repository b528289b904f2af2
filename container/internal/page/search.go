package page

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/unimod-go/unimod/container/internal/scratch"
)

// ErrTooManyPieces reports input that the index has no memory for.
var ErrTooManyPieces = errors.New("the input is in too many pieces")

// maxReach is how far back from a header a stream keeps bytes that may be pages.
const maxReach = 4 << 20

// Scan goes on until enough reports true or the input ends. It also stops when there
// is no room for more, which [Index.Limit] then explains.
func (x *Index) Scan(ctx context.Context, enough func() bool) error {
	if x.guessed {
		x.forgetGuess()
	}
	for x.limit = nil; !x.ended && !enough(); {
		if err := ctx.Err(); err != nil {
			return err
		}
		if x.memory > maxMemory {
			x.limit = fmt.Errorf("%w: keeping track of them takes more than %d MiB", ErrTooManyPieces, maxMemory>>20)
			return nil
		}
		if x.src.Streaming() && x.horizon() == x.src.Size() {
			x.src.Release(min(x.floor, max(x.lastAt, x.from-maxReach)))
			if err := x.src.Fetch(ctx); errors.Is(err, scratch.ErrNoRoom) {
				x.limit = err
				return nil
			} else if err != nil {
				return err
			}
		}
		if err := x.step(x.record); err != nil {
			return err
		}
	}
	return nil
}

// ScanAll scans as far as it can.
func (x *Index) ScanAll(ctx context.Context) error { return x.Scan(ctx, func() bool { return false }) }

// Stop has the index take the input to end where the scan has got to.
func (x *Index) Stop() { x.ended = true }

// Limit returns the reason why the last scan stopped early, or nil.
func (x *Index) Limit() error { return x.limit }

// Scanned returns the address up to which the input was scanned, and whether that is its end.
func (x *Index) Scanned() (int64, bool) { return x.horizon(), x.ended }

// Next returns the span of c that starts at an offset of the content, or failing that
// the first one after it, or nil.
func (x *Index) Next(ctx context.Context, c *Container, offset int64) (*Span, error) {
	if x.guessed && c.spans[offset] == nil {
		if _, err := x.bisect(c, offset); err != nil {
			return nil, err
		}
	}
	found := func() bool { return c.spans[offset] != nil && len(c.spans[offset].runs) > 0 }
	if !found() {
		if err := x.Scan(ctx, found); err != nil {
			return nil, err
		}
	}
	if found() {
		return c.spans[offset], nil
	}
	for _, later := range c.offsets[c.search(offset):] {
		if s := c.spans[later]; s != nil && len(s.runs) > 0 {
			return s, nil
		}
	}
	return nil, nil
}

// Holder returns the span of c that holds an offset of the content, or nil.
func (x *Index) Holder(ctx context.Context, c *Container, offset int64) (*Span, error) {
	holder := func() *Span {
		if i := c.search(offset + 1); i > 0 {
			if s := c.spans[c.offsets[i-1]]; s != nil && len(s.runs) > 0 && (s.Open || offset < s.End()) {
				return s
			}
		}
		return nil
	}
	if s := holder(); s != nil {
		return s, nil
	}
	if x.guessed {
		if s, err := x.bisect(c, offset); s != nil || err != nil {
			return s, err
		}
	}
	err := x.ScanAll(ctx)
	return holder(), err
}

// search returns the index in c.offsets of the first that is not below offset.
func (c *Container) search(offset int64) int {
	if !c.sorted {
		slices.Sort(c.offsets)
		c.sorted = true
	}
	i, _ := slices.BinarySearch(c.offsets, offset)
	return i
}

// Bounds returns the first and the last span that were found of a container whose
// pages are wanted, and of which none has been finished with.
func (c *Container) Bounds() (first, last *Span) {
	c.search(0)
	return c.spans[c.offsets[0]], c.spans[c.offsets[len(c.offsets)-1]]
}

// Spans counts the spans that were found.
func (c *Container) Spans() int { return len(c.spans) }

// Finish forgets the spans of c that start before an offset, and any pages of theirs
// that are yet to come.
func (x *Index) Finish(c *Container, offset int64) {
	n := c.search(offset)
	for _, earlier := range c.offsets[:n] {
		if s := c.spans[earlier]; s != nil {
			x.drop(s)
		}
	}
	if c.offsets = c.offsets[n:]; !x.ended {
		x.done = offset
		x.raiseFloor(c)
	}
}

// raiseFloor lets a stream release what only spans that are done with could need.
func (x *Index) raiseFloor(c *Container) {
	if !x.src.Streaming() {
		return
	}
	x.floor = math.MaxInt64
	for _, s := range c.spans {
		if len(s.runs) > 0 && !s.passed {
			x.floor = min(x.floor, max(s.runs[0].before, s.runs[0].start))
		}
	}
}
