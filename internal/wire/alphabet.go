package wire

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
)

const (
	// maxWidth is the most bytes in one symbol.
	maxWidth = 3
	// maxSymbols is the size of the largest custom alphabet.
	maxSymbols = 4096
	// Padding is the value that fills the last block.
	Padding = 1
)

// An Alphabet maps plaintext to the values of symbols:
//
//   - bytes: Width of them, read as a big-endian number, plus 1;
//   - letters, the zero Alphabet: A is 0 and Z is 25;
//   - custom: the characters of Custom are 1, 2, 3 and so on.
//
// Values start at 1 where they may, because beside a row of zeros det P says
// nothing. Lengths count units: bytes in the first case, else characters.
type Alphabet struct {
	Width  int
	Custom string
}

// ParseAlphabet reads "bytes" (or nothing), "letters", or custom characters.
func ParseAlphabet(s string, key *higher.Key) (Alphabet, error) {
	switch s {
	case "bytes", "":
		return Bytes(key), nil
	case "letters":
		return Letters(), nil
	}
	return Custom(s)
}

// Letters returns the paper's alphabet.
func Letters() Alphabet { return Alphabet{} }

// Bytes returns the alphabet for any bytes under key. Wider symbols make a
// smaller and faster message, but need a larger key. The width is the greatest
// at which a random entry is that of a valid row at most once in 256 times. Above
// order 2 it is always 1.
func Bytes(key *higher.Key) Alphabet {
	for width := maxWidth; width > 1 && key.Order() == 2; width-- {
		if key.Order2().AlwaysCorrectsOne(unimod.NewRange(1, 1<<(8*width+8)), unimod.RatioDigits) {
			return Alphabet{Width: width}
		}
	}
	return Alphabet{Width: 1}
}

// Custom returns the alphabet of the given characters.
func Custom(symbols string) (Alphabet, error) {
	if n := utf8.RuneCountInString(symbols); n < 2 || n > maxSymbols {
		return Alphabet{}, fmt.Errorf("an alphabet has 2 to %d characters, not %d", maxSymbols, n)
	}
	seen := map[rune]bool{}
	for _, r := range symbols {
		if r == utf8.RuneError {
			return Alphabet{}, errors.New("the alphabet is not valid UTF-8")
		}
		if seen[r] {
			return Alphabet{}, fmt.Errorf("the alphabet has %q (%U) twice", r, r)
		}
		seen[r] = true
	}
	return Alphabet{Custom: symbols}, nil
}

// Name returns "bytes", "letters" or "custom".
func (a Alphabet) Name() string {
	switch {
	case a.Width > 0:
		return "bytes"
	case a.Custom == "":
		return "letters"
	}
	return "custom"
}

// Characters returns the characters of a text alphabet in order, and the value
// of the first.
func (a Alphabet) Characters() (chars []rune, first uint32) {
	if a.Custom == "" {
		return []rune("ABCDEFGHIJKLMNOPQRSTUVWXYZ"), 0
	}
	return []rune(a.Custom), 1
}

// Range returns the values that a symbol can have.
func (a Alphabet) Range() unimod.Range {
	if a.Width > 0 {
		return unimod.NewRange(1, 1<<(8*a.Width))
	}
	chars, first := a.Characters()
	return unimod.NewRange(int64(first), int64(first)+int64(len(chars))-1)
}

// AppendValues appends the values of data, for an alphabet of bytes. A last
// partial symbol is filled with zero bytes.
func (a Alphabet) AppendValues(values []uint32, data []byte) []uint32 {
	if a.Width == 3 { // the default, unrolled
		for ; len(data) >= 3; data = data[3:] {
			values = append(values, 1+(uint32(data[0])<<16|uint32(data[1])<<8|uint32(data[2])))
		}
	}
	for len(data) > 0 {
		var v uint32
		for range a.Width {
			v <<= 8
			if len(data) > 0 {
				v, data = v|uint32(data[0]), data[1:]
			}
		}
		values = append(values, v+1)
	}
	return values
}

// Unknown is the value of a symbol that was lost.
const Unknown = 1 << 31

// AppendText appends the first length units that values stand for. Each value
// is in the alphabet's range, or is Unknown, which gives zero bytes or U+FFFD.
func (a Alphabet) AppendText(dst []byte, values []uint32, length int) []byte {
	if a.Width == 0 {
		chars, first := a.Characters()
		for _, v := range values[:length] {
			r := utf8.RuneError
			if v != Unknown {
				r = chars[v-first]
			}
			dst = utf8.AppendRune(dst, r)
		}
		return dst
	}
	end := len(dst) + length
	for _, v := range values {
		if v == Unknown {
			v = 1
		}
		switch v--; a.Width {
		case 3:
			dst = append(dst, byte(v>>16), byte(v>>8), byte(v))
		case 2:
			dst = append(dst, byte(v>>8), byte(v))
		default:
			dst = append(dst, byte(v))
		}
	}
	return dst[:end]
}
