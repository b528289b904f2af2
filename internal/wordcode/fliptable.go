package wordcode

const rowBits = 64

// A flip is a bit of a row and the value that it was received with: 2·bit+value.
type flip uint8

// noFlip has no effect.
const noFlip flip = 2 * rowBits

// A pattern is one or two flips, the lower first. For one, second repeats first
// and extra is noFlip; for two, extra repeats second. That spares lookUp a branch.
type pattern struct{ first, second, extra, _ flip }

// flipTable maps a row's syndrome, the two top bytes of row·Mn⁻¹, to the
// patterns that can cause it.
type flipTable struct {
	effect   [256]row          // what a flip adds to row·Mn⁻¹
	start    [1<<16 + 1]uint16 // a syndrome's patterns are patterns[start[s]:start[s+1]]
	patterns []pattern
}

func syndrome(r row) uint16 { return uint16(r.x>>symbolBits<<8 | r.y>>symbolBits) }

func (r row) plus(e row) row  { return row{r.x + e.x, r.y + e.y} }
func (r row) minus(e row) row { return row{r.x - e.x, r.y - e.y} }

func newFlipTable(c *Code) *flipTable {
	t := new(flipTable)
	for bit := range rowBits {
		e := uint64(1) << bit
		up := c.divide(uint32(e), uint32(e>>32))
		t.effect[2*bit], t.effect[2*bit+1] = row{}.minus(up), up
	}
	// A counting sort: start first holds the end of each syndrome's list.
	t.eachPattern(func(s uint16, _ pattern) { t.start[s]++ })
	for s := 1; s < len(t.start); s++ {
		t.start[s] += t.start[s-1]
	}
	t.patterns = make([]pattern, t.start[1<<16])
	t.eachPattern(func(s uint16, p pattern) {
		t.start[s]--
		t.patterns[t.start[s]] = p
	})
	return t
}

// eachPattern visits every pattern with each of its four syndromes: the symbols
// underneath can carry into either top byte. Lower first flips come first, so
// the counting sort leaves them last.
func (t *flipTable) eachPattern(visit func(uint16, pattern)) {
	withCarries := func(p pattern) {
		e := t.effect[p.first].plus(t.effect[p.extra])
		for carry := range uint32(4) {
			visit(syndrome(e.plus(row{(carry & 1) << symbolBits, (carry >> 1) << symbolBits})), p)
		}
	}
	for i := range noFlip {
		withCarries(pattern{first: i, second: i, extra: noFlip})
		for j := i/2*2 + 2; j < noFlip; j++ {
			withCarries(pattern{first: i, second: j, extra: j})
		}
	}
}

// undo takes bit i of a received row to have been flipped.
func (t *flipTable) undo(bits uint64, r row, i int) (uint64, row) {
	i &= rowBits - 1
	return bits ^ 1<<i, r.minus(t.effect[uint8(2*i)|uint8(bits>>i&1)])
}

// lookUp visits the valid rows at one or two flips, none below bit from, of the
// row that was received as bits and divides to r.
func (t *flipTable) lookUp(bits uint64, r row, from int, visit func(row)) {
	s := int(syndrome(r))
	for _, p := range t.patterns[t.start[s]:t.start[s+1]] {
		if int(p.first/2) < from {
			return
		}
		// A bit must have the value that its flip would leave.
		unlike := (bits>>(p.first/2&63) ^ uint64(p.first)) | (bits>>(p.second/2&63) ^ uint64(p.second))
		fixed := r.minus(t.effect[p.first]).minus(t.effect[p.extra])
		if uint32(unlike&1)|(fixed.x|fixed.y)>>symbolBits == 0 {
			visit(fixed)
		}
	}
}
