// Package spectrum describes the eigenvalues of a unimodular matrix: whether one
// dominates, which makes a key's ratios converge, and whether that one is a Pisot
// number. It counts the roots outside a circle exactly, and bisects on the radius.
package spectrum

import (
	"math/big"
	"slices"

	"github.com/unimod-go/unimod/internal/linear"
)

// maxBits is the size of the largest coefficient for which the roots are studied.
const maxBits = 256

// An Answer is yes, no, or that the question was not settled.
type Answer string

// The answers.
const (
	Yes     Answer = "yes"
	No      Answer = "no"
	Unknown Answer = "unknown"
)

// A Spectrum describes the roots of a characteristic polynomial.
type Spectrum struct {
	Polynomial Polynomial
	// Dominant is Yes if one root is larger in magnitude than all the others, and
	// No if the two largest magnitudes agree to 18 digits.
	Dominant Answer
	// Pisot says whether the dominant root exceeds 1, with all its conjugates
	// inside the unit circle. It is Unknown where that would take factoring.
	Pisot Answer
	// Root is the dominant root to 18 digits or more, or nil.
	Root *big.Float
	// Shrink is the magnitude of Root over that of the next root.
	Shrink float64
}

// Of returns the spectrum of u, which has order k and determinant ±1.
func Of(u []*big.Int, k int) Spectrum {
	p := characteristic(u, k)
	if linear.BitLen(p) > maxBits {
		return Spectrum{Polynomial: p, Dominant: Unknown, Pisot: Unknown}
	}
	lo, hi := p.magnitude(1)
	if p.outside(lo) > 1 {
		return Spectrum{Polynomial: p, Dominant: No, Pisot: No}
	}
	s := Spectrum{Polynomial: p, Dominant: Yes, Pisot: No, Root: lo}
	next, _ := p.magnitude(2)
	s.Shrink, _ = next.Quo(lo, next).Float64()
	if p.signAt(lo) == p.signAt(hi) {
		lo.Neg(lo)
		return s
	}
	// Roots of unity are no conjugates of it. What is left has no linear factor, so
	// below degree 4 it has none at all.
	rest := p.withoutRootsOfUnity()
	if justInside := big.NewFloat(1).SetPrec(precision); rest.outside(justInside.Sub(justInside, big.NewFloat(0x1p-70))) == 1 {
		s.Pisot = Yes
	} else if len(rest) > 4 {
		s.Pisot = Unknown
	}
	return s
}

// Refine returns the dominant root to the given number of bits, by Newton's method.
func (s Spectrum) Refine(bits uint) *big.Float {
	x := new(big.Float).SetPrec(bits + 2*maxBits).Set(s.Root)
	for good := uint(8); good < 2*bits; good *= 2 {
		value, slope := new(big.Float).SetPrec(x.Prec()), new(big.Float).SetPrec(x.Prec())
		for _, a := range slices.Backward(s.Polynomial) {
			slope.Mul(slope, x).Add(slope, value)
			value.Mul(value, x).Add(value, new(big.Float).SetInt(a))
		}
		x.Sub(x, value.Quo(value, slope))
	}
	return x
}

// precision is that of a radius. A radius is only a choice of where to count.
const precision = 96

// magnitude returns radii just below and above that of the mth largest root.
func (p Polynomial) magnitude(m int) (lo, hi *big.Float) {
	one, size := big.NewFloat(1).SetPrec(precision), linear.BitLen(p)+1 // Cauchy's bound
	lo, hi = new(big.Float).SetMantExp(one, -size), new(big.Float).SetMantExp(one, size)
	for range 72 {
		middle := new(big.Float).Mul(lo, hi)
		if middle.Sqrt(middle); p.outside(middle) >= m {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo, hi
}

// outside counts the roots whose magnitude exceeds the radius. If the count breaks
// down, as it does for a few radii, it moves the radius up by its last bit.
func (p Polynomial) outside(radius *big.Float) int {
	for {
		if inside, ok := p.scaled(radius).inside(); ok {
			return len(p) - 1 - inside
		}
		radius.Add(radius, new(big.Float).SetMantExp(radius, 1-precision))
	}
}

func (p Polynomial) signAt(x *big.Float) int {
	sum := new(big.Int)
	for _, a := range p.scaled(x) {
		sum.Add(sum, a)
	}
	return sum.Sign()
}
