package unimod

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"

	"github.com/unimod-go/unimod/internal/study/notation"
)

// Limits on a key. They keep every operation quick.
const (
	MaxKeyBits = 8192      // the size of any entry of U, M0 or Mn
	MaxPower   = 1_000_000 // n
)

// The reasons for which a key is refused. Errors wrap them and add the figures.
var (
	ErrNotUnimodular = errors.New("the key is not unimodular")
	ErrSingular      = errors.New("μ = det M0 is 0, so nothing could be decrypted")
	ErrTooLarge      = errors.New("the key is too large")

	errPermutation = errors.New("a permutation must hold each of 1, 2, 3 and 4 once")
)

// A Key is a coding matrix Mn, the parameters that it came from, and a
// permutation. Keys are immutable. The constructors give the permutation
// 1,2,3,4; see [Key.WithPermutation].
type Key struct {
	u      Matrix // all nil in the (t, d, M0) form
	t      *big.Int
	d, n   int
	m0, mn Matrix
	det    *big.Int // det Mn = μ·dⁿ
	perm   Permutation
}

// NewKey returns the key Mn = Uⁿ·M0 of Theorem 2. The right column of M0 is the
// start vector (a0, b0), and its left column is U times that.
func NewKey(u Matrix, a0, b0 *big.Int, n int) (*Key, error) {
	if !u.Complete() || a0 == nil || b0 == nil {
		return nil, errors.New("the key needs every entry of U and of the start vector")
	}
	if size := max(u.bitLen(), a0.BitLen(), b0.BitLen()); size > MaxKeyBits {
		return nil, errEntrySize(size)
	}
	d := u.Det()
	if d.CmpAbs(big.NewInt(1)) != 0 {
		return nil, fmt.Errorf("%w: det U is %s, and must be 1 or -1", ErrNotUnimodular, notation.Short(d))
	}
	m0 := Matrix{dot(u[0], a0, u[1], b0), a0, dot(u[2], a0, u[3], b0), b0}
	k, err := NewRecurrenceKey(add(u[0], u[3]), d.Sign(), m0, n)
	if errors.Is(err, ErrSingular) {
		return nil, fmt.Errorf("%w: the start vector is zero or an eigenvector of U", err)
	}
	if err != nil {
		return nil, err
	}
	k.u = u.clone()
	return k, nil
}

// NewRecurrenceKey returns the key Mn = M0·Sⁿ with S = t,1,−d,0: both rows of m0
// continue by x(n+1) = t·x(n) − d·x(n−1). With n = 0 it makes a key of any
// invertible matrix.
func NewRecurrenceKey(t *big.Int, d int, m0 Matrix, n int) (*Key, error) {
	switch {
	case t == nil || !m0.Complete():
		return nil, errors.New("the key needs t and every entry of M0")
	case d != 1 && d != -1:
		return nil, fmt.Errorf("%w: d is %d, and must be 1 or -1", ErrNotUnimodular, d)
	case n < 0:
		return nil, fmt.Errorf("the power n is %d, and must not be negative", n)
	case n > MaxPower:
		return nil, fmt.Errorf("%w: n is %d, and the limit is %d", ErrTooLarge, n, MaxPower)
	}
	if size := max(t.BitLen(), m0.bitLen()); size > MaxKeyBits {
		return nil, errEntrySize(size)
	}
	if m0.Det().Sign() == 0 {
		return nil, ErrSingular
	}
	s := NewMatrix(0, 1, int64(-d), 0)
	s[0] = t
	// Sⁿ = M0⁻¹·Mn, so a key within the limit has an Sⁿ within twice the limit.
	sn, ok := power(s, n, 2*MaxKeyBits+1)
	mn := m0.Mul(sn)
	if !ok || mn.bitLen() > MaxKeyBits {
		return nil, fmt.Errorf("%w: at n = %d the entries of Mn pass the limit of %d bits", ErrTooLarge, n, MaxKeyBits)
	}
	return &Key{t: clone(t), d: d, n: n, m0: m0.clone(), mn: mn, det: mn.Det(), perm: Permutation{1, 2, 3, 4}}, nil
}

func errEntrySize(size int) error {
	return fmt.Errorf("%w: it has an entry of %d bits, and the limit is %d", ErrTooLarge, size, MaxKeyBits)
}

// power returns mⁿ by repeated squaring. It stops, and reports false, as soon
// as an entry has more than maxBits bits.
func power(m Matrix, n, maxBits int) (Matrix, bool) {
	z := NewMatrix(1, 0, 0, 1)
	for i := bits.Len(uint(n)) - 1; i >= 0; i-- {
		z = z.Mul(z)
		if n>>i&1 == 1 {
			z = z.Mul(m)
		}
		if z.bitLen() > maxBits {
			return z, false
		}
	}
	return z, true
}

// Golden returns Stakhov's golden key Qⁿ, whose entries are Fibonacci numbers.
func Golden(n int) (*Key, error) { return KGolden(big.NewInt(1), n) }

// KGolden returns the k-golden key, the nth power of k,1,1,0, for k ≥ 1.
func KGolden(k *big.Int, n int) (*Key, error) {
	if k == nil || k.Sign() <= 0 {
		return nil, errors.New("a k-golden key needs k ≥ 1")
	}
	u := NewMatrix(0, 1, 1, 0)
	u[0] = k
	return NewKey(u, big.NewInt(0), big.NewInt(1), n)
}

// Cat returns the key of the paper's examples: Arnold's cat matrix U = 2,1,1,1
// with the start vector (0, 1).
func Cat(n int) (*Key, error) {
	return NewKey(NewMatrix(2, 1, 1, 1), big.NewInt(0), big.NewInt(1), n)
}

// WithPermutation returns the key that has k's matrix and the permutation p.
func (k *Key) WithPermutation(p Permutation) (*Key, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	c := *k
	c.perm = p
	return &c, nil
}

// U returns the unimodular matrix. A key in the (t, d, M0) form has none.
func (k *Key) U() (u Matrix, ok bool) { return k.u.clone(), k.u.Complete() }

// M0 returns the initial matrix. Its right column is the start vector.
func (k *Key) M0() Matrix { return k.m0.clone() }

// Mn returns the coding matrix.
func (k *Key) Mn() Matrix { return k.mn.clone() }

// N returns the power n.
func (k *Key) N() int { return k.n }

// T returns t, the trace of U.
func (k *Key) T() *big.Int { return clone(k.t) }

// D returns d, the determinant of U: 1 or −1.
func (k *Key) D() int { return k.d }

// Mu returns μ, the determinant of M0.
func (k *Key) Mu() *big.Int { return k.m0.Det() }

// Bits returns the size of the largest entry of Mn.
func (k *Key) Bits() int { return k.mn.bitLen() }

// Permutation returns the order in which symbols are placed in P.
func (k *Key) Permutation() Permutation { return k.perm }

// Equivalent reports whether k and other have the same Mn and permutation, and
// so encrypt alike.
func (k *Key) Equivalent(other *Key) bool { return k.perm == other.perm && k.mn.Equal(other.mn) }

// Place arranges four consecutive symbols as a plaintext matrix.
func (k *Key) Place(symbols [4]*big.Int) (p Matrix) {
	for i, from := range k.perm {
		p[i] = symbols[from-1]
	}
	return p
}

// Symbols is the inverse of [Key.Place].
func (k *Key) Symbols(p Matrix) (symbols [4]*big.Int) {
	for i, from := range k.perm {
		symbols[from-1] = p[i]
	}
	return symbols
}
