package higher

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// MaxBits returns the limit on the size of an entry of U, M0 or Mn, and of a
// symbol. It is [unimod.MaxKeyBits] at order 2, and falls as the order grows.
func MaxBits(order int) int { return 2 * unimod.MaxKeyBits / max(order, MinOrder) }

// A Key is a coding matrix Mn and the parameters that it came from. Keys are
// immutable. The errors of their constructors wrap those of package unimod.
//
// Only a key of order 2 can have a permutation: see [FromOrder2].
type Key struct {
	order, n int
	u, start Matrix // either may be nil
	m0, mn   Matrix
	det      *big.Int // of Mn
	adjugate Matrix   // of Mn
	two      *unimod.Key
}

// NewKey returns the key Mn = Uⁿ·M0. The last column of M0 is the start vector,
// and each other column is U times the one to its right.
func NewKey(u Matrix, start []*big.Int, n int) (*Key, error) {
	k, err := u.square("U")
	switch {
	case err != nil:
		return nil, err
	case len(start) != k || slices.Contains(start, nil):
		return nil, fmt.Errorf("U has order %d, so the start vector needs %d entries", k, k)
	case k == 2:
		return fromOrder2(unimod.NewKey(unimod.Matrix(u), start[0], start[1], n))
	}
	if err := checkSize(k, u, start); err != nil {
		return nil, err
	}
	m0, column := make(Matrix, k*k), linear.Clone(start)
	for j := k - 1; j >= 0; j-- {
		next := make([]*big.Int, k)
		for i := range k {
			m0[i*k+j], next[i] = column[i], linear.Dot(u[i*k:][:k], column)
		}
		column = next
	}
	return raise(linear.Clone(u), linear.Clone(start), m0, n)
}

// QP returns Stakhov's key Q_pⁿ, of order p+1. Q_p has ones above its diagonal,
// and at both ends of its first column. Q_1 is the golden matrix.
func QP(p, n int) (*Key, error) {
	k := p + 1
	if k < MinOrder || k > MaxOrder {
		return nil, fmt.Errorf("p is %d, and must be from %d to %d", p, MinOrder-1, MaxOrder-1)
	}
	u := linear.Zeros(k * k)
	for i := range p {
		u[i*k+i+1].SetInt64(1)
	}
	u[0].SetInt64(1)
	u[p*k].SetInt64(1)
	return NewKey(u, linear.Identity(k)[p*k:], n) // which makes M0 the identity
}

// Bonacci returns the nth power of the k-bonacci matrix, which has ones in its
// first row and below its diagonal. Order 3 is the tribonacci matrix.
func Bonacci(order, n int) (*Key, error) {
	if order < MinOrder || order > MaxOrder {
		return nil, errOrder(order)
	}
	if order == 2 {
		return QP(1, n)
	}
	u := linear.Zeros(order * order)
	for i := range order {
		u[i].SetInt64(1)
		if i > 0 {
			u[i*order+i-1].SetInt64(1)
		}
	}
	return raise(u, nil, linear.Identity(order), n)
}

// MatrixKey returns the key whose coding matrix is m. Any invertible matrix will do.
func MatrixKey(m Matrix) (*Key, error) {
	k, err := m.square("the coding matrix")
	if err != nil {
		return nil, err
	}
	if err := checkSize(k, m); err != nil {
		return nil, err
	}
	if m.Det().Sign() == 0 {
		return nil, fmt.Errorf("%w: here M0 is the coding matrix itself", unimod.ErrSingular)
	}
	if k == 2 { // with n = 0 the recurrence is never applied, so any will do
		return fromOrder2(unimod.NewRecurrenceKey(big.NewInt(1), -1, unimod.Matrix(m), 0))
	}
	m = linear.Clone(m)
	return (&Key{m0: m, mn: m}).finish(), nil
}

// FromOrder2 returns key as a Key of order 2. It keeps the permutation, which
// messages and key files use. The methods here take P as it is multiplied.
func FromOrder2(key *unimod.Key) *Key {
	m0, mn := key.M0(), key.Mn()
	k := &Key{n: key.N(), m0: m0[:], mn: mn[:], two: key}
	if u, ok := key.U(); ok {
		k.u, k.start = u[:], Matrix{m0[1], m0[3]}
	}
	return k.finish()
}

func fromOrder2(key *unimod.Key, err error) (*Key, error) {
	if err != nil {
		return nil, err
	}
	return FromOrder2(key), nil
}

