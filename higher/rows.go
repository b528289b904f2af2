package higher

import (
	"iter"
	"math/big"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod/internal/linear"
)

// maxListed is the most completions of a row that are kept as a list.
const maxListed = 64

// A row is one row of the received block, and the ways found to make it valid.
type row struct {
	c    Matrix
	lost uint8
	// choices holds, for each number of changes, the sets of entries that will do.
	choices [MaxOrder + 1][]*choice
	known   [MaxOrder + 1]bool
}

// A choice is a set of a row's entries to change, with the plaintexts of the
// valid rows that differ from it in just those. If it keeps no entry, it lists none.
type choice struct {
	row     *row
	unknown uint8
	listed  []Matrix
	more    bool // the list is not all
}

func (c *choice) free() bool { return bits.OnesCount8(c.unknown) == len(c.row.c) }

// choices returns the ways to make r valid with exactly so many changes. Changing
// every entry is always one.
func (s *search) choices(r *row, changes int) []*choice {
	if r.known[changes] {
		return r.choices[changes]
	}
	r.known[changes] = true
	for set := range 1 << len(r.c) {
		if unknown := uint8(set); bits.OnesCount8(unknown) == changes && r.lost&^unknown == 0 {
			if c := s.complete(r, unknown); c.more || len(c.listed) > 0 {
				r.choices[changes] = append(r.choices[changes], c)
			}
		}
	}
	return r.choices[changes]
}

func (s *search) complete(r *row, unknown uint8) *choice {
	c := &choice{row: r, unknown: unknown}
	switch {
	case c.free():
		c.more = true
	case unknown == 0:
		p := s.key.decryptRow(r.c)
		if p != nil && !slices.ContainsFunc(p, func(z *big.Int) bool { return !s.box.Contains(z) }) {
			c.listed = []Matrix{p}
		}
	default:
		for p := range s.solve(c, nil) {
			if c.more = len(c.listed) == maxListed; c.more {
				break
			}
			c.listed = append(c.listed, p)
		}
	}
	return c
}

// completions yields the plaintexts of c that obey the bounds.
func (s *search) completions(c *choice, bounds []linear.Bound) iter.Seq[Matrix] {
	if c.more {
		return s.solve(c, bounds)
	}
	return func(yield func(Matrix) bool) {
		for _, p := range c.listed {
			obeys := !slices.ContainsFunc(bounds, func(b linear.Bound) bool { return !b.Contains(linear.Dot(b.A, p)) })
			if obeys && !yield(p) {
				return
			}
		}
	}
}

// solve is completions without the list. Each kept entry is one more equation.
func (s *search) solve(c *choice, extra []linear.Bound) iter.Seq[Matrix] {
	var bounds []linear.Bound
	for j, e := range c.row.c {
		if c.unknown>>j&1 == 0 {
			bounds = append(bounds, linear.Bound{A: s.columns[j], Interval: linear.Interval{Min: e, Max: e}})
		}
	}
	bounds = append(bounds, extra...)
	return func(yield func(Matrix) bool) {
		for p := range s.points(c.unknown, bounds, len(extra) == 0) {
			if !s.work.spend() || !s.keepsUnknown(c, p) && !yield(p) {
				return
			}
		}
	}
}

// points yields the rows of symbols that obey the bounds. If those come from kept
// entries alone, their system is the same for every block, and is kept.
func (s *search) points(unknown uint8, bounds []linear.Bound, shared bool) iter.Seq[[]*big.Int] {
	k := s.key.order
	switch {
	case len(bounds) == 0:
		return linear.Scattered(k, s.box)
	case !shared:
		return linear.NewSystem(k, s.box, bounds, s.work.spend).Points(bounds, s.work.spend)
	}
	// It has a meter of its own, so that no verdict depends on the blocks before.
	system := &s.systems[unknown]
	system.once.Do(func() {
		work := meter{left: s.opt.MaxWork, cost: s.work.cost}
		system.System = linear.NewSystem(k, s.box, bounds, work.spend)
	})
	return system.Points(bounds, s.work.spend)
}

// keepsUnknown reports whether p encrypts to one of the entries that c changes.
// Such a row belongs to a smaller choice.
func (s *search) keepsUnknown(c *choice, p Matrix) bool {
	for j, e := range c.row.c {
		if c.unknown>>j&1 == 1 && e != nil && linear.Dot(s.columns[j], p).Cmp(e) == 0 {
			return true
		}
	}
	return false
}
