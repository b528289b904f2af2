package block

import "encoding/binary"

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
	s.side, s.cost, s.keep = i, damageCost[d], d <= threeFlips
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
		s.noteFlips(c)
		s.undoFlips(c, 0, s.cost/flipCost)
	}
}

// undoTwo offers the rows within two flips of row i.
func (s *search) undoTwo(i int) {
	c := s.received.rows[i]
	syn := syndrome(c)
	s.side, s.keep = i, true
	if mask := s.near.single[syn]; mask != 0 || syn == 0 {
		s.cost = flipCost * int(min(syn, 1))
		s.offer([]uint64{c ^ mask})
	}
	n := 0
	for _, p := range s.near.pairs.of(syn) {
		s.batch[n%len(s.batch)] = c ^ p.mask
		n += count(c&p.mask == p.value)
	}
	s.cost = 2 * flipCost
	s.offer(s.batch[:n])
}

// undoByte solves for each byte of c from first to before end. The syndrome gives
// the byte's value modulo 1319, which is a byte one time in five.
func (s *search) undoByte(c uint64, first, end int) {
	n, syn := 0, syndrome(c)
	for at := first; at < end; at++ {
		shift := 8 * at & 63
		old := uint32(c >> shift & 0xff)
		value := (old + syn*s.near.undo[at]) % modulus
		s.batch[n] = c ^ uint64(old^value)<<shift
		n += count(value <= 0xff && value != old)
	}
	if n > 0 {
		s.offer(s.batch[:n])
	}
}

// noteFlips marks the flips that could have left the bits of c as they are.
func (s *search) noteFlips(c uint64) {
	const ones = 0x0101010101010101
	for at := 0; at < rowBits; at += 8 {
		set := (c>>at&0xff*ones&0x8040201008040201 + 0x7f*ones) >> 7 & ones // a byte for each bit
		binary.LittleEndian.PutUint64(s.possible[at:], set^ones)
		binary.LittleEndian.PutUint64(s.possible[rowBits+at:], set)
	}
}

// undoFlips offers the rows at three or more flips from c, none below bit from.
// It tries all but the highest three, and looks those up.
func (s *search) undoFlips(c uint64, from flip, flips int) {
	if flips > 3 {
		for bit := from; int(bit) <= rowBits-flips && s.worthwhile(s.cost, s.side); bit++ {
			s.undoFlips(c^bit.mask(), bit+1, flips-1)
		}
		return
	}
	list := triples().of(syndrome(c))
	n := s.sift(list, from)
	for i, at := range s.sifted[:n] {
		t := list[at]
		s.batch[i] = c ^ t.f.mask() ^ t.g.mask() ^ t.h.mask()
	}
	s.offer(s.batch[:n])
}

// sift notes which of the triples are possible, and returns how many. It is the
// innermost loop, and has no branch that depends on the row.
func (s *search) sift(list []triple, from flip) (n uint) {
	for i := range list {
		t := &list[i]
		if t.f%rowBits < from {
			break
		}
		s.sifted[n%batchSize] = uint16(i)
		n += uint(s.possible[t.f] & s.possible[t.g] & s.possible[t.h])
	}
	return n
}

// count compiles without a branch.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