// raise returns the key Uⁿ·m0, of order 3 or more. It keeps its arguments.
func raise(u, start, m0 Matrix, n int) (*Key, error) {
	k := u.Order()
	if err := checkSize(k, u, m0); err != nil {
		return nil, err
	}
	switch d := u.Det(); {
	case d.CmpAbs(big.NewInt(1)) != 0:
		return nil, fmt.Errorf("%w: det U is %s, and must be 1 or -1", unimod.ErrNotUnimodular, notation.Short(d))
	case n < 0:
		return nil, fmt.Errorf("the power n is %d, and must not be negative", n)
	case n > unimod.MaxPower:
		return nil, fmt.Errorf("%w: n is %d, and the limit is %d", unimod.ErrTooLarge, n, unimod.MaxPower)
	case m0.Det().Sign() == 0:
		return nil, fmt.Errorf("%w: the start vector and its images under U are not independent", unimod.ErrSingular)
	}
	// Uⁿ = Mn·M0⁻¹, so a key within the limit has a Uⁿ within about k times the limit.
	un := power(u, n, k*(MaxBits(k)+3))
	if un != nil {
		if mn := linear.Mul(un, m0, k); linear.BitLen(mn) <= MaxBits(k) {
			return (&Key{n: n, u: u, start: start, m0: m0, mn: mn}).finish(), nil
		}
	}
	return nil, fmt.Errorf("%w: at n = %d the entries of Mn pass the limit of %d bits", unimod.ErrTooLarge, n, MaxBits(k))
}

// power returns uⁿ, or nil as soon as an entry has more than maxBits bits.
func power(u Matrix, n, maxBits int) Matrix {
	k := u.Order()
	z := linear.Identity(k)
	for i := bits.Len(uint(n)) - 1; i >= 0; i-- {
		if z = linear.Mul(z, z, k); n>>i&1 == 1 {
			z = linear.Mul(z, u, k)
		}
		if linear.BitLen(z) > maxBits {
			return nil
		}
	}
	return z
}

// finish derives the rest from Mn.
func (k *Key) finish() *Key {
	k.order = k.mn.Order()
	k.det, k.adjugate = k.mn.Det(), linear.Adjugate(k.mn, k.order)
	return k
}

func checkSize(order int, parts ...[]*big.Int) error {
	if size := linear.BitLen(slices.Concat(parts...)); size > MaxBits(order) {
		return fmt.Errorf("%w: it has an entry of %d bits, and the limit is %d at order %d", unimod.ErrTooLarge, size, MaxBits(order), order)
	}
	return nil
}

func errOrder(order int) error {
	return fmt.Errorf("the order is %d, and must be from %d to %d", order, MinOrder, MaxOrder)
}

// WithPower returns the key that has k's U and M0, and the power n.
func (k *Key) WithPower(n int) (*Key, error) {
	switch {
	case k.two == nil && k.u == nil:
		return nil, errors.New("the key is a coding matrix alone, and has no U to raise to a power")
	case k.two == nil:
		return raise(k.u, k.start, k.m0, n)
	}
	two, err := unimod.NewRecurrenceKey(k.two.T(), k.two.D(), k.two.M0(), n)
	if k.u != nil {
		two, err = unimod.NewKey(unimod.Matrix(k.u), k.start[0], k.start[1], n)
	}
	if err != nil {
		return nil, err
	}
	return fromOrder2(two.WithPermutation(k.two.Permutation()))
}

// Order returns the number of rows, and of columns, in a block.
func (k *Key) Order() int { return k.order }

// Order2 returns the same key for package unimod, or nil unless the order is 2.
func (k *Key) Order2() *unimod.Key { return k.two }

// U returns the unimodular matrix, or nil if the key was given without one.
func (k *Key) U() Matrix { return linear.Clone(k.u) }

// Start returns the start vector, or nil if the key was given without one.
func (k *Key) Start() []*big.Int { return linear.Clone(k.start) }

// M0 returns the initial matrix.
func (k *Key) M0() Matrix { return linear.Clone(k.m0) }

// Mn returns the coding matrix.
func (k *Key) Mn() Matrix { return linear.Clone(k.mn) }

// N returns the power n.
func (k *Key) N() int { return k.n }

// Bits returns the size of the largest entry of Mn.
func (k *Key) Bits() int { return linear.BitLen(k.mn) }

// EntryRange returns the least and greatest ciphertext entry in a column, counted
// from 0, when the symbols lie in the given range.
func (k *Key) EntryRange(column int, symbols unimod.Range) unimod.Range {
	r := unimod.NewRange(0, 0)
	for _, e := range linear.Column(k.mn, k.order, column) {
		lo, hi := new(big.Int).Mul(e, symbols.Min), new(big.Int).Mul(e, symbols.Max)
		if e.Sign() < 0 {
			lo, hi = hi, lo
		}
		r.Min.Add(r.Min, lo)
		r.Max.Add(r.Max, hi)
	}
	return r
}
