package higher

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// The least and the greatest order.
const (
	MinOrder = 2
	MaxOrder = 8
)

// A Matrix is integers, row by row. A key's order gives the length of a row. In
// a received [Block] a nil entry is one known to be lost.
type Matrix []*big.Int

// NewMatrix returns the matrix with the given entries, row by row.
func NewMatrix(entries ...int64) Matrix {
	m := make(Matrix, len(entries))
	for i, e := range entries {
		m[i] = big.NewInt(e)
	}
	return m
}

// Order returns k if m has k² entries, for k from MinOrder to MaxOrder, and
// otherwise 0.
func (m Matrix) Order() int {
	for k := MinOrder; k <= MaxOrder; k++ {
		if k*k == len(m) {
			return k
		}
	}
	return 0
}

// Complete reports whether no entry is nil.
func (m Matrix) Complete() bool { return !slices.Contains(m, nil) }

// Det returns the determinant, or nil if m has no order or is not complete.
func (m Matrix) Det() *big.Int {
	if m.Order() == 0 || !m.Complete() {
		return nil
	}
	return linear.Det(m, m.Order())
}

// Equal reports whether m and n have the same entries, and lack the same ones.
func (m Matrix) Equal(n Matrix) bool { return linear.Equal(m, n) }

// String returns the form "a,b,c,…", with "?" for a nil entry.
func (m Matrix) String() string { return notation.Join(m) }

// square returns the order of m, or says why it has none.
func (m Matrix) square(name string) (int, error) {
	switch {
	case m.Order() == 0:
		return 0, fmt.Errorf("%s has %d entries, and must have 4, 9, 16, 25, 36, 49 or 64", name, len(m))
	case !m.Complete():
		return 0, fmt.Errorf("%s lacks an entry", name)
	}
	return m.Order(), nil
}
