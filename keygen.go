package unimod

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"math/big"

	"github.com/unimod-go/unimod/internal/linear"
)

// A Family is a kind of key.
type Family string

// The families that GenerateKey draws from.
const (
	FamilyUnimodular Family = "unimodular" // random U, start vector and n
	FamilyGolden     Family = "golden"     // random n
	FamilyKGolden    Family = "k-golden"   // random k and n
)

const (
	// DefaultKeyBits is the largest size at which symbols of up to 2²⁴ encrypt to
	// entries that fit 64 bits.
	DefaultKeyBits = 39
	// MinKeyBits is the smallest size that GenerateKey accepts.
	MinKeyBits = 8

	wideSymbolBits = 24
	// Entries of distinct rows are at least this far apart under a generated
	// key. In the first column it exceeds 2⁶⁴/10¹⁶, so that a ratio of 17 digits
	// tells any two rows apart.
	firstColumnGap  = 2048
	secondColumnGap = 1024
)

// GenerateKey draws a key and a permutation from random, or from crypto/rand if
// that is nil. No entry of Mn has more than bits bits, and in the unimodular
// family the largest has exactly that many; zero means [DefaultKeyBits].
//
// A larger key corrects more. It is no harder to break.
func GenerateKey(random io.Reader, family Family, bits int) (*Key, error) {
	bits = cmp.Or(bits, DefaultKeyBits)
	if bits < MinKeyBits || bits > MaxKeyBits {
		return nil, fmt.Errorf("a key of %d bits is outside the limits, %d to %d", bits, MinKeyBits, MaxKeyBits)
	}
	if random == nil {
		random = rand.Reader
	}
	g := &generator{random: random}
	var key *Key
	var err error
	switch family {
	case FamilyUnimodular:
		key, err = g.unimodular(bits)
	case FamilyGolden:
		key, err = Golden(largestPower(NewMatrix(1, 1, 1, 0), bits) - g.intn(bits/4))
	case FamilyKGolden:
		u := NewMatrix(int64(2+g.intn(min(bits/4, 8))), 1, 1, 0)
		key, err = KGolden(u[0], largestPower(u, bits)-g.intn(1+bits/16))
	default:
		return nil, fmt.Errorf("unknown key family %q: use unimodular, golden or k-golden", family)
	}
	perm := Permutation{1, 2, 3, 4}
	for i := 3; i > 0; i-- {
		j := g.intn(i + 1)
		perm[i], perm[j] = perm[j], perm[i]
	}
	if g.err != nil {
		return nil, fmt.Errorf("reading random bytes: %w", g.err)
	}
	if err != nil {
		return nil, err
	}
	return key.WithPermutation(perm)
}

// A generator draws integers and keeps the first error.
type generator struct {
	random io.Reader
	err    error
}

func (g *generator) below(n *big.Int) *big.Int {
	if g.err == nil {
		var z *big.Int
		if z, g.err = rand.Int(g.random, n); g.err == nil {
			return z
		}
	}
	return new(big.Int)
}

func (g *generator) intn(n int) int { return int(g.below(big.NewInt(int64(n))).Int64()) }

// unimodular draws keys until one has the right size and is well spaced. About
// half of the bits come from Uⁿ and the rest from the start vector, so μ is
// large and almost no damaged row divides exactly.
func (g *generator) unimodular(bits int) (*Key, error) {
	const attempts = 10_000 // about one draw in ten succeeds
	for i := 0; i < attempts && g.err == nil; i++ {
		// Products of k,1,1,0 have determinant ±1 and no negative entry. φ stays
		// small, which keeps the second column nearly as large as the first.
		u := NewMatrix(1, 0, 0, 1)
		for range 2 + g.intn(2) {
			u = u.Mul(NewMatrix(int64(1+g.intn(3)), 1, 1, 0))
		}
		n := max(largestPower(u, bits/3+g.intn(bits/3)), 1)
		un, _ := power(u, n+1, 2*MaxKeyBits)
		limit := plus(linear.FloorDiv(pow2(bits), add(un[0], un[1])), 1)
		a0, b0 := plus(g.below(limit), 1), plus(g.below(limit), 1)
		if key, err := NewKey(u, a0, b0, n); err == nil && key.Bits() == bits && key.wellSpaced() {
			return key, nil
		}
	}
	return nil, fmt.Errorf("no usable key in %d draws: the source of randomness is not random", attempts)
}

// wellSpaced reports whether the columns have no common factor and, from
// DefaultKeyBits up, whether neither a small error nor a flipped bit can turn
// an entry into that of another row of 24-bit symbols.
func (k *Key) wellSpaced() bool {
	const span = 1<<wideSymbolBits - 1
	differences := NewRange(-span, span)
	for i, f := range k.columns() {
		if f.g.BitLen() != 1 {
			return false
		}
		if k.Bits() < DefaultKeyBits {
			continue
		}
		for range f.strip(NewRange(1, [2]int64{firstColumnGap, secondColumnGap}[i]-1), differences) {
			return false
		}
		// Past 128 bits a coincidence is too unlikely to look for.
		for bit := range min(k.Bits()+wideSymbolBits+1, 128) {
			if !f.solve(pow2(bit), differences).empty() {
				return false
			}
		}
	}
	return true
}

// largestPower returns the largest n for which uⁿ fits the given size. The
// entries of uⁿ must grow with n.
func largestPower(u Matrix, bits int) int {
	n := 0
	for step := 2 * MaxKeyBits; step > 0; step /= 2 {
		if _, ok := power(u, n+step, bits); ok {
			n += step
		}
	}
	return n
}
