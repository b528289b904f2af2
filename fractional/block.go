package fractional

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// AutoPlaces asks [Key.Encrypt] for as many decimal places as the block needs.
const AutoPlaces = -1

const (
	// sparePlaces are added to those needed, so that damage is noticed.
	sparePlaces = 6
	// maxScaledBits is the size of the largest entry that a Block or a plaintext
	// may have. Encrypt stays far below it.
	maxScaledBits = 4096
)

// A Block is a ciphertext in decimals, and its check number.
type Block struct {
	// Scaled holds the entries of C times 10^Places, rounded to integers.
	Scaled unimod.Matrix
	Places uint8
	Det    *big.Int // det P, or nil if it was not sent
}

// ParseBlock reads four decimals, row by row, such as "8.52,5.23,0,0". An entry
// with fewer places than another is taken to end in zeros.
func ParseBlock(s string) (Block, error) {
	// Without their points the entries are integers, however they were typed.
	digits, err := notation.Ints(strings.ReplaceAll(s, ".", ""), 4)
	numbers := strings.FieldsFunc(s, func(r rune) bool { return r != '.' && !unicode.IsDigit(r) })
	if err != nil || len(numbers) != 4 {
		return Block{}, errors.New("a block is four decimals such as 8.52,5.23,0,0, with points and no exponents")
	}
	var b Block
	var places [4]uint8
	for i, number := range numbers {
		if _, places[i], err = notation.Decimal(number); err != nil {
			return Block{}, err
		}
		b.Places = max(b.Places, places[i])
	}
	for i, z := range digits {
		b.Scaled[i] = z.Mul(z, pow10(int(b.Places-places[i])))
	}
	return b, nil
}

// Entries returns the entries of C as decimals. The block must be complete.
func (b Block) Entries() (entries [4]string) {
	for i, z := range b.Scaled {
		entries[i] = decimal(z, b.Places)
	}
	return entries
}

// String returns the form that [ParseBlock] reads.
func (b Block) String() string {
	entries := b.Entries()
	return strings.Join(entries[:], ",")
}

func checkMatrix(m unimod.Matrix) error {
	if !m.Complete() {
		return errors.New("the fractional-power cipher needs all four entries")
	}
	if bits := matrixBits(m); bits > maxScaledBits {
		return fmt.Errorf("an entry has %d bits, and the limit is %d", bits, maxScaledBits)
	}
	return nil
}

// Encrypt returns C = P·M to the given number of decimal places, with det P. It
// fails with [ErrPrecision] if those are too few to decrypt the block and check
// its determinant.
func (key *Key) Encrypt(p unimod.Matrix, places int) (Block, error) {
	if err := checkMatrix(p); err != nil {
		return Block{}, err
	}
	if places < AutoPlaces || places > MaxPlaces {
		return Block{}, fmt.Errorf("%d decimal places are outside the limits, 0 to %d", places, MaxPlaces)
	}
	need := max(key.placesToDecrypt(), key.placesToCheck(key.encrypt(p, 0)))
	if places == AutoPlaces {
		// Enough also for the block to tell this key from any other as short.
		places = max(need, key.placesToInvert()) + sparePlaces + int(key.places) + len(strconv.FormatInt(key.k, 10)) - 1
		places = min(places, MaxPlaces)
	}
	if places < need {
		return Block{}, tooFewPlaces(places, need)
	}
	b := key.encrypt(p, uint8(places))
	b.Det = p.Det()
	return b, nil
}

func (key *Key) encrypt(p unimod.Matrix, places uint8) Block {
	return encryptIn(newBase(key.k, key.entryBits()+matrixBits(p)+4*int(places)), key, p, places)
}

func encryptIn(b *base, key *Key, p unimod.Matrix, places uint8) Block {
	return Block{Scaled: b.product(p, b.matrix(key), b.float(pow10(int(places)))), Places: places}
}

