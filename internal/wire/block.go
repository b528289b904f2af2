package wire

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
)

// A binary ratio is |Scaled|<<RatioShift | sign<<6 | Places+1. Zero is absent.
const (
	RatioShift = 7
	MaxPlaces  = 62
	ratioSign  = 1 << 6
)

func pow10(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

// RatioBytes returns the size of a binary ratio, whose digits go up to 10^RatioDigits.
func (h Header) RatioBytes() int {
	bits := h.RatioDigits*3322/1000 + 1 // log₂10 = 3.3219…, near enough for 32 digits
	return (bits + RatioShift + 7) / 8
}

// Symbols returns the number of symbols in a block.
func (h Header) Symbols() int { return h.Order * h.Order }

// PerBlock returns the number of units in a block.
func (h Header) PerBlock() int { return h.Symbols() * max(h.Alphabet.Width, 1) }

// BlockSize returns the size of a binary block.
func (h Header) BlockSize() int {
	return h.Symbols()*h.EntryBytes + h.DetBytes + (h.Order-1)*h.RatioBytes()
}

// FieldStarts returns the offset of each field in a binary block.
func (h Header) FieldStarts() (starts []int) {
	for i := range h.Symbols() + 1 {
		starts = append(starts, i*h.EntryBytes)
	}
	for i := range h.Order - 1 {
		starts = append(starts, h.Symbols()*h.EntryBytes+h.DetBytes+i*h.RatioBytes())
	}
	return starts
}

// Ratios returns the column ratios that a message sends with c. One is absent if
// it is too large or too small for its field.
func (h Header) Ratios(c higher.Matrix) []unimod.Ratio {
	ratios := higher.SignificantRatios(c, uint8(h.RatioDigits))
	for i, r := range ratios {
		if !r.Present() || r.Places > MaxPlaces || r.Scaled.CmpAbs(pow10(h.RatioDigits)) > 0 {
			ratios[i] = unimod.Ratio{}
		}
	}
	return ratios
}

// Places returns, for each entry of P, the symbol of the block that it holds,
// counted from 0.
func Places(key *higher.Key) []int {
	places := make([]int, key.Order()*key.Order())
	for i := range places {
		if places[i] = i; key.Order2() != nil {
			places[i] = key.Order2().Permutation()[i] - 1
		}
	}
	return places
}

// AppendBlock appends a block in the binary form. Its fields must fit.
func (h Header) AppendBlock(dst []byte, b higher.Block) []byte {
	for _, e := range b.C {
		dst = appendInt(dst, e, h.EntryBytes)
	}
	dst = appendInt(dst, b.Det, h.DetBytes)
	for _, r := range b.Ratios {
		at := len(dst)
		if dst = append(dst, make([]byte, h.RatioBytes())...); !r.Present() {
			continue
		}
		field := dst[at:]
		putMagnitude(field, r.Scaled)
		carry := r.Places + 1
		if r.Scaled.Sign() < 0 {
			carry |= ratioSign
		}
		for i, c := range field {
			field[i], carry = c<<RatioShift|carry, c>>(8-RatioShift)
		}
	}
	return dst
}

// ParseBlock reads the binary block at the start of data. Any bytes are a block.
func (h Header) ParseBlock(data []byte) higher.Block {
	b := higher.Block{C: make(higher.Matrix, h.Symbols()), Ratios: make([]unimod.Ratio, h.Order-1)}
	for i := range b.C {
		b.C[i], data = parseInt(data[:h.EntryBytes], h.Signed), data[h.EntryBytes:]
	}
	b.Det, data = parseInt(data[:h.DetBytes], true), data[h.DetBytes:]
	for i := range b.Ratios {
		field := data[i*h.RatioBytes():][:h.RatioBytes()]
		if places := field[0] & (ratioSign - 1); places != 0 {
			scaled := parseInt(field, false)
			if scaled.Rsh(scaled, RatioShift); field[0]&ratioSign != 0 {
				scaled.Neg(scaled)
			}
			b.Ratios[i] = unimod.Ratio{Scaled: scaled, Places: places - 1}
		}
	}
	return b
}

// appendInt appends z in little-endian two's complement. It must fit.
func appendInt(dst []byte, z *big.Int, size int) []byte {
	dst = append(dst, make([]byte, size)...)
	field := dst[len(dst)-size:]
	if putMagnitude(field, z); z.Sign() < 0 {
		carry := true
		for i := range field {
			if field[i] = ^field[i]; carry {
				field[i]++
				carry = field[i] == 0
			}
		}
	}
	return dst
}

// putMagnitude writes |z| to a field of zeros, little-endian.
func putMagnitude(field []byte, z *big.Int) {
	var word [8]byte
	for _, w := range z.Bits() {
		binary.LittleEndian.PutUint64(word[:], uint64(w))
		field = field[copy(field, word[:bits.UintSize/8]):]
	}
}

func parseInt(field []byte, signed bool) *big.Int {
	b := append(make([]byte, 0, 64), field...)
	slices.Reverse(b)
	z := new(big.Int).SetBytes(b)
	if signed && b[0] >= 0x80 {
		z.Sub(z, modulus(len(b)))
	}
	return z
}

func modulus(size int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(8*size)) }
