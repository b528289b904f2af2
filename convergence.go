package unimod

import (
	"fmt"
	"iter"
	"math"
	"math/big"
)

// A Speed says whether and how fast A(n+1)/A(n) and B(n+1)/B(n) approach φ.
type Speed string

// The speeds. Only t and d decide between them.
const (
	Exponential Speed = "exponential" // the error shrinks by φ² at each step
	Harmonic    Speed = "harmonic"    // d = 1, t = ±2: the error shrinks as 1/n
	Periodic    Speed = "periodic"    // no common limit: U has finite order
)

// Convergence describes the limit of a key's ratios (Theorems 3 and 4).
type Convergence struct {
	Speed Speed
	// Phi is the limit. It is nil if Speed is Periodic.
	Phi *Phi
	// Alternating reports that the ratios end by falling on either side of φ in
	// turn (d = −1, Theorem 4), not by approaching from one (d = 1, Theorem 3).
	Alternating bool
	// DigitsPerStep is 2·log₁₀|φ|, the decimals of φ gained as n grows by one.
	// It is approximate, and for display only.
	DigitsPerStep float64
}

// Phi is the unimodular ratio φ: the root of x² − t·x + d that is larger in
// magnitude. For t > 0 that is the paper's (t + √(t² − 4d))/2.
type Phi struct {
	T, Discriminant *big.Int // t and t² − 4d
}

// Convergence reports whether and how fast the key's ratios converge.
//
// The theorems also ask that the first ratio not be the smaller root. Where
// convergence is exponential that root is irrational, so integers always comply.
func (k *Key) Convergence() Convergence {
	disc := plus(mul(k.t, k.t), int64(-4*k.d))
	if disc.Sign() < 0 || k.t.Sign() == 0 {
		return Convergence{Speed: Periodic}
	}
	phi := &Phi{clone(k.t), disc}
	if disc.Sign() == 0 {
		return Convergence{Speed: Harmonic, Phi: phi}
	}
	const places = 15
	var mantissa big.Float
	exp := new(big.Float).SetInt(abs(phi.round(places).Scaled)).MantExp(&mantissa)
	m, _ := mantissa.Float64()
	digits := 2 * (math.Log10(m) + float64(exp)*math.Log10(2) - places)
	return Convergence{Speed: Exponential, Phi: phi, Alternating: k.d < 0, DigitsPerStep: digits}
}

// String returns the exact form, such as "(3 + √5)/2".
func (p *Phi) String() string {
	switch {
	case p.Discriminant.Sign() == 0:
		return p.Decimal(0)
	case p.T.Sign() < 0:
		return fmt.Sprintf("(%v - √%v)/2", p.T, p.Discriminant)
	}
	return fmt.Sprintf("(%v + √%v)/2", p.T, p.Discriminant)
}

// Decimal returns φ correctly rounded to the given number of places.
func (p *Phi) Decimal(places uint8) string { return p.round(places).String() }

func (p *Phi) round(places uint8) Ratio {
	scale := pow10(int(places))
	z := mul(p.Discriminant, mul(scale, scale))
	z.Sqrt(z).Add(z, mul(abs(p.T), scale)).Add(z, big.NewInt(1)).Rsh(z, 1)
	if p.T.Sign() < 0 {
		z.Neg(z)
	}
	return Ratio{z, places}
}

// Sequence yields (A0, B0), (A1, B1) and so on without end, by the recurrence
// of Theorem 2. Terms n+1 and n are the columns of Mn.
func (k *Key) Sequence() iter.Seq2[*big.Int, *big.Int] {
	return func(yield func(a, b *big.Int) bool) {
		s := Matrix{k.t, big.NewInt(1), big.NewInt(int64(-k.d)), new(big.Int)}
		for m := k.m0; yield(clone(m[1]), clone(m[3])); {
			m = m.Mul(s)
		}
	}
}

// RowRatioBounds returns the exact bounds on c11/c12 and c21/c22 for symbols
// that are not negative: A(n+1)/A(n) and B(n+1)/B(n), in order. There are none
// if A(n) or B(n) is zero or their signs differ.
func (k *Key) RowRatioBounds() (lo, hi *big.Rat, ok bool) {
	if k.mn[1].Sign()*k.mn[3].Sign() <= 0 {
		return nil, nil, false
	}
	lo, hi = new(big.Rat).SetFrac(k.mn[0], k.mn[1]), new(big.Rat).SetFrac(k.mn[2], k.mn[3])
	if lo.Cmp(hi) > 0 {
		lo, hi = hi, lo
	}
	return lo, hi, true
}
