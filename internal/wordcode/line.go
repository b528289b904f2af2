package wordcode

import "math"

// A line is the rows (x, y) + t·(dx, dy) for whole t from first to last. It is
// empty if first > last.
type line struct {
	x, y, dx, dy int64
	first, last  int64
}

// lineThrough returns every row of symbols whose entry in the given column of C
// is v: the solutions of u·x + w·y = v, where (u, w) is that column of Mn.
func (c *Code) lineThrough(column int, v uint32) line {
	u, w := c.m[column], c.m[2+column]
	x := v % w * c.reciprocal[column] % w
	if u*x > v {
		return line{last: -1}
	}
	y := (v - u*x) / w
	l := line{x: int64(x), y: int64(y), dx: int64(w), dy: -int64(u)}
	l.last = int64(min((maxSymbol-x)/w, y/u))
	if y > maxSymbol {
		l.first = int64((y - maxSymbol + u - 1) / u)
	}
	return l
}

// at returns the row at t, which must be on the line.
func (l *line) at(t int64) row { return row{uint32(l.x + t*l.dx), uint32(l.y + t*l.dy)} }

// clip keeps the points at which lo ≤ base + t·step ≤ hi.
func (l *line) clip(base, step, lo, hi int64) {
	switch {
	case step > 0:
		l.first = max(l.first, -floorDiv(base-lo, step))
		l.last = min(l.last, floorDiv(hi-base, step))
	case step < 0:
		l.clip(-base, -step, -hi, -lo)
	case base < lo || base > hi:
		l.first, l.last = 0, -1
	}
}

// clipToRatio keeps the points of l, a line of candidates for row i, that give
// the block's column ratio with the other row's first entry.
func (c *Code) clipToRatio(l *line, i int, b *Block) {
	const one = 1 << ratioBits
	q := int64(b[High] >> (32 - ratioBits))
	lo, hi := int64(0), int64(math.MaxUint32)
	// Both cases rearrange q·(c11+c21+1) ≤ 2¹⁶·c21 < (q+1)·(c11+c21+1).
	if i == 0 {
		c21 := int64(b[C21])
		lo = one*c21/(q+1) - c21
		if q > 0 {
			hi = one*c21/q - c21 - 1
		}
	} else {
		rest := int64(b[C11]) + 1
		lo = -floorDiv(-q*rest, one-q)
		if q+1 < one {
			hi = ((q+1)*rest - 1) / (one - q - 1)
		}
	}
	u, w := int64(c.m[0]), int64(c.m[2])
	l.clip(l.x*u+l.y*w, l.dx*u+l.dy*w, lo, hi)
}

// diophantine returns the whole solutions of a·x − b·y = r in x, y ≥ 0, with no
// upper end yet. It needs 0 ≤ a, b < 2³², not both zero, and g and inverse from
// gcdInverse(a, b).
func diophantine(a, b, r, g, inverse int64) line {
	if r%g != 0 {
		return line{last: -1}
	}
	a, b, r = a/g, b/g, r/g
	l := line{x: r, dx: b, dy: a, last: math.MaxInt32}
	if b != 0 {
		l.x = int64(uint64(r-floorDiv(r, b)*b) * uint64(inverse) % uint64(b))
		// a·x can pass 2⁶³, so divide it by b before r comes off.
		ax := uint64(a) * uint64(l.x)
		l.y = int64(ax/uint64(b)) + (int64(ax%uint64(b))-r)/b
	}
	return l
}

// gcdInverse returns g = gcd(a, b) and the inverse of a/g modulo b/g, by the
// extended Euclidean algorithm. It needs 0 ≤ a, b < 2³².
func gcdInverse(a, b int64) (g, inverse int64) {
	r0, r1 := uint32(a), uint32(b)
	s0, s1 := int64(1), int64(0)
	for r1 != 0 {
		q := r0 / r1
		r0, r1 = r1, r0-q*r1
		s0, s1 = s1, s0-int64(q)*s1
	}
	if s0 < 0 {
		s0 += b / int64(r0)
	}
	return int64(r0), s0
}

// oddInverse returns 1/a mod 2³² for odd a. Each Newton step doubles the number
// of right bits, from five.
func oddInverse(a uint32) uint32 {
	x := 3*a ^ 2
	x *= 2 - a*x
	x *= 2 - a*x
	return x * (2 - a*x)
}

// floorDiv returns ⌊a/b⌋ for b > 0.
func floorDiv(a, b int64) int64 {
	q := a / b
	if a%b < 0 {
		q--
	}
	return q
}
