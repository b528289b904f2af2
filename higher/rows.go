package higher

import (
	"iter"
	"math/big"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod/internal/linear"
)

// maxListed is the most completions of a row that are kept as a list.
const maxListed = 2048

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
	more    bool     // the list is not all
	low     []uint64 // the listed symbols modulo 2⁶⁴
}

func (c *choice) empty() bool { return !c.more && len(c.listed) == 0 }
func (c *choice) free() bool  { return bits.OnesCount8(c.unknown) == len(c.row.c) }

// choices returns the ways to make r valid with exactly so many changes. Changing
// every entry is always one.
func (s *search) choices(r *row, changes int) []*choice {
	if r.known[changes] {
		return r.choices[changes]
	}
	r.known[changes] = true
	for set := range 1 << len(r.c) {
		if unknown := uint8(set); bits.OnesCount8(unknown) == changes && r.lost&^unknown == 0 {
			if c := s.complete(r, unknown); !c.empty() {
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
			return s.list(c, slices.Values([]Matrix{p}))
		}
	default:
		return s.list(c, s.solve(c, nil))
	}
	return c
}

// list returns a choice like c, with the given plaintexts.
func (s *search) list(c *choice, plaintexts iter.Seq[Matrix]) *choice {
	c = &choice{row: c.row, unknown: c.unknown}
	for p := range plaintexts {
		if c.more = len(c.listed) == maxListed; c.more {
			break
		}
		c.listed, c.low = append(c.listed, p), appendLow(c.low, p...)
	}
	return c
}

// completions yields the plaintexts of c that obey the bounds.
func (s *search) completions(c *choice, bounds []linear.Bound) iter.Seq[Matrix] {
	if c.more {
		return s.solve(c, bounds)
	}
	// Most points fail an equation modulo 2⁶⁴ already, which is far quicker to see.
	k := s.key.order
	sieve := make([]uint64, k+1)
	for _, b := range bounds {
		if b.Min.Cmp(b.Max) == 0 {
			sieve = appendLow(appendLow(sieve[:0], b.A...), b.Min)
		}
	}
	return func(yield func(Matrix) bool) {
		for i, p := range c.listed {
			rest := sieve[k]
			for j, x := range c.low[i*k:][:k] {
				rest -= sieve[j] * x
			}
			// A unit of work is 512 points for the sieve, or 8 that pass it.
			if (i%512 == 511 || rest == 0 && i%8 == 7) && !s.work.spend() {
				return
			}
			if rest == 0 && !slices.ContainsFunc(bounds, func(b linear.Bound) bool { return !b.Contains(linear.Dot(b.A, p)) }) && !yield(p) {
				return
			}
		}
	}
}

// appendLow appends each integer modulo 2⁶⁴.
func appendLow(dst []uint64, v ...*big.Int) []uint64 {
	for _, z := range v {
		var low uint64
		for i, word := range z.Bits()[:min(len(z.Bits()), 64/bits.UintSize)] {
			low |= uint64(word) << (i * bits.UintSize)
		}
		dst = append(dst, low*uint64(z.Sign()))
	}
	return dst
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
