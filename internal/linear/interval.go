package linear

import "math/big"

// An Interval is the integers from Min to Max. A nil end is unbounded. It
// converts to and from a unimod.Range.
type Interval struct{ Min, Max *big.Int }

// Empty reports whether r holds no integer.
func (r Interval) Empty() bool { return r.Min != nil && r.Max != nil && r.Min.Cmp(r.Max) > 0 }

// Contains reports whether x lies in r.
func (r Interval) Contains(x *big.Int) bool {
	return (r.Min == nil || r.Min.Cmp(x) <= 0) && (r.Max == nil || x.Cmp(r.Max) <= 0)
}

// Where keeps those t of r for which base + t·step lies in target.
func (r Interval) Where(base, step *big.Int, target Interval) Interval {
	switch step.Sign() {
	case 0:
		if !target.Contains(base) {
			return Interval{big.NewInt(0), big.NewInt(-1)}
		}
		return r
	case -1:
		target.Min, target.Max = target.Max, target.Min
	}
	var gap big.Int
	if target.Min != nil {
		if t := CeilDiv(gap.Sub(target.Min, base), step); r.Min == nil || t.Cmp(r.Min) > 0 {
			r.Min = t
		}
	}
	if target.Max != nil {
		if t := FloorDiv(gap.Sub(target.Max, base), step); r.Max == nil || t.Cmp(r.Max) < 0 {
			r.Max = t
		}
	}
	return r
}

// FloorDiv returns ⌊a/b⌋ for b ≠ 0.
func FloorDiv(a, b *big.Int) *big.Int {
	var r big.Int
	q, _ := new(big.Int).QuoRem(a, b, &r)
	if r.Sign()*b.Sign() < 0 {
		q.Sub(q, big.NewInt(1))
	}
	return q
}

// CeilDiv returns ⌈a/b⌉ for b ≠ 0.
func CeilDiv(a, b *big.Int) *big.Int {
	var r big.Int
	q, _ := new(big.Int).QuoRem(a, b, &r)
	if r.Sign()*b.Sign() > 0 {
		q.Add(q, big.NewInt(1))
	}
	return q
}

// nearest returns a/b rounded to an integer, for b > 0.
func nearest(a, b *big.Int) *big.Int {
	q := new(big.Int).Rsh(b, 1)
	return q.Div(q.Add(q, a), b)
}
