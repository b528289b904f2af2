// Package notation reads and writes numbers as people type them. It is the one
// parser behind key files, command-line flags, JSON Lines and the lab's fields.
package notation

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// maxDigits is the length of the longest number. It allows the determinant of
// the largest symbols under the largest key.
const maxDigits = 10_000

// Lost is how an entry known to be lost is written.
const Lost = "?"

// plain maps what word processors and input methods substitute back to ASCII.
func plain(s string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '\u2212', '\u2010' <= r && r <= '\u2014', r == '\ufe63': // minus, hyphens, dashes
			return '-'
		case '\uff01' <= r && r <= '\uff5e': // full-width ASCII
			return r - '\uff01' + '!'
		case r == '\u200b', r == '\u200e', r == '\u200f', r == '\u2060', r == '\ufeff': // invisible
			return -1
		case unicode.IsSpace(r):
			return ' '
		}
		return r
	}, s))
}

func isDigits(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}

func cutSign(s string) (sign, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[:1], s[1:]
	}
	return "", s
}

// Int reads one decimal integer.
func Int(s string) (*big.Int, error) {
	s = plain(s)
	_, digits := cutSign(s)
	if !isDigits(digits) {
		return nil, fmt.Errorf("%s is not a whole number", quote(s))
	}
	if len(digits) > maxDigits {
		return nil, fmt.Errorf("a number has %d digits, and the limit is %d", len(digits), maxDigits)
	}
	z, _ := new(big.Int).SetString(s, 10)
	return z, nil
}

// Small reads an integer that fits an int on every platform.
func Small(s string) (int, error) {
	z, err := Int(s)
	if err != nil {
		return 0, err
	}
	if z.BitLen() > 31 {
		return 0, fmt.Errorf("%s is too large", Short(z))
	}
	return int(z.Int64()), nil
}

// Range reads "lo..hi" with lo ≤ hi.
func Range(s string) (lo, hi *big.Int, err error) {
	a, b, ok := strings.Cut(strings.NewReplacer("…", "..", "...", "..").Replace(plain(s)), "..")
	if !ok {
		return nil, nil, fmt.Errorf("%s is not a range such as 0..25", quote(s))
	}
	if lo, err = Int(a); err != nil {
		return nil, nil, err
	}
	if hi, err = Int(b); err != nil {
		return nil, nil, err
	}
	if lo.Cmp(hi) > 0 {
		return nil, nil, fmt.Errorf("the range %s is empty: write the smaller end first", quote(s))
	}
	return lo, hi, nil
}

// Decimal reads a number such as "-0.90" as scaled·10^−places.
func Decimal(s string) (scaled *big.Int, places uint8, err error) {
	s = plain(s)
	sign, rest := cutSign(s)
	whole, fraction, _ := strings.Cut(rest, ".")
	if !isDigits(whole + fraction) {
		return nil, 0, fmt.Errorf("%s is not a decimal such as 0.9, with a point and no exponent", quote(s))
	}
	if len(fraction) > math.MaxUint8 {
		return nil, 0, fmt.Errorf("a decimal has %d places, and the limit is %d", len(fraction), math.MaxUint8)
	}
	if scaled, err = Int(sign + whole + fraction); err != nil {
		return nil, 0, err
	}
	return scaled, uint8(len(fraction)), nil
}

// AppendInt appends z in decimal, or Lost for nil.
func AppendInt(dst []byte, z *big.Int) []byte {
	switch {
	case z == nil:
		return append(dst, Lost...)
	case z.IsUint64():
		return strconv.AppendUint(dst, z.Uint64(), 10)
	case z.IsInt64():
		return strconv.AppendInt(dst, z.Int64(), 10)
	}
	return z.Append(dst, 10)
}

// AppendDecimal appends scaled·10^−places with all its places, or Lost for nil.
func AppendDecimal(dst []byte, scaled *big.Int, places uint8) []byte {
	digits := len(dst)
	if dst = AppendInt(dst, scaled); scaled == nil || places == 0 {
		return dst
	}
	if scaled.Sign() < 0 {
		digits++
	}
	for len(dst)-digits <= int(places) {
		dst = slices.Insert(dst, digits, '0')
	}
	return slices.Insert(dst, len(dst)-int(places), '.')
}

// Strings returns each integer in decimal, and Lost for nil.
func Strings(v []*big.Int) []string {
	words := make([]string, len(v))
	for i, z := range v {
		words[i] = string(AppendInt(nil, z))
	}
	return words
}

// Join returns the form that Entries reads: "1,?,-3".
func Join(v []*big.Int) string { return strings.Join(Strings(v), ",") }

// Short returns z for a sentence, with the middle of a long number left out.
func Short(z *big.Int) string {
	s := z.String()
	if len(s) <= 48 {
		return s
	}
	return fmt.Sprintf("%s…%s (%d digits)", s[:12], s[len(s)-12:], len(strings.TrimPrefix(s, "-")))
}

// quote returns the start of s, safe to show in a terminal.
func quote(s string) string {
	const most = 40
	n := 0
	for i := range s {
		if n++; n > most {
			return strconv.Quote(s[:i] + "…")
		}
	}
	return strconv.Quote(s)
}
