package unimod

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/unimod-go/unimod/internal/study/notation"
)

// A Matrix is a 2×2 integer matrix, row by row. In a received [Block] a nil
// entry is one known to be lost. Arithmetic needs all four entries.
type Matrix [4]*big.Int

// A Row is one row of a Matrix.
type Row [2]*big.Int

// NewMatrix returns the matrix with rows (a, b) and (c, d).
func NewMatrix(a, b, c, d int64) Matrix {
	return Matrix{big.NewInt(a), big.NewInt(b), big.NewInt(c), big.NewInt(d)}
}

// ParseMatrix reads four integers, row by row, as people type them:
// "2,1,1,1", "2 1; 1 1" or "[[2, 1], [1, −1]]". A "?" gives a nil entry.
func ParseMatrix(s string) (Matrix, error) {
	v, err := notation.Entries(s, 4)
	if err != nil {
		return Matrix{}, err
	}
	return Matrix(v), nil
}

// Row returns the top row for i = 0 and the bottom row for i = 1.
func (m Matrix) Row(i int) Row { return Row{m[2*i], m[2*i+1]} }

// Complete reports whether no entry is nil.
func (m Matrix) Complete() bool { return !slices.Contains(m[:], nil) }

// Det returns the determinant.
func (m Matrix) Det() *big.Int { return cross(m[0], m[3], m[1], m[2]) }

// Mul returns the product m·n.
func (m Matrix) Mul(n Matrix) Matrix { return fromRows(m.Row(0).Mul(n), m.Row(1).Mul(n)) }

// Mul returns the product r·m.
func (r Row) Mul(m Matrix) Row {
	return Row{dot(r[0], m[0], r[1], m[2]), dot(r[0], m[1], r[1], m[3])}
}

// Equal reports whether m and n have the same entries, and lack the same ones.
func (m Matrix) Equal(n Matrix) bool {
	return slices.EqualFunc(m[:], n[:], func(a, b *big.Int) bool {
		return a == b || a != nil && b != nil && a.Cmp(b) == 0
	})
}

// String returns the form "a,b,c,d", with "?" for a nil entry.
func (m Matrix) String() string { return notation.Join(m[:]) }

// String returns the form "a,b", with "?" for a nil entry.
func (r Row) String() string { return notation.Join(r[:]) }

func fromRows(top, bottom Row) Matrix { return Matrix{top[0], top[1], bottom[0], bottom[1]} }

func (m Matrix) clone() Matrix { return Matrix{clone(m[0]), clone(m[1]), clone(m[2]), clone(m[3])} }

// bitLen returns the size of the largest entry.
func (m Matrix) bitLen() int {
	n := 0
	for _, e := range m {
		if e != nil {
			n = max(n, e.BitLen())
		}
	}
	return n
}

// A Range is the integers from Min to Max, both included. It is empty when
// Min > Max.
type Range struct{ Min, Max *big.Int }

// NewRange returns the integers from lo to hi. The paper's letters are
// NewRange(0, 25).
func NewRange(lo, hi int64) Range { return Range{big.NewInt(lo), big.NewInt(hi)} }

// ParseRange reads a range that is not empty, such as "0..25".
func ParseRange(s string) (Range, error) {
	lo, hi, err := notation.Range(s)
	return Range{lo, hi}, err
}

// Contains reports whether x lies in r.
func (r Range) Contains(x *big.Int) bool { return r.Min.Cmp(x) <= 0 && x.Cmp(r.Max) <= 0 }

// String returns the form "0..25".
func (r Range) String() string { return fmt.Sprintf("%v..%v", r.Min, r.Max) }

func (r Range) empty() bool  { return r.Min.Cmp(r.Max) > 0 }
func (r Range) clone() Range { return Range{clone(r.Min), clone(r.Max)} }

// A Permutation places four consecutive symbols in P: entry i of P, row by
// row, is symbol number Permutation[i], counted from 1.
type Permutation [4]int

// ParsePermutation reads an order of 1, 2, 3 and 4, such as "3,1,4,2".
func ParsePermutation(s string) (Permutation, error) {
	v, err := notation.Ints(s, 4)
	if err != nil {
		return Permutation{}, err
	}
	var p Permutation
	for i, x := range v {
		if !NewRange(1, 4).Contains(x) {
			return Permutation{}, errPermutation
		}
		p[i] = int(x.Int64())
	}
	return p, p.check()
}

func (p Permutation) check() error {
	slices.Sort(p[:])
	if p != (Permutation{1, 2, 3, 4}) {
		return errPermutation
	}
	return nil
}

// String returns the form "3,1,4,2".
func (p Permutation) String() string { return fmt.Sprintf("%d,%d,%d,%d", p[0], p[1], p[2], p[3]) }
