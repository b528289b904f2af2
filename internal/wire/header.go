// Package wire reads and writes the two forms of a cipher message, as specified
// in docs/cipher-formats.md. Reading needs no key.
//
// A message is a [Header] and then groups of up to [GroupBlocks] blocks, each
// closed by a [Trailer].
package wire

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"

	"github.com/unimod-go/unimod/higher"
)

// version returns the version of both forms, which follows from the order.
func (h Header) version() int { return min(h.Order-1, 2) }

// The reasons for which input cannot be read.
var (
	ErrNotMessage = errors.New("this is not a unimod cipher message")
	ErrVersion    = errors.New("the message has an unknown version")
	ErrReencoded  = errors.New("the binary message was re-encoded as text, by a shell or a transfer")
	ErrNoHeader   = errors.New("the header of the message is damaged")
)

// magic opens the binary form. As in PNG, any conversion to text changes it.
const magic = "\x89UMC\r\n\x1a\n"

const headerSize = 25 // without its CRC

// A Header holds what is needed to read the blocks. It is a function of the key
// and the alphabet.
type Header struct {
	Order    int
	Alphabet Alphabet
	KeyID    [8]byte // the start of KeyDigest

	// The layout of a binary block. A header read from JSON has none.
	EntryBytes  int
	Signed      bool // entries are in two's complement
	DetBytes    int
	RatioDigits int
}

// NewHeader returns the header of a message under the given key.
func NewHeader(key *higher.Key, a Alphabet) Header {
	symbols, digest := a.Range(), KeyDigest(key)
	h := Header{Order: key.Order(), Alphabet: a, KeyID: [8]byte(digest[:])}
	largest := new(big.Int)
	for column := range h.Order {
		r := key.EntryRange(column, symbols)
		h.Signed = h.Signed || r.Min.Sign() < 0
		for _, end := range []*big.Int{r.Min, r.Max} {
			if end.CmpAbs(largest) > 0 {
				largest.Abs(end)
			}
		}
	}
	h.EntryBytes = (largest.BitLen() + 7) / 8
	if h.Signed {
		h.EntryBytes = largest.BitLen()/8 + 1
	}
	// det P adds k!/2 products of k symbols, and takes as many away.
	det := new(big.Int).Exp(symbols.Max, big.NewInt(int64(h.Order)), nil)
	h.DetBytes = det.Mul(det, new(big.Int).MulRange(3, int64(h.Order))).BitLen()/8 + 1
	// One digit more than the entries have lets the ratio notice any change in one.
	h.RatioDigits = min(len(largest.String())+1, int(higher.RatioDigits(h.Order)))
	return h
}

// KeyDigest identifies Mn and the permutation, and so is the same for
// equivalent keys.
func KeyDigest(key *higher.Key) [32]byte {
	text := fmt.Appendf(nil, "unimod cipher key\n%v\n", key.Mn())
	if two := key.Order2(); two != nil {
		text = fmt.Appendf(text, "%v\n", two.Permutation())
	}
	return sha256.Sum256(text)
}

// Matches reports whether the message was encrypted with key, or an equivalent.
func (h Header) Matches(key *higher.Key) bool {
	digest := KeyDigest(key)
	return h.KeyID == [8]byte(digest[:])
}

// Codes for an alphabet in the binary header. Bytes have their width, 1 to 3.
const (
	codeLetters = 4
	codeCustom  = 5
)

// appendBinary appends the header in the binary form.
func (h Header) appendBinary(dst []byte) []byte {
	code, flags := byte(h.Alphabet.Width), byte(0)
	if h.Alphabet == Letters() {
		code = codeLetters
	} else if code == 0 {
		code = codeCustom
	}
	if h.Signed {
		flags = 1
	}
	if h.version() == 2 {
		flags |= byte(h.Order) << 4
	}
	b := append([]byte(magic), byte(h.version()), code, flags, byte(h.DetBytes), byte(h.RatioDigits))
	b = binary.LittleEndian.AppendUint16(b, uint16(h.EntryBytes))
	b = binary.LittleEndian.AppendUint16(b, uint16(len(h.Alphabet.Custom)))
	dst = appendRecord(dst, append(b, h.KeyID[:]...))
	if code == codeCustom {
		dst = appendRecord(dst, []byte(h.Alphabet.Custom))
	}
	return dst
}

// parseHeader reads the fixed part of a binary header. It also returns the size
// of the custom alphabet that follows.
func parseHeader(b []byte) (h Header, customSize int, err error) {
	order, signed := 2, b[10]
	if b[8] != 1 {
		order, signed = int(b[10]>>4), b[10]&15
	}
	if b[8] != 1 && (b[8] != 2 || order < 3 || order > higher.MaxOrder) {
		return h, 0, errVersion(int64(b[8]))
	}
	code, customSize := b[9], int(binary.LittleEndian.Uint16(b[15:]))
	h = Header{
		Order: order, Signed: signed == 1, DetBytes: int(b[11]), RatioDigits: int(b[12]),
		EntryBytes: int(binary.LittleEndian.Uint16(b[13:])), KeyID: [8]byte(b[17:]),
	}
	if code <= maxWidth {
		h.Alphabet.Width = int(code)
	}
	if code == 0 || code > codeCustom || signed > 1 || (code == codeCustom) != (customSize > 0) || customSize > 4*maxSymbols ||
		h.EntryBytes < 1 || h.EntryBytes > (higher.MaxBits(order)+26)/8+1 || h.DetBytes < 1 || h.DetBytes > max(7, 2*order) ||
		h.RatioDigits < 1 || h.RatioDigits > int(higher.RatioDigits(order)) {
		return h, 0, fmt.Errorf("%w: its header has sizes outside the limits", ErrNotMessage)
	}
	return h, customSize, nil
}

func errVersion(v int64) error {
	return fmt.Errorf("%w, %d: this release reads version 1, and version 2 at orders 3 to %d", ErrVersion, v, higher.MaxOrder)
}
