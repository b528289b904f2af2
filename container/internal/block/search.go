package block

import "math/bits"

const (
	batchSize = 512 // a power of two, and no syndrome has more triples
	maxKept   = 64  // rows of each side that wait for partners
	maxRanked = 8
	// maxCheckCost is the most damage that a check number may have and still
	// confirm a block.
	maxCheckCost = 3 * flipCost
)

// A candidate is a P, and the cost of the damage that would make the received
// block of it.
type candidate struct {
	rows [2]row
	cost int
}

// A search ranks the codewords near a block. It lists the valid rows near each
// received row, cheapest damage first, and pairs them by the check number.
type search struct {
	near     *nearTables
	received word
	bound    int // no candidate may cost more
	margin   int // by how much one may cost more than the best; −1 wants only better ones

	ranked [maxRanked]candidate
	found  int
	kept   [2]keptRows

	// The rows now being offered: which of the two, their cost, and whether to keep them.
	side, cost int
	keep       bool

	possible [256]uint8 // by flip
	sifted   [batchSize]uint16
	batch    [batchSize]uint64
	valid    [batchSize]row
}

// keptRows are in ascending order of cost.
type keptRows struct {
	n     int
	rows  [maxKept]row
	costs [maxKept]uint8
}

// least is a lower bound on the cost of a side's rows, listed yet or not.
func (k *keptRows) least() int {
	if k.n == 0 {
		return byteCost
	}
	return int(k.costs[0])
}

// checkCost prices the bits in which two check numbers differ.
func checkCost(differ uint16) int {
	return min(flipCost*bits.OnesCount16(differ&0xff), byteCost) + min(flipCost*bits.OnesCount16(differ>>8), byteCost)
}

// run returns the best candidates for w that cost at most bound, in order. It
// tries two flips in each row, and then the given kinds of damage.
func (s *search) run(w word, kinds []damage, bound, margin int) []candidate {
	s.received, s.bound, s.margin = w, bound, margin
	s.found, s.kept[0].n, s.kept[1].n = 0, 0, 0
	s.undoTwo(0)
	s.undoTwo(1)
	for _, d := range kinds {
		// The row with the dearer explanation is the likelier to have a better one.
		first := count(s.kept[1].least() > s.kept[0].least())
		if !s.worthwhile(damageCost[d], first) {
			break
		}
		s.undo(d, first)
		if s.worthwhile(damageCost[d], 1-first) {
			s.undo(d, 1-first)
		}
	}
	return s.ranked[:s.found]
}

// worthwhile reports whether row i at the given cost could be part of a candidate.
func (s *search) worthwhile(cost, i int) bool { return cost+s.kept[1-i].least() <= s.bound }

// offer pairs the valid ones among some rows of C with the other side's.
func (s *search) offer(batch []uint64) {
	var n uint
	for _, c := range batch {
		r := divide(c)
		s.valid[n%batchSize] = r
		n += uint(count(r.valid()))
	}
	valid, others := s.valid[:n], &s.kept[1-s.side]
	for j, other := range others.rows[:others.n] {
		cost := s.cost + int(others.costs[j])
		if cost > s.bound {
			break
		}
		signed := other
		if s.side == 1 {
			signed = row{-other.x, -other.y} // swapping the rows negates det P
		}
		for _, r := range valid {
			if extra := checkCost(checkNumber(r, signed) ^ s.received.check); extra <= min(s.bound-cost, maxCheckCost) {
				s.rank(r, other, cost+extra)
			}
		}
	}
	if k := &s.kept[s.side]; s.keep {
		for _, r := range valid[:min(len(valid), maxKept-k.n)] {
			k.rows[k.n], k.costs[k.n] = r, uint8(s.cost)
			k.n++
		}
	}
}

// rank inserts a candidate. Several kinds of damage can lead to the same one.
func (s *search) rank(r, other row, cost int) {
	c := candidate{cost: cost}
	c.rows[s.side], c.rows[1-s.side] = r, other
	at := 0
	for at < s.found && s.ranked[at].rows != c.rows {
		at++
	}
	if at == s.found && s.found < maxRanked {
		s.found++
	} else if at = min(at, maxRanked-1); s.ranked[at].cost <= cost {
		return
	}
	for ; at > 0 && s.ranked[at-1].cost > cost; at-- {
		s.ranked[at] = s.ranked[at-1]
	}
	s.ranked[at] = c
	s.bound = min(s.bound, cost+s.margin)
}
