package linear

import (
	"iter"
	"math/big"
	"slices"
)

// A Bound says that A·x lies in an interval with two ends. With equal ends it is
// an equation.
type Bound struct {
	A []*big.Int
	Interval
}

// A System finds the integer points of a box that obey some bounds.
//
// Each bound, and each side of the box, becomes one coordinate of a lattice,
// scaled so that all the intervals are about equally wide. The solutions then
// lie in a ball, which is searched layer by layer in a reduced basis. The ball
// only has to hold them: the bounds themselves decide on every point.
//
// A System is safe for concurrent use.
type System struct {
	k      int
	box    Interval
	scales []scale  // for the sides of the box, and then for the bounds
	radius *big.Int // squared
	*basis
}

// A scale maps the value v of a bound to the coordinate 2·weight·(v>>shift).
type scale struct {
	shift  uint
	weight *big.Int
}

// NewSystem prepares for bounds with the coefficients and the widths of the
// given ones, on k unknowns in box. It calls spend for each step of its work,
// and the System is slow, though right, if that returned false.
func NewSystem(k int, box Interval, bounds []Bound, spend func() bool) *System {
	s := &System{k: k, box: box, radius: new(big.Int)}
	unit := Identity(k)
	var all []Bound
	for i := range k {
		all = append(all, Bound{unit[i*k:][:k], box})
	}
	all = append(all, bounds...)

	// The low bits of a wide bound do not matter to the ball. Dropping them from
	// its coefficients and its centre moves a value by less than slack/2.
	slack := big.NewInt(int64(2*k + 2))
	slack.Lsh(slack, uint(max(box.Min.BitLen(), box.Max.BitLen())))
	widths := make([]*big.Int, len(all))
	for j, b := range all {
		width := new(big.Int).Sub(b.Max, b.Min)
		shift := uint(max(width.BitLen()-slack.BitLen()-4, 0))
		if shift > 0 {
			width.Rsh(width, shift).Add(width, slack)
		}
		widths[j], s.scales = width, append(s.scales, scale{shift: shift})
	}
	var t big.Int
	common := new(big.Int).Lsh(big.NewInt(1), uint(BitLen(widths)+3))
	for j, width := range widths {
		// Among integers, an equation that fails is off by 1 or more. Its weight
		// makes that more than the radius, to which it adds nothing.
		weight := new(big.Int).Mul(common, big.NewInt(int64(len(all))))
		if width.Sign() > 0 {
			t.Mul(weight.Quo(common, width), width)
			s.radius.Add(s.radius, t.Mul(&t, &t))
		}
		s.scales[j].weight = weight
	}

	vectors := make([][]*big.Int, k)
	for i := range vectors {
		vectors[i] = Zeros(len(all))
		for j, z := range vectors[i] {
			z.Rsh(all[j].A[i], s.scales[j].shift).Mul(z, s.scales[j].weight).Lsh(z, 1)
		}
	}
	s.basis = newBasis(vectors)
	s.reduce(s.radius, spend)
	return s
}

// Points yields each solution once, as a new slice, starting near the centre.
// The bounds may have moved since NewSystem, but have the same coefficients and
// widths. It calls spend for each step, and ends early if that returns false.
func (s *System) Points(bounds []Bound, spend func() bool) iter.Seq[[]*big.Int] {
	return func(yield func([]*big.Int) bool) {
		centre := Zeros(len(s.scales))
		for j, z := range centre {
			r := s.box
			if j >= s.k {
				r = bounds[j-s.k].Interval
			}
			z.Add(r.Min, r.Max).Rsh(z, s.scales[j].shift).Mul(z, s.scales[j].weight)
		}
		// Part of the radius goes on the centre's distance from the lattice's span.
		offset, d := s.project(centre)
		if room := d.Sub(s.radius, d.Quo(d, s.d[s.k])); spend() && room.Sign() >= 0 {
			w := walk{s, bounds, spend, yield}
			w.layers(s.k-1, Zeros(s.k), offset, room)
		}
	}
}

// A walk is one search of the ball. Its methods return false to end it.
type walk struct {
	*System
	bounds []Bound
	spend  func() bool
	yield  func([]*big.Int) bool
}

// layers adds to the point x each multiple of basis vector i that stays in the
// ball. offset is the row of lambda for the way from x to the centre, and room
// is at least what remains of the squared radius.
func (w walk) layers(i int, x, offset []*big.Int, room *big.Int) bool {
	if i == 0 {
		return w.line(x, w.x[0])
	}
	d, norm := w.d[i+1], new(big.Int).Mul(w.d[i], w.d[i+1])
	up := nearest(offset[i], d)
	ends := [2]*big.Int{up, new(big.Int).Sub(up, big.NewInt(1))}
	for side := 0; ends != [2]*big.Int{}; side ^= 1 {
		z := ends[side]
		if z == nil {
			continue
		}
		left := new(big.Int).Mul(z, d)
		left.Sub(left, offset[i]).Mul(left, left).Quo(left, norm)
		if left.Sub(room, left).Sign() < 0 {
			ends[side] = nil
			continue
		}
		next, rest := Clone(x), Clone(offset[:i])
		addMultiple(next, z, w.x[i])
		addMultiple(rest, new(big.Int).Neg(z), w.lambda[i])
		if !w.spend() || !w.layers(i-1, next, rest, left) {
			return false
		}
		z.Add(z, big.NewInt(int64(1-2*side)))
	}
	return true
}

// line yields the solutions among base + t·step, for a step that is not zero.
func (w walk) line(base, step []*big.Int) bool {
	var span Interval
	for i := 0; i < w.k && !span.Empty(); i++ {
		span = span.Where(base[i], step[i], w.box)
	}
	for _, b := range w.bounds {
		if !span.Empty() {
			span = span.Where(Dot(b.A, base), Dot(b.A, step), b.Interval)
		}
	}
	if span.Empty() {
		return true
	}
	for t := span.Min; t.Cmp(span.Max) <= 0; t.Add(t, big.NewInt(1)) {
		x := Clone(base)
		if addMultiple(x, t, step); !w.spend() || !w.yield(x) {
			return false
		}
	}
	return true
}

// Scattered yields every point of the box once, in an order that soon visits all
// its parts. A search for any few points of some kind ends early that way.
func Scattered(k int, box Interval) iter.Seq[[]*big.Int] {
	return func(yield func([]*big.Int) bool) {
		one := big.NewInt(1)
		side := new(big.Int).Sub(box.Max, box.Min)
		count := new(big.Int).Exp(side.Add(side, one), big.NewInt(int64(k)), nil)
		// A point is a number of k digits. The stride is count/φ, or the next
		// number that is prime to count.
		stride := new(big.Int).Mul(count, count)
		stride.Sqrt(stride.Mul(stride, big.NewInt(5))).Sub(stride, count).Rsh(stride, 1)
		for new(big.Int).GCD(nil, nil, stride, side).Cmp(one) != 0 {
			stride.Add(stride, one)
		}
		for index := new(big.Int); ; {
			index.Add(index, stride).Mod(index, count)
			x, rest := Zeros(k), new(big.Int).Set(index)
			for _, z := range slices.Backward(x) {
				rest.QuoRem(rest, side, z)
				z.Add(z, box.Min)
			}
			if !yield(x) || index.Sign() == 0 {
				return
			}
		}
	}
}
