// Package scramble moves a picture's pixels by a unimodular matrix, as Arnold's
// cat map does. That is not encryption: it keeps every colour, and repeating it
// brings the picture back.
package scramble

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A Map is a unimodular matrix U, as a permutation of the pixels of a picture
// of any size. The pixel at (x, y), x across and y down, moves to U·(x, y).
//
// U is applied as a product of shears, each of which changes one coordinate
// modulo its own side. On a square that is U modulo the side. On other shapes
// the result depends on the product chosen, so [factor] must never change.
type Map struct{ shears []shear }

// A shear replaces coordinate axis (0 for x) by itself, or its negative, plus k
// times the other.
type shear struct {
	axis   int
	negate bool
	k      *big.Int
}

// New returns the map of u, which must have the determinant 1 or −1.
func New(u unimod.Matrix) (Map, error) {
	for _, entry := range u {
		if entry.BitLen() > unimod.MaxKeyBits {
			return Map{}, fmt.Errorf("an entry has %d bits, and the limit is %d", entry.BitLen(), unimod.MaxKeyBits)
		}
	}
	if det := u.Det(); det.CmpAbs(big.NewInt(1)) != 0 {
		return Map{}, fmt.Errorf("the matrix is not unimodular: its determinant is %s, and must be 1 or -1", notation.Short(det))
	}
	return Map{factor(u)}, nil
}

// factor returns the shears of u in the order in which they act. It is Euclid's
// algorithm on the first column (a, c), by subtracting multiples of rows. Never
// leaving a = 0 makes it end at (±1, 0).
func factor(u unimod.Matrix) (shears []shear) {
	for u[2].Sign() != 0 {
		a, c := u[0], u[2]
		axis, k := 0, new(big.Int)
		switch {
		case a.Sign() == 0:
			k.Neg(c)
		case a.CmpAbs(c) > 0:
			k.Quo(k.Sub(a, big.NewInt(int64(a.Sign()))), c)
		default:
			axis = 1
			k.Quo(c, a)
		}
		for column := range 2 {
			entry, other := &u[2*axis+column], u[2*(1-axis)+column]
			*entry = new(big.Int).Sub(*entry, new(big.Int).Mul(k, other))
		}
		shears = append(shears, shear{axis, false, k})
	}
	// What remains is ±1,b,0,±1.
	shears = append(shears, shear{0, u[0].Sign() < 0, new(big.Int).Mul(u[1], u[3])}, shear{1, u[3].Sign() < 0, new(big.Int)})
	slices.Reverse(shears)
	return slices.DeleteFunc(shears, func(s shear) bool { return !s.negate && s.k.Sign() == 0 })
}

// A point is (x, y).
type point [2]uint64

// A torus is a Map for one size, with its factors reduced to machine words.
type torus struct {
	sides point
	moves []move
}

// A move sets coordinate axis to own times itself plus k times the other.
type move struct {
	axis   int
	own, k uint64
}

// on returns m for sides from 1 to 2³¹, at which no move overflows.
func (m Map) on(width, height int) torus {
	t := torus{sides: point{uint64(width), uint64(height)}}
	for _, s := range m.shears {
		side, own := t.sides[s.axis], uint64(1)
		if s.negate {
			own = side - 1
		}
		t.moves = append(t.moves, move{s.axis, own, new(big.Int).Mod(s.k, new(big.Int).SetUint64(side)).Uint64()})
	}
	return t
}

func (t torus) next(p point) point {
	x, y := p[0], p[1]
	for _, m := range t.moves {
		if m.axis == 0 {
			x = (m.own*x + m.k*y) % t.sides[0]
		} else {
			y = (m.own*y + m.k*x) % t.sides[1]
		}
	}
	return point{x, y}
}

// cycles calls visit with each cycle of the permutation: pixels, numbered row by
// row, each of which moves to the next. It returns the period.
func (t torus) cycles(visit func(cycle []uint32)) *big.Int {
	width, count := t.sides[0], t.sides[0]*t.sides[1]
	seen := make([]uint64, (count+63)/64)
	period, lengths := big.NewInt(1), map[int]bool{}
	var cycle []uint32
	for first := range count {
		if seen[first/64]>>(first%64)&1 != 0 {
			continue
		}
		cycle = cycle[:0]
		for i, p := first, (point{first % width, first / width}); i != first || len(cycle) == 0; i = p[1]*width + p[0] {
			seen[i/64] |= 1 << (i % 64)
			cycle = append(cycle, uint32(i))
			p = t.next(p)
		}
		visit(cycle)
		if !lengths[len(cycle)] {
			lengths[len(cycle)] = true
			lcm(period, len(cycle))
		}
	}
	return period
}

// lcm sets z to the least common multiple of z and n.
func lcm(z *big.Int, n int) {
	factor := big.NewInt(int64(n))
	z.Mul(z, factor.Quo(factor, new(big.Int).GCD(nil, nil, z, factor)))
}

// MaxSide is the side of the largest square that has its [Map.Period] found.
const MaxSide = 10_000_000

// Period returns the least number of steps after which every pixel is back. A
// square may have a side up to MaxSide, and another shape up to MaxPixels.
func (m Map) Period(width, height int) (*big.Int, error) {
	if width != height || width < 1 {
		if err := checkSize(width, height); err != nil {
			return nil, err
		}
		return m.on(width, height).cycles(func([]uint32) {}), nil
	}
	if width > MaxSide {
		return nil, fmt.Errorf("the side is %d, and the limit is %d", width, MaxSide)
	}
	// On a square the map is linear, so every pixel is back when these two are.
	t, period, one := m.on(width, width), big.NewInt(1), uint64(1%width)
	for _, start := range []point{{one, 0}, {0, one}} {
		steps := 1
		for p := t.next(start); p != start; p = t.next(p) {
			steps++
		}
		lcm(period, steps)
	}
	return period, nil
}

// Power returns Uⁿ modulo side, row by row: where n steps take the pixels of a
// square. It takes those steps one by one, so reduce n by the period first.
func (m Map) Power(side, n int) [4]int {
	t, one := m.on(side, side), uint64(1%side)
	left, right := point{one, 0}, point{0, one}
	for range n {
		left, right = t.next(left), t.next(right)
	}
	return [4]int{int(left[0]), int(right[0]), int(left[1]), int(right[1])}
}
