// Package linear is exact linear algebra over the integers, for a few unknowns:
// products, determinants, and the integer points that satisfy linear bounds.
//
// A matrix is a flat slice, row by row, and k is the length of a row. No
// function changes its arguments, unless it says so.
package linear

import (
	"math/big"
	"slices"
)

// Zeros returns n new integers.
func Zeros(n int) []*big.Int {
	v, store := make([]*big.Int, n), make([]big.Int, n)
	for i := range v {
		v[i] = &store[i]
	}
	return v
}

// Clone copies v and its entries, which may be nil.
func Clone(v []*big.Int) []*big.Int {
	out := slices.Clone(v)
	for i, z := range v {
		if z != nil {
			out[i] = new(big.Int).Set(z)
		}
	}
	return out
}

// Equal reports whether a and b have the same entries, and lack the same ones.
func Equal(a, b []*big.Int) bool {
	return slices.EqualFunc(a, b, func(x, y *big.Int) bool { return x == y || x != nil && y != nil && x.Cmp(y) == 0 })
}

// IsZero reports whether every entry of v is 0.
func IsZero(v []*big.Int) bool {
	return !slices.ContainsFunc(v, func(z *big.Int) bool { return z.Sign() != 0 })
}

// BitLen returns the size of the largest entry.
func BitLen(v []*big.Int) (n int) {
	for _, z := range v {
		n = max(n, z.BitLen())
	}
	return n
}

// Identity returns the identity matrix of order k.
func Identity(k int) []*big.Int {
	m := Zeros(k * k)
	for i := range k {
		m[i*k+i].SetInt64(1)
	}
	return m
}

// Column returns column j of m. It shares the entries.
func Column(m []*big.Int, k, j int) []*big.Int {
	column := make([]*big.Int, len(m)/k)
	for i := range column {
		column[i] = m[i*k+j]
	}
	return column
}

// Dot returns the scalar product.
func Dot(a, b []*big.Int) *big.Int {
	var t big.Int
	z := new(big.Int)
	for i := range a {
		z.Add(z, t.Mul(a[i], b[i]))
	}
	return z
}

// Mul returns rows·m, for any number of rows and a square m.
func Mul(rows, m []*big.Int, k int) []*big.Int {
	var t big.Int
	out := Zeros(len(rows))
	for i, z := range out {
		for j, x := range rows[i-i%k:][:k] {
			z.Add(z, t.Mul(x, m[j*k+i%k]))
		}
	}
	return out
}

// Divide returns v/d for d ≠ 0, or nil if an entry leaves a remainder.
func Divide(v []*big.Int, d *big.Int) []*big.Int {
	var r big.Int
	out := Zeros(len(v))
	for i, z := range v {
		if out[i].QuoRem(z, d, &r); r.Sign() != 0 {
			return nil
		}
	}
	return out
}

// Det returns the determinant.
func Det(m []*big.Int, k int) *big.Int { return DetInPlace(Clone(m), k) }

// DetInPlace is Det, but overwrites m, and may return one of its entries. It uses
// Bareiss's elimination, whose divisions are exact.
func DetInPlace(m []*big.Int, k int) *big.Int {
	var s, t, r big.Int
	negate := false
	for c := range k - 1 {
		p := c
		for m[p*k+c].Sign() == 0 {
			if p++; p == k {
				return new(big.Int)
			}
		}
		for j := c; j < k && p != c; j++ {
			m[p*k+j], m[c*k+j] = m[c*k+j], m[p*k+j]
		}
		negate = negate != (p != c)
		for i := c + 1; i < k; i++ {
			for j := c + 1; j < k; j++ {
				z := m[i*k+j]
				if z.Sub(s.Mul(z, m[c*k+c]), t.Mul(m[i*k+c], m[c*k+j])); c > 0 {
					z.QuoRem(z, m[(c-1)*(k+1)], &r)
				}
			}
		}
	}
	det := m[len(m)-1]
	if negate {
		det.Neg(det)
	}
	return det
}

// Cofactors returns the a for which det m = a·(the given row), whatever that
// row holds. It needs k ≥ 2, and does not read the row.
func Cofactors(m []*big.Int, k, row int) []*big.Int {
	a, minor := make([]*big.Int, k), make([]*big.Int, 0, len(m))
	for j := range a {
		minor = minor[:0]
		for i, z := range m {
			if i/k != row && i%k != j {
				minor = append(minor, z)
			}
		}
		if a[j] = Det(minor, k-1); (row+j)%2 == 1 {
			a[j].Neg(a[j])
		}
	}
	return a
}

// Adjugate returns det m·m⁻¹, which is a matrix of integers.
func Adjugate(m []*big.Int, k int) []*big.Int {
	adj := make([]*big.Int, k*k)
	for i := range k {
		for j, z := range Cofactors(m, k, i) {
			adj[j*k+i] = z
		}
	}
	return adj
}
