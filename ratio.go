package unimod

import (
	"math"
	"math/big"

	"github.com/unimod-go/unimod/internal/study/notation"
)

// RatioDigits is the number of significant digits that [Key.Encrypt] gives the
// column ratio.
const RatioDigits = 17

// A Ratio is the column ratio as a decimal, Scaled·10^−Places. It states that
// c21/c11 rounds to it at that many places, ties included: 0.9 allows 0.85 to
// 0.95, and 0.90 allows 0.895 to 0.905. The zero Ratio is absent.
type Ratio struct {
	Scaled *big.Int
	Places uint8
}

// ParseRatio reads a decimal such as "0.9". Trailing zeros count as precision.
func ParseRatio(s string) (Ratio, error) {
	scaled, places, err := notation.Decimal(s)
	return Ratio{scaled, places}, err
}

// RoundRatio returns c21/c11 to the given number of decimal places, with ties
// away from zero. It is absent where c11 = 0, or either entry is lost.
func RoundRatio(c Matrix, places uint8) Ratio {
	if !hasRatio(c) {
		return Ratio{}
	}
	den := abs(c[0])
	q := mul(c[2], pow10(int(places)))
	q.Abs(q).Lsh(q, 1).Add(q, den).Quo(q, den.Lsh(den, 1))
	if c[0].Sign()*c[2].Sign() < 0 {
		q.Neg(q)
	}
	return Ratio{q, places}
}

// SignificantRatio is like [RoundRatio], with the fewest places (up to 255) at
// which |c21/c11|·10^places reaches 10^(digits−1). Zero gets digits−1 places.
func SignificantRatio(c Matrix, digits uint8) Ratio {
	if !hasRatio(c) {
		return Ratio{}
	}
	whole := max(int(digits), 1) - 1
	if c[2].Sign() == 0 {
		return RoundRatio(c, uint8(whole))
	}
	// Start from an underestimate: |c21/c11| < 2^e, and 0.30 < log₁₀2 < 0.31.
	e := c[2].BitLen() - c[0].BitLen() + 1
	places := min(max(whole-max(e*31, e*30)/100-1, 0), math.MaxUint8)
	have, want := mul(c[2], pow10(places)), mul(c[0], pow10(whole))
	for ; places < math.MaxUint8 && have.CmpAbs(want) < 0; places++ {
		have.Mul(have, big.NewInt(10))
	}
	return RoundRatio(c, uint8(places))
}

func hasRatio(c Matrix) bool { return c[0] != nil && c[2] != nil && c[0].Sign() != 0 }

// Present reports whether r holds a value.
func (r Ratio) Present() bool { return r.Scaled != nil }

// Matches reports whether r is present and c21/c11 rounds to it.
func (r Ratio) Matches(c Matrix) bool {
	if !r.Present() || !hasRatio(c) {
		return false
	}
	gap := cross(c[2], pow10(int(r.Places)), r.Scaled, c[0])
	return gap.Lsh(gap, 1).CmpAbs(c[0]) <= 0
}

// Bounds returns the least and greatest c21/c11 that r allows, or nil for both
// if it is absent.
func (r Ratio) Bounds() (lo, hi *big.Rat) {
	if !r.Present() {
		return nil, nil
	}
	l, h, den := r.fractions()
	return new(big.Rat).SetFrac(l, den), new(big.Rat).SetFrac(h, den)
}

// fractions returns the bounds as lo/den and hi/den, with den > 0.
func (r Ratio) fractions() (lo, hi, den *big.Int) {
	twice, den := add(r.Scaled, r.Scaled), pow10(int(r.Places))
	return plus(twice, -1), plus(twice, 1), den.Lsh(den, 1)
}

// String returns the decimal with all its places, or "" if r is absent.
func (r Ratio) String() string {
	if !r.Present() {
		return ""
	}
	return string(notation.AppendDecimal(nil, r.Scaled, r.Places))
}
