package wordcode

import "math/bits"

const (
	// MaxFlips is the deepest search: flipped bits in one row of a block.
	MaxFlips = 4
	// maxRowCandidates bounds the work for a matrix with a small determinant,
	// whose valid rows lie close together. The standard one has about twenty
	// within three flips of a received row.
	maxRowCandidates = 128
	// A candidate is confirmed if it leaves this many wrong bits in each check
	// word, or twice as many once every candidate has been seen. A wrong one
	// changes about half of the bits.
	flipsPerCheckWord = 2
)

// A rowSearch lists the valid rows near a received one.
type rowSearch struct {
	table *flipTable
	bits  uint64 // the two entries as received
	row   row    // the same times Mn⁻¹
	n     int
	found [maxRowCandidates]row
}

// begin starts on row i of b, and lists the rows within two flips.
func (s *rowSearch) begin(c *Code, b *Block, i int) {
	s.table, s.n = c.flipTable(), 0
	s.bits, s.row = uint64(b[C11+2*i])|uint64(b[C12+2*i])<<32, c.rowOf(b, i)
	if s.row.valid() {
		s.add(s.row)
	}
	s.table.lookUp(s.bits, s.row, 0, s.add)
}

func (s *rowSearch) add(r row) {
	if s.n < len(s.found) {
		s.found[s.n] = r
		s.n++
	}
}

// addThreeFlips extends the list, by trying the lowest flip before the table.
// Rows at two flips come again, which does no harm.
func (s *rowSearch) addThreeFlips() {
	for i := range rowBits - 2 {
		bits, r := s.table.undo(s.bits, s.row, i)
		s.table.lookUp(bits, r, i+1, s.add)
	}
}

// eachFourFlips visits the rows at four flips, of which there are hundreds, some
// more than once. Two of any four fall in the same third of the row, so only
// such pairs are tried before the table.
func (s *rowSearch) eachFourFlips(visit func(row)) {
	const third = (rowBits + 2) / 3
	for i := range rowBits {
		bits, r := s.table.undo(s.bits, s.row, i)
		for j := i / third * third; j < i; j++ {
			bits, r := s.table.undo(bits, r, j)
			s.table.lookUp(bits, r, 0, visit)
		}
	}
}

// Unflip returns the codeword nearest to b among those with at most depth
// flipped bits in a row, for a depth from 2 to [MaxFlips]; only one row may have
// four. Check words in ignore are left out of the distance. It deepens the search
// only until the check words confirm a candidate, and fails if they never do or
// two tie.
func (d *Decoder) Unflip(b *Block, ignore Mask, depth int) (Symbols, bool) {
	ignore &= checkWords
	slack := flipsPerCheckWord * bits.OnesCount8(uint8(checkWords&^ignore))
	if slack == 0 {
		depth = 2 // nothing could confirm a deeper candidate
	}
	var k contest
	k.begin(d.code, b, ignore, 2*depth+2*slack)
	confirmed := func() bool { return k.unique && k.inChecks <= slack }

	// pair offers r as row i with each candidate for the other row, unless det P
	// alone rules the pair out.
	det, known := uint64(detCandidates(b)[0]), uint64(1<<detBits-1)
	if ignore&(1<<Low) != 0 {
		known &^= 1<<32 - 1
	}
	if ignore&(1<<High) != 0 {
		known &= 1<<32 - 1
	}
	pair := func(i int, r row) {
		x, y := uint64(r.x), uint64(r.y)
		if i == 1 {
			x, y = -x, -y
		}
		others := &d.rows[1-i]
		for _, other := range others.found[:others.n] {
			if bits.OnesCount64(((x*uint64(other.y)-y*uint64(other.x))^det)&known) <= 2*slack {
				k.offerRow(i, r, other)
			}
		}
	}

	d.rows[0].begin(d.code, b, 0)
	d.rows[1].begin(d.code, b, 1)
	for _, r := range d.rows[0].found[:d.rows[0].n] {
		pair(0, r)
	}
	order := [2]int{0, 1} // the row with less to show is the likelier to need more
	if d.rows[1].n < d.rows[0].n {
		order = [2]int{1, 0}
	}
	for _, i := range order {
		if depth < 3 || confirmed() {
			return k.best, confirmed()
		}
		s := &d.rows[i]
		fresh := s.n
		s.addThreeFlips()
		for _, r := range s.found[fresh:s.n] {
			pair(i, r)
		}
	}
	for _, i := range order {
		if depth < MaxFlips || confirmed() {
			return k.best, confirmed()
		}
		left := 32 * maxRowCandidates
		d.rows[i].eachFourFlips(func(r row) {
			if left--; left >= 0 {
				pair(i, r)
			}
		})
	}
	return k.best, k.unique && k.inChecks <= 2*slack
}
