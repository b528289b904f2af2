package block

import "math/bits"

// The cost of damage is about minus the logarithm of its chance.
const (
	flipCost = 2
	byteCost = 5
)

// A damage is a kind of harm to one row.
type damage int

// The kinds beyond two flips, in the order in which a search tries them. With
// each is about how many rows of that kind have a given syndrome.
const (
	oneByte     damage = iota // 1.5
	threeFlips                // 30
	byteAndFlip               // 100
	twoBytes                  // 350, for neighbours
	fourFlips                 // 500
	fiveFlips                 // 6,000
)

var damageCost = [...]int{
	oneByte: byteCost, threeFlips: 3 * flipCost, byteAndFlip: byteCost + flipCost,
	twoBytes: byteCost + flipCost, fourFlips: 4 * flipCost, fiveFlips: 5 * flipCost,
}

// undo offers the search every row that d could have turned into row i.
func (s *search) undo(d damage, i int) {
	c := s.received.rows[i]
	s.side, s.cost = i, damageCost[d]
	switch d {
	case oneByte:
		s.undoByte(c, 0, 8)
	case byteAndFlip:
		for bit := range rowBits {
			s.undoByte(c^1<<bit, 0, 8)
		}
	case twoBytes:
		for at := range 7 {
			for change := range uint64(255) {
				s.undoByte(c^(change+1)<<(8*at), at+1, at+2)
			}
		}
	default:
		s.undoFlips(triples(), c, 0, s.cost/flipCost)
	}
	s.flush()
}

// undoTwo keeps the valid rows within two flips of row i.
func (s *search) undoTwo(i int) {
	c, k := s.received.rows[i], &s.kept[i]
	syn := syndrome(c)
	k.n = 0
	k.add(divide(c^s.near.single[syn]), flipCost*int(min(syn, 1)))
	var possible uint64
	pairs := s.near.pairs[syn]
	for j := len(pairs) - 1; j >= 0; j-- {
		possible += possible + uint64(count(c&pairs[j].mask == pairs[j].value))
	}
	for ; possible != 0; possible &= possible - 1 {
		k.add(divide(c^pairs[bits.TrailingZeros64(possible)].mask), 2*flipCost)
	}
}

// undoByte solves for each byte of c from first to before end. The syndrome gives
// the byte's value modulo 1319, which is a byte one time in five.
func (s *search) undoByte(c uint64, first, end int) {
	syn := syndrome(c)
	for at := first; at < end; at++ {
		shift := 8 * at & 63
		old := uint32(c >> shift & 0xff)
		if value := (old + syn*s.near.undo[at]) % modulus; value <= 0xff && value != old {
			s.batch[s.waiting] = divide(c ^ uint64(old^value)<<shift)
			s.waiting++
		}
	}
	if s.waiting >= batchSize {
		s.flush()
	}
}

// undoFlips offers the rows at three or more flips from c, none below bit from.
// It tries all but the highest three, and looks those up.
func (s *search) undoFlips(t *tripleTable, c uint64, from flip, flips int) {
	if flips > 3 {
		for bit := from; int(bit) <= rowBits-flips && s.worthwhile(s.cost, s.side); bit++ {
			s.undoFlips(t, c^bit.mask(), bit+1, flips-1)
		}
		return
	}
	var found tripleSet
	sheaves, n := t.find(&found, s.kernel, c, from), s.waiting
	// Two sheaves at a time, because the end of each loop is a surprise to the processor.
	for i := 0; i < len(sheaves); i += 2 {
		for set := uint64(found[i]) | uint64(found[i+1])<<sheafSize; set != 0; set &= set - 1 {
			at := bits.TrailingZeros64(set)
			s.batch[n] = divide(c ^ sheaves[i+at>>5].mask(at))
			n++
		}
	}
	if s.waiting = n; n >= batchSize {
		s.flush()
	}
}

// count compiles without a branch.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
