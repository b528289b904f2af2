package block

import "math/bits"

const (
	batchSize = 24 // rows that are worth pairing together
	maxKept   = 64 // rows of each side that wait for partners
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
	kernel   kernel
	maxRows  int // the most that the two rows may cost, without the check number
	received word
	bound    int // no candidate may cost more
	margin   int // by how much one may cost more than the best; −1 wants only better ones

	ranked [maxRanked]candidate
	found  int
	kept   [2]keptRows

	// Rows of one side and cost that have the right syndrome, but may not be valid.
	side, cost int
	waiting    int
	batch      [batchSize + maxSheaves*sheafSize]row
}

// keptRows are valid, and in ascending order of cost.
type keptRows struct {
	n    int
	rows [maxKept + 1]keptRow
}

type keptRow struct {
	row
	cost int
}

// add keeps r if it is valid and there is room.
func (k *keptRows) add(r row, cost int) {
	k.rows[k.n] = keptRow{r, cost}
	k.n = min(k.n+count(r.valid()), maxKept)
}

// least is a lower bound on the cost of a side's rows, listed yet or not.
func (k *keptRows) least() int {
	if k.n == 0 {
		return byteCost
	}
	return k.rows[0].cost
}

// checkCost prices the bits in which two check numbers differ.
func checkCost(differ uint16) int {
	return min(flipCost*bits.OnesCount16(differ&0xff), byteCost) + min(flipCost*bits.OnesCount16(differ>>8), byteCost)
}

// run returns the best candidates for w that cost at most bound, in order. It
// tries two flips in each row, and then the given kinds of damage.
func (s *search) run(w word, kinds []damage, bound, margin int) []candidate {
	s.received, s.bound, s.margin, s.found, s.side = w, bound, margin, 0, 0
	s.undoTwo(0)
	s.undoTwo(1)
	for _, top := range s.kept[0].rows[:s.kept[0].n] {
		for _, bottom := range s.kept[1].rows[:s.kept[1].n] {
			if differ := checkNumber(top.row, bottom.row) ^ w.check; s.near.confirms(differ) {
				s.consider(top, bottom, differ)
			}
		}
	}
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
func (s *search) worthwhile(cost, i int) bool {
	return cost+s.kept[1-i].least() <= min(s.bound, s.maxRows)
}

// flush pairs the waiting rows with those kept from the other side. It keeps
// them in turn, unless they are dear and therefore many.
func (s *search) flush() {
	batch, others := s.batch[:s.waiting], &s.kept[1-s.side]
	s.waiting = 0
	for _, other := range others.rows[:others.n] {
		if s.cost+other.cost > min(s.bound, s.maxRows) {
			break
		}
		signed := other.row
		if s.side == 1 {
			signed = row{-other.x, -other.y} // swapping the rows negates det P
		}
		for rest := batch; ; rest = rest[1:] {
			if rest = s.near.skipUnconfirmed(rest, signed, s.received.check); len(rest) == 0 {
				break
			}
			s.consider(keptRow{rest[0], s.cost}, other, checkNumber(rest[0], signed)^s.received.check)
		}
	}
	// Whatever the other side offers from now on costs at least as much as these.
	if s.cost <= damageCost[threeFlips] && 2*s.cost <= s.bound {
		for _, r := range batch {
			s.kept[s.side].add(r, s.cost)
		}
	}
}

// skipUnconfirmed returns rows from the first one that is valid and, above bottom,
// is confirmed by the check number. By itself, this loop stays in registers.
//
//go:noinline
func (t *nearTables) skipUnconfirmed(rows []row, bottom row, check uint16) []row {
	for i, r := range rows {
		if t.confirms(checkNumber(r, bottom)^check) && r.valid() {
			return rows[i:]
		}
	}
	return nil
}

// consider ranks a candidate. Several kinds of damage can lead to the same one.
func (s *search) consider(r, other keptRow, differ uint16) {
	cost := r.cost + other.cost + checkCost(differ)
	if cost > s.bound {
		return
	}
	c := candidate{cost: cost}
	c.rows[s.side], c.rows[1-s.side] = r.row, other.row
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
