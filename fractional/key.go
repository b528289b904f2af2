// Package fractional implements the "generalized" golden and k-golden ciphers,
// whose exponent need not be whole, and the attack that recovers it. Sergiy
// Koshkin and Taylor Styers mention both in "From Golden to Unimodular
// Cryptography". The ciphers are for study: one known block reveals the key.
//
// With σ = (k + √(k²+4))/2, the hyperbolic Fibonacci functions are
//
//	s(x) = (σˣ − σ⁻ˣ)/√(k²+4)
//	c(x) = (σˣ + σ⁻ˣ)/√(k²+4)
//
// and a [Family] arranges them as a coding matrix M. The plaintext P is a matrix
// of integers, but C = P·M is irrational, and is sent as rounded decimals. Where
// that rounding could change the plaintext or defeat the determinant check, the
// package fails with [ErrPrecision].
package fractional

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/unimod-go/unimod/internal/study/notation"
)

// Limits on the decimals.
const (
	MaxPlaces      = 255 // of a ciphertext entry
	MaxPowerPlaces = 30  // of the exponent x
)

// maxEntryBits is the size of the largest entry of M that MaxPlaces can serve.
const maxEntryBits = 840

// The reasons for which an operation fails. Errors wrap them and add the figures.
var (
	ErrPrecision = errors.New("rounding would corrupt the result")
	ErrDamaged   = errors.New("the block is damaged, or the key is wrong")
	ErrNoKey     = errors.New("the block does not determine a key")
)

// A Family is one of the two ways to continue the powers of Q = k,1,1,0.
type Family string

// The families. For whole x they give Q²ˣ and Q²ˣ⁺¹.
const (
	Even Family = "even" // c(2x+1), s(2x), s(2x), c(2x−1), with determinant 1
	Odd  Family = "odd"  // s(2x+2), c(2x+1), c(2x+1), s(2x), with determinant −1
)

// A Key is k, the exponent x and the family. It is immutable.
type Key struct {
	k      int64
	x      *big.Int // times 10^places
	places uint8
	family Family
}

// NewKey returns a key. The golden cipher has k = 1. The exponent x is a decimal
// such as "2.718", and not negative; it is taken exactly as written.
func NewKey(k int64, x string, family Family) (*Key, error) {
	scaled, places, err := notation.Decimal(x)
	if err != nil {
		return nil, fmt.Errorf("the exponent: %w", err)
	}
	return newKey(k, scaled, places, family)
}

func newKey(k int64, x *big.Int, places uint8, family Family) (*Key, error) {
	for ten := big.NewInt(10); places > 0 && new(big.Int).Rem(x, ten).Sign() == 0; places-- {
		x = new(big.Int).Quo(x, ten)
	}
	key := &Key{k, x, places, family}
	switch {
	case k < 1:
		return nil, fmt.Errorf("k is %d, and must be at least 1", k)
	case family != Even && family != Odd:
		return nil, fmt.Errorf("unknown family %q: use even or odd", family)
	case x.Sign() < 0:
		return nil, errors.New("the exponent is negative")
	case places > MaxPowerPlaces:
		return nil, fmt.Errorf("the exponent has %d decimal places, and the limit is %d", places, MaxPowerPlaces)
	// σ² > 2, so the first test only keeps the second from overflowing.
	case new(big.Int).Quo(x, pow10(int(places))).Cmp(big.NewInt(maxEntryBits)) > 0 || key.entryBits() > maxEntryBits:
		return nil, fmt.Errorf("%w: k and the exponent are so large that %d decimal places would not be enough",
			ErrPrecision, MaxPlaces)
	}
	return key, nil
}

// K returns k.
func (key *Key) K() int64 { return key.k }

// X returns the exponent as a decimal, without trailing zeros.
func (key *Key) X() string { return decimal(key.x, key.places) }

// Family returns the family.
func (key *Key) Family() Family { return key.family }

// Det returns the determinant of the coding matrix: 1 or −1.
func (key *Key) Det() int {
	if key.family == Odd {
		return -1
	}
	return 1
}

// String returns the form "k = 1, x = 2.5, even".
func (key *Key) String() string {
	return fmt.Sprintf("k = %d, x = %s, %s", key.k, key.X(), key.family)
}

// whole reports whether M is a matrix of integers, so that nothing is rounded.
func (key *Key) whole() bool { return key.places == 0 }

// entryBits bounds the size of the entries of M.
func (key *Key) entryBits() int {
	// None exceeds σ^(2x+2), and log σ = asinh(k/2).
	x, _ := new(big.Rat).SetFrac(key.x, pow10(int(key.places))).Float64()
	return int((2*x+2)*math.Asinh(float64(key.k)/2)/math.Ln2) + 2
}
