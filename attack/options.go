package attack

import (
	"errors"
	"math"

	"github.com/unimod-go/unimod"
)

// DefaultMaxTrials is the default for Options.MaxTrials.
const DefaultMaxTrials = 4096

// Options holds what the attacker knows besides the blocks. Only Range is
// required.
type Options struct {
	// Range holds every plaintext symbol. Its bounds must fit 32 bits.
	Range unimod.Range
	// Spell appends the text that a symbol in Range stands for. Without it there
	// are no text statistics, and Confirm must choose among the candidates.
	Spell func(text []byte, symbol int64) []byte
	// Confirm tests a candidate key, typically against a checksum. Keys that
	// differ only in their permutation mostly come one after another.
	Confirm func(*unimod.Key) bool
	// MaxTrials bounds the candidates offered to Confirm; blocks without det P
	// make each a pair of keys. Zero means DefaultMaxTrials.
	MaxTrials int
}

// Letters returns the Options for the paper's alphabet: A is 0 and Z is 25.
func Letters() Options {
	return Options{
		Range: unimod.NewRange(0, 25),
		Spell: func(text []byte, symbol int64) []byte { return append(text, byte('A'+symbol)) },
	}
}

// Bytes returns the Options for symbols of 1 to 3 bytes, big-endian, plus one,
// as package message makes them. Any other width gives Options that the attacks
// refuse.
func Bytes(width int) Options {
	if width < 1 || width > 3 {
		return Options{}
	}
	return Options{
		Range: unimod.NewRange(1, 1<<(8*width)),
		Spell: func(text []byte, symbol int64) []byte {
			for i := width - 1; i >= 0; i-- {
				text = append(text, byte((symbol-1)>>(8*i)))
			}
			return text
		},
	}
}

func (o Options) check() error {
	r := o.Range
	if r.Min == nil || r.Max == nil || r.Min.Cmp(r.Max) > 0 {
		return errors.New("the range of the symbols is missing or empty")
	}
	if limit := unimod.NewRange(math.MinInt32, math.MaxUint32); !limit.Contains(r.Min) || !limit.Contains(r.Max) {
		return errors.New("the range of the symbols does not fit 32 bits")
	}
	return nil
}