// Decrypt returns the matrix of integers that encrypts to b, within one unit of
// the last place. It fails with [ErrDamaged] if there is none or if det P
// disagrees, and with [ErrPrecision] if b has too few places to tell.
//
// It cannot always notice a wrong key: if x is off by a whole number, the result
// is another matrix of integers with the same determinant.
func (key *Key) Decrypt(b Block) (unimod.Matrix, error) {
	if err := checkMatrix(b.Scaled); err != nil {
		return unimod.Matrix{}, err
	}
	if need := key.placesToDecrypt(); int(b.Places) < need {
		return unimod.Matrix{}, tooFewPlaces(int(b.Places), need)
	}
	r := newBase(key.k, 2*key.entryBits()+matrixBits(b.Scaled)+4*int(b.Places))
	m := r.matrix(key)
	adjugate := [4]*big.Float{m[3], r.zero().Neg(m[1]), r.zero().Neg(m[2]), m[0]}
	p := r.product(b.Scaled, adjugate, r.quo(big.NewFloat(float64(key.Det())), r.float(pow10(int(b.Places)))))
	if !key.near(encryptIn(r, key, p, b.Places), b) {
		return unimod.Matrix{}, fmt.Errorf("%w: C·M⁻¹ is not a matrix of integers", ErrDamaged)
	}
	if b.Det != nil && b.Det.Cmp(p.Det()) != 0 {
		return unimod.Matrix{}, fmt.Errorf("%w: det P would be %s, not %s", ErrDamaged, notation.Short(p.Det()), notation.Short(b.Det))
	}
	return p, nil
}

// CheckDet applies the determinant check, det C = ±det P, allowing for the
// rounding of C. It fails with [ErrDamaged] if they differ by more, and with
// [ErrPrecision] if the allowance could hide a difference of 1.
func (key *Key) CheckDet(b Block) error {
	if err := checkMatrix(b.Scaled); err != nil {
		return err
	}
	if b.Det == nil {
		return errors.New("the block has no check number")
	}
	// In units of 10^(−2·Places), moving each entry by a unit of its last place
	// moves the determinant by at most the sum of the entries, plus 2.
	scale := pow10(2 * int(b.Places))
	allowance := new(big.Int)
	if !key.whole() {
		allowance.Add(sumAbs(b.Scaled), big.NewInt(2))
	}
	want := new(big.Int).Mul(b.Det, big.NewInt(int64(key.Det())))
	got := b.Scaled.Det()
	if miss := new(big.Int).Sub(got, new(big.Int).Mul(want, scale)); miss.CmpAbs(allowance) > 0 {
		return fmt.Errorf("%w: det C is about %s, not %s", ErrDamaged,
			new(big.Float).SetRat(new(big.Rat).SetFrac(got, scale)).Text('g', 12), notation.Short(want))
	}
	if allowance.Lsh(allowance, 1).Cmp(scale) >= 0 {
		return tooFewPlaces(int(b.Places), key.placesToCheck(b))
	}
	return nil
}

// near reports whether two blocks with the same places agree but for rounding.
func (key *Key) near(a, b Block) bool {
	for i := range a.Scaled {
		bits := new(big.Int).Sub(a.Scaled[i], b.Scaled[i]).BitLen()
		if bits > 1 || bits == 1 && key.whole() {
			return false
		}
	}
	return true
}

// placesToDecrypt returns the fewest places with which Decrypt is sure.
func (key *Key) placesToDecrypt() int {
	if key.whole() {
		return 0
	}
	return key.placesToInvert()
}

// placesToInvert returns the places at which an error of a unit and a half in
// each entry moves C·M⁻¹ by less than a half. M's top row is the larger.
func (key *Key) placesToInvert() int {
	m := newBase(key.k, 64).matrix(key)
	top, _ := new(big.Float).Add(m[0], m[1]).Int(nil)
	return len(top.Mul(top.Add(top, big.NewInt(1)), big.NewInt(3)).String())
}

// placesToCheck returns places at which the allowance of CheckDet is below a half.
func (key *Key) placesToCheck(b Block) int {
	if key.whole() {
		return 0
	}
	sum := sumAbs(b.Scaled)
	sum.Add(sum.Quo(sum, pow10(int(b.Places))), big.NewInt(6))
	return len(sum.Lsh(sum, 1).String())
}

func sumAbs(m unimod.Matrix) *big.Int {
	sum := new(big.Int)
	for _, z := range m {
		sum.Add(sum, new(big.Int).Abs(z))
	}
	return sum
}

func tooFewPlaces(places, need int) error {
	if need > MaxPlaces {
		return fmt.Errorf("%w: this key and block need %d decimal places, and the limit is %d", ErrPrecision, need, MaxPlaces)
	}
	return fmt.Errorf("%w: this key and block need %d decimal places, not %d", ErrPrecision, need, places)
}
