// Package message applies the unimodular cipher to streams, in bounded memory.
//
// [Encrypt] writes a message in a fixed-width binary form, or as JSON Lines that
// a person can edit to plant an error. [Decrypt] reads either. It corrects
// damage to entries, check numbers, header and trailers, and writes nothing that
// a checksum has not confirmed. The forms are specified in
// docs/cipher-formats.md. [EncryptHigher] and [DecryptHigher] take keys of any order.
//
// This cipher is linear and can be broken from the ciphertext alone. It is for
// study. To keep files secret, use package seal.
package message

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

// An Alphabet is Bytes, Letters, or else the characters of a custom alphabet in
// order: from 2 to 4,096 distinct Unicode code points, with the values 1, 2, 3…
//
// A text may end with one line end that its alphabet lacks. It is kept.
type Alphabet string

// The named alphabets.
const (
	// Bytes takes any input, in symbols of one to three bytes as the key allows.
	Bytes Alphabet = "bytes"
	// Letters is the paper's: A is 0 and Z is 25.
	Letters Alphabet = "letters"
)

// A Format is one of the two forms of a message.
type Format string

// The formats.
const (
	Binary Format = "binary"
	JSON   Format = "json"
)

// Options configures Encrypt. The zero value is Bytes in the Binary format.
type Options struct {
	Alphabet Alphabet
	Format   Format
}

// The errors of Decrypt and Salvage wrap one of these, unless they come from
// the source, the destination or the context.
var (
	// ErrNotMessage means that the input is something else, or passes a limit.
	ErrNotMessage = wire.ErrNotMessage
	// ErrVersion means that a later release wrote the message.
	ErrVersion = wire.ErrVersion
	// ErrReencoded means that a binary message was converted as if it were text.
	ErrReencoded = wire.ErrReencoded
	// ErrWrongKey means that the key has another Mn or permutation than the sender's.
	ErrWrongKey = errors.New("wrong key")
	// ErrDamaged means that some of the plaintext is lost, ambiguous or unconfirmed.
	ErrDamaged = errors.New("the message is damaged beyond repair")
	// ErrTruncated means that the end is missing. It comes with ErrDamaged.
	ErrTruncated = errors.New("it is truncated")
)

// A SymbolError reports a character of the input that the alphabet lacks.
type SymbolError struct {
	Symbol       rune  // utf8.RuneError if the input is not UTF-8
	Offset       int64 // in bytes, from 0
	Line, Column int64 // in characters, from 1
}

func (e *SymbolError) Error() string {
	place := fmt.Sprintf("line %d, column %d (byte offset %d)", e.Line, e.Column, e.Offset)
	if e.Symbol == utf8.RuneError {
		return "the text at " + place + " is not UTF-8"
	}
	return fmt.Sprintf("%q (%U) at %s is not in the alphabet", e.Symbol, e.Symbol, place)
}

// A Report says what Decrypt or Salvage found. Lengths and spans count bytes, or
// characters if the alphabet is one of text.
type Report struct {
	Alphabet Alphabet
	Format   Format
	Length   int64 // of the plaintext written, without a final line end that the alphabet lacks

	// Corrected is the number of blocks that were corrected, and Corrections
	// lists the first hundred.
	Corrected   int64
	Corrections []Correction
	// HigherCorrections takes the place of Corrections above order 2.
	HigherCorrections []HigherCorrection
	// Framing reports harmless damage outside the blocks: to the header, a
	// trailer or the syntax, or bytes inserted, dropped or appended.
	Framing bool

	// Lost lists what Salvage filled with zero bytes, or with U+FFFD in text.
	// Unconfirmed lists what it took from valid blocks but could not test against
	// a checksum. Past 10,000 spans, the last one covers all the rest.
	Lost, Unconfirmed []Span
}

// A Correction is one corrected block.
type Correction struct {
	Block   int64 // from 0
	Changed unimod.Fields
}

// A HigherCorrection is one corrected block of order 3 or more.
type HigherCorrection struct {
	Block   int64 // from 0
	Changed higher.Fields
}

// A Span is a part of the plaintext.
type Span struct{ Offset, Length int64 }

const (
	maxCorrections = 100
	maxSpans       = 10_000
)

func appendSpan(spans []Span, s Span) []Span {
	if s.Length <= 0 {
		return spans
	}
	if n := len(spans); n > 0 && (n == maxSpans || spans[n-1].Offset+spans[n-1].Length == s.Offset) {
		spans[n-1].Length = s.Offset + s.Length - spans[n-1].Offset
		return spans
	}
	return append(spans, s)
}

// Sniff reports whether head, the first 512 bytes of a file or all of a shorter
// one, is the start of a message in either format.
func Sniff(head []byte) bool { return wire.Sniff(head) }
