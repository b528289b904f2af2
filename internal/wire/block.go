package wire

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod"
)

// A binary ratio is |Scaled|<<RatioShift | sign<<6 | Places+1. Zero is absent.
const (
	RatioShift = 7
	MaxPlaces  = 62
	ratioSign  = 1 << 6
)

// maxScaled returns 10^RatioDigits, the largest value that a ratio's digits take.
func (h Header) maxScaled() uint64 {
	n := uint64(1)
	for range h.RatioDigits {
		n *= 10
	}
	return n
}

// RatioBytes returns the size of a binary ratio.
func (h Header) RatioBytes() int { return (bits.Len64(h.maxScaled()) + RatioShift + 7) / 8 }

// BlockSize returns the size of a binary block.
func (h Header) BlockSize() int { return 4*h.EntryBytes + h.DetBytes + h.RatioBytes() }

// Ratio returns the column ratio that a message sends with c. It is absent if
// it is too large or too small for its field.
func (h Header) Ratio(c unimod.Matrix) unimod.Ratio {
	r := unimod.SignificantRatio(c, uint8(h.RatioDigits))
	if !r.Present() || r.Places > MaxPlaces || r.Scaled.CmpAbs(new(big.Int).SetUint64(h.maxScaled())) > 0 {
		return unimod.Ratio{}
	}
	return r
}

// Encrypt returns the block that a message sends for four symbols.
func (h Header) Encrypt(key *unimod.Key, values []uint32) unimod.Block {
	p := key.Place(unimod.NewMatrix(int64(values[0]), int64(values[1]), int64(values[2]), int64(values[3])))
	c := p.Mul(key.Mn())
	return unimod.Block{C: c, Det: p.Det(), Ratio: h.Ratio(c)}
}

// AppendBlock appends a block from [Header.Encrypt] in the binary form.
func (h Header) AppendBlock(dst []byte, b unimod.Block) []byte {
	for _, e := range b.C {
		dst = appendInt(dst, e, h.EntryBytes)
	}
	dst = appendInt(dst, b.Det, h.DetBytes)
	ratio := new(big.Int)
	if b.Ratio.Present() {
		low := int64(b.Ratio.Places) + 1
		if b.Ratio.Scaled.Sign() < 0 {
			low |= ratioSign
		}
		ratio.Abs(b.Ratio.Scaled).Lsh(ratio, RatioShift).Or(ratio, big.NewInt(low))
	}
	return appendInt(dst, ratio, h.RatioBytes())
}

// ParseBlock reads the binary block at the start of data. Any bytes are a block.
func (h Header) ParseBlock(data []byte) (b unimod.Block) {
	for i := range b.C {
		b.C[i], data = parseInt(data[:h.EntryBytes], h.Signed), data[h.EntryBytes:]
	}
	b.Det, data = parseInt(data[:h.DetBytes], true), data[h.DetBytes:]
	if places := data[0] & (ratioSign - 1); places != 0 {
		scaled := parseInt(data[:h.RatioBytes()], false)
		if scaled.Rsh(scaled, RatioShift); data[0]&ratioSign != 0 {
			scaled.Neg(scaled)
		}
		b.Ratio = unimod.Ratio{Scaled: scaled, Places: places - 1}
	}
	return b
}

// appendInt appends z in little-endian two's complement. It must fit.
func appendInt(dst []byte, z *big.Int, size int) []byte {
	dst = append(dst, make([]byte, size)...)
	field := dst[len(dst)-size:]
	if z.Sign() < 0 {
		z = new(big.Int).Add(z, modulus(size))
	}
	slices.Reverse(z.FillBytes(field))
	return dst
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
