package unimod

import (
	"iter"
	"math/big"

	"github.com/unimod-go/unimod/internal/linear"
)

// A form is the linear form a·x + b·y, not zero, with what extended Euclid says
// of it: it takes the value g = gcd(a, b) at unit, and is constant along step.
type form struct {
	a, b, g    *big.Int
	unit, step Row
}

func newForm(a, b *big.Int) form {
	x, y := new(big.Int), new(big.Int)
	g := new(big.Int).GCD(x, y, a, b)
	dx, dy := exactDiv(b, g), exactDiv(a, g)
	if dx.Sign() < 0 || dx.Sign() == 0 && dy.Sign() > 0 {
		dx.Neg(dx)
	} else {
		dy.Neg(dy)
	}
	return form{a, b, g, Row{x, y}, Row{dx, dy}}
}

func (f *form) at(p Row) *big.Int { return dot(f.a, p[0], f.b, p[1]) }

// A segment is the points base + k·step for k in span. The zero segment is empty.
type segment struct {
	base, step Row
	span       Range
}

// point returns the segment that holds p alone.
func point(p Row) segment {
	zero := new(big.Int)
	return segment{p, Row{zero, zero}, Range{zero, zero}}
}

func (s segment) empty() bool { return s.span.Min == nil || s.span.empty() }

func (s segment) count() *big.Int {
	if s.empty() {
		return new(big.Int)
	}
	return plus(sub(s.span.Max, s.span.Min), 1)
}

func (s segment) at(k *big.Int) Row {
	if k.Sign() == 0 {
		return s.base
	}
	x, y := mul(k, s.step[0]), mul(k, s.step[1])
	return Row{x.Add(x, s.base[0]), y.Add(y, s.base[1])}
}

func (s segment) points() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		if s.empty() {
			return
		}
		for k := s.span.Min; yield(s.at(k)) && k.Cmp(s.span.Max) < 0; {
			k = plus(k, 1)
		}
	}
}

// where keeps the points at which a·x + b·y lies in r.
func (s segment) where(a, b *big.Int, r Range) segment {
	if !s.empty() {
		s.span = clip(s.span, dot(a, s.base[0], b, s.base[1]), dot(a, s.step[0], b, s.step[1]), r)
	}
	return s
}

// clip keeps those k of span for which base + k·step lies in r. A nil end of
// either range is unbounded.
func clip(span Range, base, step *big.Int, r Range) Range {
	return Range(linear.Interval(span).Where(base, step, linear.Interval(r)))
}

// solve returns the solutions of a·x + b·y = c with x and y in box. The segment
// has a base whenever the equation has any integer solution.
func (f *form) solve(c *big.Int, box Range) segment {
	q := exactDiv(c, f.g)
	if q == nil {
		return segment{}
	}
	s := segment{base: Row{mul(f.unit[0], q), mul(f.unit[1], q)}, step: f.step}
	s.span = clip(clip(Range{}, s.base[0], s.step[0], box), s.base[1], s.step[1], box)
	return s
}

// strip yields every point of box × box at which the form lies in r. It leaps
// from one to the next, so a thin strip costs no more than the points it holds.
func (f *form) strip(r, box Range) iter.Seq[Row] {
	a, b := f.a, f.b
	if b.Sign() < 0 {
		a, b, r = neg(a), neg(b), Range{neg(r.Max), neg(r.Min)}
	}
	return func(yield func(Row) bool) {
		// These x admit a real y in the box. The box has integer ends, so if
		// such an x admits any integer y, it admits one in the box.
		xs := clip(box, new(big.Int), a, Range{sub(r.Min, mul(b, box.Max)), sub(r.Max, mul(b, box.Min))})
		width := sub(r.Max, r.Min)
		for x := xs.Min; x.Cmp(xs.Max) <= 0; x = plus(x, 1) {
			// An integer y exists when (r.Max − a·x) mod b ≤ width.
			if b.Sign() != 0 {
				if rem := mod(sub(r.Max, mul(a, x)), b); rem.Cmp(width) > 0 {
					lo := sub(b, rem)
					leap := firstMultiple(mod(neg(a), b), b, lo, add(lo, width), sub(xs.Max, x))
					if leap == nil {
						return
					}
					x = add(x, leap)
				}
			}
			ys := clip(box, mul(a, x), b, r)
			for y := ys.Min; y.Cmp(ys.Max) <= 0; y = plus(y, 1) {
				if !yield(Row{x, y}) {
					return
				}
			}
		}
	}
}

// firstMultiple returns the least k ≤ limit with lo ≤ a·k mod m ≤ hi, or nil.
// It needs 0 ≤ a < m and 0 < lo ≤ hi < m. The recursion is Euclid's, and is
// O(log limit) deep.
func firstMultiple(a, m, lo, hi, limit *big.Int) *big.Int {
	if a.Sign() == 0 {
		return nil
	}
	k := linear.CeilDiv(lo, a)
	if k.Cmp(limit) > 0 {
		return nil
	}
	if mul(a, k).Cmp(hi) <= 0 {
		return k
	}
	// No multiple of a lies in [lo, hi], so a·k must first wrap w times around
	// m. The least w solves the same problem modulo a.
	w := firstMultiple(mod(m, a), a, mod(neg(hi), a), mod(neg(lo), a), linear.FloorDiv(cross(a, limit, lo, big.NewInt(1)), m))
	if w == nil {
		return nil
	}
	return linear.CeilDiv(add(lo, mul(m, w)), a)
}
