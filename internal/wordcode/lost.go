package wordcode

import "math/bits"

// Bounds on the points tried for one block. A longer line needs a row of tiny
// symbols, which whitened data all but never has. Such a block is given up.
const (
	maxLinePoints     = 64
	maxDiagonalPoints = 1 << 14
)

// Solvable reports whether a block can do without the words in m: any one, and
// any two but an entry together with the low check word.
func (m Mask) Solvable() bool {
	switch bits.OnesCount8(uint8(m)) {
	case 0, 1:
		return true
	case 2:
		return m&(1<<Low) == 0 || m == checkWords
	}
	return false
}

// Solve returns the symbols of the one codeword that agrees with b outside the
// lost words. It fails if there is none, or more than one.
func (c *Code) Solve(b *Block, lost Mask) (Symbols, bool) {
	var k contest
	k.begin(c, b, lost, 0)
	c.solve(&k, b, lost)
	return k.best, k.unique
}

// solve offers k the candidates for b that take its other words as right.
func (c *Code) solve(k *contest, b *Block, lost Mask) {
	if !lost.Solvable() {
		return
	}
	entries := lost &^ checkWords
	switch entries {
	case 1<<C11 | 1<<C21:
		c.solveColumn(k, b, 1)
	case 1<<C12 | 1<<C22:
		c.solveColumn(k, b, 0)
	case 1<<C11 | 1<<C22:
		c.solveDiagonal(k, b, 0)
	case 1<<C12 | 1<<C21:
		c.solveDiagonal(k, b, 1)
	default: // the damage is within row i
		i := 0
		if entries&bottomRow != 0 {
			i = 1
		}
		other := c.rowOf(b, 1-i)
		if !other.valid() {
			return
		}
		switch gone := entries >> (C11 + 2*i); gone {
		case 0:
			if r := c.rowOf(b, i); r.valid() {
				k.offerRow(i, r, other)
			}
		case 3:
			c.solveRow(k, b, i, other)
		default:
			c.solveEntry(k, b, i, int(gone&1), other)
		}
	}
}

// rowOf returns row i of b times Mn⁻¹.
func (c *Code) rowOf(b *Block, i int) row { return c.divide(b[C11+2*i], b[C12+2*i]) }

// detCandidates returns both values of det P that agree with the check words:
// they hold 48 bits, and |det P| < 2⁴⁸.
func detCandidates(b *Block) [2]int64 {
	det := int64(uint16(b[High]))<<32 | int64(b[Low])
	return [2]int64{det, det - 1<<detBits}
}

// solveEntry finds row i from its entry in column kept. Along that entry's line
// det P moves in equal steps, so the low check word gives a linear congruence.
func (c *Code) solveEntry(k *contest, b *Block, i, kept int, other row) {
	l := c.lineThrough(kept, b[C11+2*i+kept])
	if l.first > l.last {
		return
	}
	start, det := l.at(l.first), b[Low]
	if i == 1 {
		det = -det // the rows are taken in the other order
	}
	step := uint32(l.dx)*other.y - uint32(l.dy)*other.x
	gap := det - (start.x*other.y - start.y*other.x)
	twos := bits.TrailingZeros32(step)
	if bits.TrailingZeros32(gap) < twos {
		return
	}
	period := int64(1) << (32 - twos)
	if l.last-l.first >= maxLinePoints*period {
		k.abandon()
		return
	}
	t := l.first + int64(gap>>twos*oddInverse(step>>twos))&(period-1)
	for ; t <= l.last; t += period {
		k.offerRow(i, l.at(t), other)
	}
}

// solveRow finds row i from the other row. det P puts it on a line, and the
// column ratio picks the point, as in the paper's section on the column ratio.
func (c *Code) solveRow(k *contest, b *Block, i int, other row) {
	if other == (row{}) {
		return
	}
	u, w := int64(other.y), int64(other.x)
	g, inverse := gcdInverse(u, w)
	for _, det := range detCandidates(b) {
		l := diophantine(u, w, det*int64(1-2*i), g, inverse)
		l.clip(l.x, l.dx, 0, maxSymbol)
		l.clip(l.y, l.dy, 0, maxSymbol)
		if l.first < l.last {
			c.clipToRatio(&l, i, b)
		}
		if l.last-l.first >= maxLinePoints {
			k.abandon()
			return
		}
		for t := l.first; t <= l.last; t++ {
			k.offerRow(i, l.at(t), other)
		}
	}
}

// solveColumn finds both rows from column kept. Their lines are parallel, so
// det P is linear in the two positions: the paper's Diophantine equation.
func (c *Code) solveColumn(k *contest, b *Block, kept int) {
	upper, lower := int64(b[C11+kept]), int64(b[C21+kept])
	top, bottom := c.lineThrough(kept, uint32(upper)), c.lineThrough(kept, uint32(lower))
	if upper == 0 && lower == 0 {
		k.offer(Symbols{})
		return
	}
	g, inverse := gcdInverse(lower, upper)
	for _, det := range detCandidates(b) {
		// (x, y) are the positions on the top and the bottom line.
		l := diophantine(lower, upper, det-(top.x*bottom.y-top.y*bottom.x), g, inverse)
		l.clip(l.x, l.dx, top.first, top.last)
		l.clip(l.y, l.dy, bottom.first, bottom.last)
		if l.last-l.first >= maxLinePoints {
			k.abandon()
			return
		}
		for t := l.first; t <= l.last; t++ {
			k.offer(join(top.at(l.x+t*l.dx), bottom.at(l.y+t*l.dy)))
		}
	}
}

// solveDiagonal finds the first entry of row i and the second of the other row.
// det C gives their product, which is the paper's factoring problem, and the
// column ratio leaves about a hundred divisors to try.
func (c *Code) solveDiagonal(k *contest, b *Block, i int) {
	second, otherFirst := b[C12+2*i], b[C21-2*i]
	l := c.lineThrough(1, second)
	c.clipToRatio(&l, i, b)
	if l.last-l.first >= maxDiagonalPoints {
		k.abandon()
		return
	}
	for _, det := range detCandidates(b) {
		// A true product is below 2⁶⁴. A wrapped one fails the contest.
		product := uint64(second)*uint64(otherFirst) + uint64(c.det*det*int64(1-2*i))
		for t := l.first; t <= l.last; t++ {
			r := l.at(t)
			first, _ := c.times(r)
			if first == 0 {
				k.abandon() // a zero row says nothing about the other
				return
			}
			if product%uint64(first) != 0 {
				continue
			}
			if other := c.divide(otherFirst, uint32(product/uint64(first))); other.valid() {
				k.offerRow(i, r, other)
			}
		}
	}
}
