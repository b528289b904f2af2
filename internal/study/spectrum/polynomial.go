package spectrum

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A Polynomial is its coefficients, the constant first.
type Polynomial []*big.Int

// characteristic returns det(x − u), by the recurrence of Faddeev and LeVerrier.
func characteristic(u []*big.Int, k int) Polynomial {
	p, m := linear.Zeros(k+1), linear.Identity(k)
	p[k].SetInt64(1)
	for i := 1; i <= k; i++ {
		m = linear.Mul(u, m, k)
		a := p[k-i]
		for j := range k {
			a.Sub(a, m[j*k+j])
		}
		a.Quo(a, big.NewInt(int64(i)))
		for j := range k {
			m[j*k+j].Add(m[j*k+j], a)
		}
	}
	return p
}

// String returns the form "x^3 - x^2 - 1", for a polynomial that is monic.
func (p Polynomial) String() string {
	var b strings.Builder
	for i, a := range slices.Backward(p) {
		if a.Sign() == 0 {
			continue
		}
		if b.Len() > 0 {
			b.WriteString([]string{" - ", "", " + "}[a.Sign()+1])
		}
		if i == 0 || a.BitLen() > 1 {
			b.WriteString(notation.Short(new(big.Int).Abs(a)))
		}
		if i > 0 {
			b.WriteString(strings.TrimSuffix(fmt.Sprintf("x^%d", i), "^1"))
		}
	}
	return b.String()
}

// scaled returns a positive multiple of p(radius·x).
func (p Polynomial) scaled(radius *big.Float) Polynomial {
	r, _ := radius.Rat(nil)
	q := linear.Clone(p)
	for i, a := range q {
		a.Mul(a, new(big.Int).Exp(r.Num(), big.NewInt(int64(i)), nil))
		a.Mul(a, new(big.Int).Exp(r.Denom(), big.NewInt(int64(len(q)-1-i)), nil))
	}
	return q
}

// inside counts the roots inside the unit circle by the test of Schur and Cohn,
// and reports whether the test applied. By Rouché's theorem, p(0)·p − a·p*, where
// p* is p reversed and a leads p, has as many as the larger of its two terms.
func (p Polynomial) inside() (count int, ok bool) {
	n := len(p) - 1
	if n == 0 {
		return 0, true
	}
	next, common := linear.Zeros(n), new(big.Int)
	for i, z := range next {
		z.Mul(p[0], p[i]).Sub(z, new(big.Int).Mul(p[n], p[n-i]))
		common.GCD(nil, nil, common, z)
	}
	if next[0].Sign() == 0 {
		return 0, false
	}
	if count, ok = Polynomial(linear.Divide(next, common)).inside(); next[0].Sign() < 0 {
		count = n - count
	}
	return count, ok
}

// quotient returns p/q for a monic q, or nil if there is a remainder.
func (p Polynomial) quotient(q Polynomial) Polynomial {
	degree := len(q) - 1
	if len(p) <= degree {
		return nil
	}
	rest := linear.Clone(p)
	for top := len(p) - 1; top >= degree; top-- {
		for i, a := range q[:degree] {
			z := rest[top-degree+i]
			z.Sub(z, new(big.Int).Mul(a, rest[top]))
		}
	}
	if !linear.IsZero(rest[:degree]) {
		return nil
	}
	return rest[degree:]
}

// withoutRootsOfUnity divides out the cyclotomic polynomials. Those of degree 8 or
// less are among the first thirty.
func (p Polynomial) withoutRootsOfUnity() Polynomial {
	var cyclotomic [31]Polynomial
	for m := 1; m < len(cyclotomic); m++ {
		c := Polynomial(linear.Zeros(m + 1))
		c[0].SetInt64(-1)
		c[m].SetInt64(1)
		for d := 1; d < m; d++ {
			if m%d == 0 {
				c = c.quotient(cyclotomic[d])
			}
		}
		for cyclotomic[m] = c; p.quotient(c) != nil; {
			p = p.quotient(c)
		}
	}
	return p
}
