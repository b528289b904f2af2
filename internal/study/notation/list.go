package notation

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxList is the most numbers in a list of any length.
const MaxList = 1 << 16

// Words splits a list as people paste it. Commas, semicolons, spaces, line ends,
// quotes and brackets of any shape separate its items, as do the & and \\ of
// LaTeX. What LaTeX, NumPy and SymPy write around a matrix is dropped.
func Words(s string) ([]string, error) {
	s = plain(s)
	if strings.Contains(strings.ReplaceAll(s, " ", ""), ",,") {
		return nil, fmt.Errorf("%s has two commas with no number between them", quote(s))
	}
	var words []string
	for word := range strings.FieldsFuncSeq(s, separates) {
		switch word {
		case "begin", "end", "matrix", "pmatrix", "bmatrix", "Matrix", "array":
			continue
		}
		if words = append(words, word); len(words) > MaxList {
			return nil, fmt.Errorf("a list has at most %d numbers", MaxList)
		}
	}
	return words, nil
}

func separates(r rune) bool {
	return strings.ContainsRune(` ,;|()[]{}"'&\$‘’“”│`, r) || '⎛' <= r && r <= '⎦' // the pieces of tall brackets
}

// Ints reads exactly count integers, separated as for [Words].
func Ints(s string, count int) ([]*big.Int, error) { return counted(s, count, Int) }

// Entries is like Ints, and also reads "?" as nil.
func Entries(s string, count int) ([]*big.Int, error) {
	return counted(s, count, func(word string) (*big.Int, error) {
		if word == Lost {
			return nil, nil
		}
		return Int(word)
	})
}

// List reads one or more integers, separated as for [Words].
func List(s string) ([]*big.Int, error) { return uncounted(s, Int) }

// Received is like List, for numbers that crossed a channel: what [Unknown]
// accepts is nil.
func Received(s string) ([]*big.Int, error) {
	return uncounted(s, func(word string) (*big.Int, error) {
		if Unknown(word) {
			return nil, nil
		}
		return Int(word)
	})
}

// Unknown reports whether s marks a number that was lost: it is "?", or a name
// such as x, y or c12, as in the paper.
func Unknown(s string) bool {
	s = plain(s)
	first, size := utf8.DecodeRuneInString(s)
	index := strings.TrimPrefix(s[size:], "_")
	return s == Lost || unicode.IsLetter(first) && utf8.RuneCountInString(index) <= 2 && strings.TrimFunc(index, unicode.IsNumber) == ""
}

func uncounted(s string, read func(string) (*big.Int, error)) ([]*big.Int, error) {
	words, err := Words(s)
	if err == nil && len(words) == 0 {
		err = errors.New("there are no numbers")
	}
	if err != nil {
		return nil, err
	}
	return readAll(words, read)
}

func counted(s string, count int, read func(string) (*big.Int, error)) ([]*big.Int, error) {
	words, err := Words(s)
	if err != nil {
		return nil, err
	}
	v, err := readAll(words[:min(len(words), count)], read)
	switch {
	case err != nil || len(words) == count:
		return v, err
	case len(words) > count:
		return nil, fmt.Errorf("%s has %d numbers, not %d (write no separators inside a number)", quote(plain(s)), len(words), count)
	}
	return nil, fmt.Errorf("%s has %d of the %d numbers needed", quote(plain(s)), len(words), count)
}

func readAll(words []string, read func(string) (*big.Int, error)) (v []*big.Int, err error) {
	v = make([]*big.Int, len(words))
	for i, word := range words {
		if v[i], err = read(word); err != nil {
			return nil, err
		}
	}
	return v, nil
}
