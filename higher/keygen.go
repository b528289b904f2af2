package higher

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"math/big"
	"sort"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/linear"
)

// DefaultBits returns the default size of a generated key. Above order 2 it lets
// any one entry determine a row of bytes, and makes an entry order+3 bytes long.
func DefaultBits(order int) int {
	if order == 2 {
		return unimod.DefaultKeyBits
	}
	return 8*order + 13
}

// GenerateKey draws U, a start vector and n from random, or from crypto/rand if
// that is nil. The largest entry of Mn has the given number of bits; zero means
// [DefaultBits]. From that size up, every column [Key.Separates] bytes.
//
// A larger key corrects more. It is no harder to break.
func GenerateKey(random io.Reader, order, bits int) (*Key, error) {
	if order < MinOrder || order > MaxOrder {
		return nil, errOrder(order)
	}
	if order == 2 {
		return fromOrder2(unimod.GenerateKey(random, unimod.FamilyUnimodular, bits))
	}
	bits = cmp.Or(bits, DefaultBits(order))
	if least := unimod.MinKeyBits + order; bits < least || bits > MaxBits(order) {
		return nil, fmt.Errorf("a key of %d bits is outside the limits at order %d, %d to %d", bits, order, least, MaxBits(order))
	}
	g := generator{random: cmp.Or(random, rand.Reader)}
	const attempts = 1000 // most succeed
	for range attempts {
		key := g.draw(order, bits)
		if g.err != nil {
			return nil, fmt.Errorf("reading random bytes: %w", g.err)
		}
		if key != nil && key.Bits() == bits && (bits < DefaultBits(order) || key.Separates(unimod.NewRange(1, 256))) {
			return key, nil
		}
	}
	return nil, fmt.Errorf("no usable key in %d draws: the source of randomness is not random", attempts)
}

// A generator draws integers and keeps the first error.
type generator struct {
	random io.Reader
	err    error
}

// upTo draws from 1 to most.
func (g *generator) upTo(most *big.Int) *big.Int {
	z := new(big.Int)
	if g.err == nil {
		if z, g.err = rand.Int(g.random, most); g.err != nil {
			z = new(big.Int)
		}
	}
	return z.Add(z, big.NewInt(1))
}

// draw returns a key of about the given size, or nil. A third of its bits come
// from Uⁿ and the rest from the start vector, so det Mn is large and almost no
// damaged row divides exactly.
func (g *generator) draw(k, bits int) *Key {
	// A companion matrix with no negative entry. Its dominant root is below 3,
	// which keeps the last column of Mn nearly as large as the first.
	u := linear.Zeros(k * k)
	for i := range k - 1 {
		u[i*k] = g.upTo(big.NewInt(2))
		if u[i*k+i+1].SetInt64(1); k > 4 && i > 0 {
			u[i*k].Sub(u[i*k], big.NewInt(1))
		}
	}
	if u[(k-1)*k].SetInt64(1); k > 4 {
		u[0].SetInt64(1)
	}
	n := max(sort.Search(2*bits, func(n int) bool { return power(u, n+k, bits/3) == nil }), 1)
	limit := new(big.Int)
	for _, z := range power(u, n+k-1, bits+2*k)[:k] {
		limit.Add(limit, z)
	}
	limit.Quo(new(big.Int).Lsh(big.NewInt(3), uint(bits-1)), limit).Add(limit, big.NewInt(1))
	start := make([]*big.Int, k)
	for i := range start {
		start[i] = g.upTo(limit)
	}
	key, _ := NewKey(u, start, n) // a singular or oversized key is drawn again
	return key
}

// Separates reports whether it can prove that no two rows of symbols in the range
// have the same ciphertext entry, in any column. One entry then determines its
// row, and any lost entries are recovered so long as each row keeps one.
func (k *Key) Separates(symbols unimod.Range) bool {
	width := new(big.Int).Sub(symbols.Max, symbols.Min)
	differences, zero := linear.Interval{Min: new(big.Int).Neg(width), Max: width}, new(big.Int)
	work := meter{left: unimod.DefaultMaxWork, cost: k.cost(symbols)}
	for j := range k.order {
		same := []linear.Bound{{A: linear.Column(k.mn, k.order, j), Interval: linear.Interval{Min: zero, Max: zero}}}
		for x := range linear.NewSystem(k.order, differences, same, work.spend).Points(same, work.spend) {
			if !linear.IsZero(x) {
				return false
			}
		}
	}
	return !work.out
}
