package higher

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"sync"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/linear"
)

// A Decoder corrects blocks for one key and one range of symbols.
type Decoder struct {
	key     *Key
	opt     unimod.Options
	box     linear.Interval // of the symbols
	first   linear.Interval // of the entries in the first column
	columns []Matrix        // of Mn
	// systems finds, for each set of unknown entries, the rows that have the others.
	systems []lazySystem
}

type lazySystem struct {
	once sync.Once
	*linear.System
}

// NewDecoder returns a Decoder for blocks encrypted with key. The options mean
// what they do at order 2.
func NewDecoder(key *Key, opt unimod.Options) (*Decoder, error) {
	r := opt.Range
	if r.Min == nil || r.Max == nil || r.Min.Cmp(r.Max) > 0 {
		return nil, errors.New("the decoder needs a range of symbols that is not empty")
	}
	if size := max(r.Min.BitLen(), r.Max.BitLen()); size > MaxBits(key.order) {
		return nil, fmt.Errorf("the range has symbols of %d bits, and the limit is %d", size, MaxBits(key.order))
	}
	if opt.MaxCandidates < 0 || opt.MaxWork < 0 {
		return nil, errors.New("the limits on candidates and on work must not be negative")
	}
	opt.Range = unimod.Range{Min: new(big.Int).Set(r.Min), Max: new(big.Int).Set(r.Max)}
	opt.MaxCandidates = max(cmp.Or(opt.MaxCandidates, unimod.DefaultMaxCandidates), 2)
	opt.MaxWork = cmp.Or(opt.MaxWork, unimod.DefaultMaxWork)
	d := &Decoder{key: key, opt: opt, box: linear.Interval(opt.Range), first: linear.Interval(key.EntryRange(0, r))}
	for j := range key.order {
		d.columns = append(d.columns, linear.Column(key.mn, key.order, j))
	}
	d.systems = make([]lazySystem, 1<<key.order)
	return d, nil
}

// Correct finds the valid block that differs from b in the fewest fields, by the
// rule of [unimod.Decoder.Correct]. At order k, at most k²−1 fields may be wrong
// or lost. The only error is for a block of another order.
//
// The nearest block is the one that was sent unless the damage happens to
// imitate another. With a small key that is common, so confirm a whole message
// by a checksum, as package message does.
func (d *Decoder) Correct(b Block) (Verdict, error) {
	if err := d.key.checkShape(b); err != nil {
		return Verdict{}, err
	}
	s := d.newSearch(b)
	if p := s.check(); p != nil {
		s.Status, s.Candidates = unimod.Clean, []Candidate{{C: linear.Clone(b.C), P: p}}
		return s.Verdict, nil
	}
	s.run()
	switch n := len(s.Candidates); {
	case n > 1:
		s.Status = unimod.Ambiguous
	case n == 1 && !s.work.out:
		s.Status = unimod.Corrected
	default:
		s.Status, s.Candidates = unimod.Uncorrectable, nil
	}
	s.GaveUp = s.work.out
	return s.Verdict, nil
}

// check tests the block as it was received, and returns its plaintext if it is clean.
func (s *search) check() (p Matrix) {
	clean := true
	result := func(possible bool, test func() bool) unimod.Check {
		if !possible {
			return unimod.Unchecked
		}
		if test() {
			return unimod.Passed
		}
		clean = false
		return unimod.Failed
	}
	b := s.block
	for i := range s.rows {
		r := &s.rows[i]
		s.Checks.Rows = append(s.Checks.Rows, result(r.lost == 0, func() bool { return len(s.choices(r, 0)) > 0 }))
		if i > 0 {
			possible := b.ratio(i).Present() && b.C[0] != nil && r.c[0] != nil
			s.Checks.Ratios = append(s.Checks.Ratios, result(possible, func() bool { return b.ratio(i).Matches(b.C.pair(i)) }))
		}
	}
	s.Checks.Det = result(b.Det != nil && b.C.Complete(), func() bool {
		return b.C.Det().Cmp(new(big.Int).Mul(s.key.det, b.Det)) == 0
	})
	for i := 0; i < len(s.rows) && clean && b.C.Complete(); i++ {
		p = append(p, s.choices(&s.rows[i], 0)[0].listed[0]...)
	}
	return p
}

// run tries the sets of wrong fields, smallest first, until one size has solutions.
//
// A solution that agreed with a field it treats as unknown would have been found
// at a smaller size, so no block is ever found twice.
func (s *search) run() {
	k := s.key.order
	// least[i] is the fewest changes that make the rows from i on valid.
	least := make([]int, k+1)
	for i := k - 1; i >= 0; i-- {
		changes := 0
		for len(s.choices(&s.rows[i], changes)) == 0 {
			changes++
		}
		least[i] = least[i+1] + changes
	}
	var doubted uint // bit 0 for det P, and bit i for the ratio of row i
	for i := 0; i < k && s.opt.ExposedChecks; i++ {
		if i == 0 && s.block.Det != nil || s.block.ratio(i).Present() {
			doubted |= 1 << i
		}
	}

	picked := make([]*choice, k)
	var share func(i, changes int, checks uint)
	share = func(i, changes int, checks uint) {
		if i == k {
			if changes == 0 {
				s.try(picked, checks&1 == 1, uint8(checks>>1))
			}
			return
		}
		// The later rows take at least their least, and at most all their entries.
		for own := max(least[i]-least[i+1], changes-k*(k-1-i)); own <= min(k, changes-least[i+1]) && !s.stopped(); own++ {
			for _, picked[i] = range s.choices(&s.rows[i], own) {
				if !s.stopped() && s.work.spend() {
					share(i+1, changes-own, checks)
				}
			}
		}
	}
	for size := max(least[0], 1); size < k*k && len(s.Candidates) == 0; size++ {
		for checks := uint(0); checks <= doubted; checks++ {
			if checks&^doubted == 0 {
				share(0, size-bits.OnesCount(checks), checks)
			}
		}
	}
}

// A meter counts work against Options.MaxWork.
type meter struct {
	left, cost int
	out        bool
}

// cost returns the work charged for one step, which grows with the numbers in it.
func (k *Key) cost(symbols unimod.Range) int {
	size := k.order * (k.Bits() + k.order*max(symbols.Min.BitLen(), symbols.Max.BitLen())) / 1024
	return (k.order + 2) / 4 * (1 + size + size*size/16)
}

// spend charges for one step, and reports whether the work may go on.
func (m *meter) spend() bool {
	if m.out = m.out || m.left < m.cost; !m.out {
		m.left -= m.cost
	}
	return !m.out
}
