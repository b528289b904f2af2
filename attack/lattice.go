package attack

import (
	"context"
	"math/big"

	"github.com/unimod-go/unimod"
)

// A lattice is the integer combinations of the rows (a, b) and (0, d), with a
// and d not negative: its Hermite normal form.
type lattice struct{ a, b, d *big.Int }

func newLattice() *lattice { return &lattice{new(big.Int), new(big.Int), new(big.Int)} }

// include enlarges l to hold the row (x, y), by Euclid's algorithm.
func (l *lattice) include(x, y *big.Int) {
	rest := y
	if x.Sign() != 0 {
		s, t := new(big.Int), new(big.Int)
		g := new(big.Int).GCD(s, t, l.a, x)
		rest = sub(mul(exactQuo(l.a, g), y), mul(exactQuo(x, g), l.b))
		l.a, l.b = g, add(mul(s, l.b), mul(t, y))
	}
	l.d = new(big.Int).GCD(nil, nil, l.d, rest)
	if l.d.Sign() != 0 {
		l.b.Mod(l.b, l.d)
	}
}

func (l *lattice) basis() unimod.Matrix { return unimod.Matrix{l.a, l.b, new(big.Int), l.d} }

// span returns a basis of the lattice that the sample's rows generate. It lies
// within Z²·Mn, and a few rows almost always generate all of that.
func (s *sample) span(ctx context.Context) (unimod.Matrix, error) {
	l := newLattice()
	for _, c := range s.blocks {
		if err := ctx.Err(); err != nil {
			return unimod.Matrix{}, err
		}
		l.include(c[0], c[1])
		l.include(c[2], c[3])
	}
	// The rows of det Mn·I = adj Mn·Mn are in Z²·Mn too. With them one block is
	// usually enough.
	if s.det != nil {
		l.include(s.det, new(big.Int))
		l.include(new(big.Int), s.det)
	}
	return l.basis(), nil
}

// reduce returns the basis of the same lattice in which the sample's rows have
// the smallest coordinates, by their sum of squares. This is Gauss's algorithm,
// run on the two columns of coordinates.
func (s *sample) reduce(ctx context.Context, basis unimod.Matrix) (reduced unimod.Matrix, rounds int, err error) {
	xx, xy, yy := new(big.Int), new(big.Int), new(big.Int)
	for _, c := range s.blocks {
		if err := ctx.Err(); err != nil {
			return reduced, 0, err
		}
		p, _ := solveRight(c, basis) // exact, since these rows generate the lattice
		for i := range 2 {
			r := p.Row(i)
			xx.Add(xx, mul(r[0], r[0]))
			xy.Add(xy, mul(r[0], r[1]))
			yy.Add(yy, mul(r[1], r[1]))
		}
	}
	u, v := basis.Row(0), basis.Row(1)
	for ; ; rounds++ {
		if err := ctx.Err(); err != nil {
			return reduced, 0, err
		}
		if xx.Cmp(yy) > 0 {
			xx, yy, u, v = yy, xx, v, u
		}
		twice := add(xy, xy)
		if twice.CmpAbs(xx) <= 0 {
			return stack(u, v), rounds, nil
		}
		// x·u + y·v = x·(u + q·v) + (y − q·x)·v, with q the integer nearest xy/xx.
		q := new(big.Int).Div(add(twice, xx), add(xx, xx))
		next := sub(xy, mul(q, xx))
		yy, xy = sub(yy, mul(q, add(xy, next))), next
		u = unimod.Row{add(u[0], mul(q, v[0])), add(u[1], mul(q, v[1]))}
	}
}
