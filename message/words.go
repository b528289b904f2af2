package message

import (
	"encoding/binary"
	"math/big"
	"math/bits"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

// words is the fast path for binary blocks whose entries fit a machine word. It
// encrypts, and recognises undamaged blocks. Its twin is wire.Coder, and a decoder
// takes over any block that is refused here.
type words struct {
	m    [4]uint64 // Mn
	from [4]int    // the symbol in each place of P

	// With det Mn = odd·2^shift, inverse is adj Mn / odd modulo 2⁶⁴. A row times
	// inverse is then its plaintext times 2^shift.
	inverse [4]uint64
	shift   uint

	lo, span uint64 // symbols lie in lo…lo+span

	entry, det, size              int // the sizes of an entry, of det P, and of a block
	entryMask, detMask, ratioMask uint64
	whole                         int // the ratio's significant digits, less one
	pow10                         [unimod.RatioDigits + 1]uint64
}

// overrun is how far past a block its last word may be read or written.
const overrun = 8

// newWords returns nil if the key needs big integers, or is not of order 2.
func newWords(general *higher.Key, h wire.Header) *words {
	key := general.Order2()
	if key == nil {
		return nil
	}
	mn, symbols := key.Mn(), h.Alphabet.Range()
	det := mn.Det()
	shift := det.TrailingZeroBits()
	if h.Signed || h.EntryBytes > 8 || int(shift)+symbols.Max.BitLen() > 64 {
		return nil
	}
	mask := func(size int) uint64 { return ^uint64(0) >> (64 - 8*size) }
	w := &words{
		shift: shift, lo: symbols.Min.Uint64(), span: symbols.Max.Uint64() - symbols.Min.Uint64(),
		entry: h.EntryBytes, det: h.DetBytes, size: h.BlockSize(), whole: h.RatioDigits - 1,
		entryMask: mask(h.EntryBytes), detMask: mask(h.DetBytes), ratioMask: mask(h.RatioBytes()),
	}
	for i, e := range mn {
		if !e.IsUint64() {
			return nil
		}
		w.m[i], w.from[i] = e.Uint64(), key.Permutation()[i]-1
	}
	modulus := new(big.Int).Lsh(big.NewInt(1), 64)
	odd := det.Rsh(det, shift).Mod(det, modulus)
	inv := odd.ModInverse(odd, modulus).Uint64()
	w.inverse = [4]uint64{w.m[3] * inv, -w.m[1] * inv, -w.m[2] * inv, w.m[0] * inv}
	w.pow10[0] = 1
	for i := 1; i < len(w.pow10); i++ {
		w.pow10[i] = 10 * w.pow10[i-1]
	}
	return w
}

// encrypt writes the blocks of values to dst, which has room for the overrun.
func (w *words) encrypt(dst []byte, values []uint32) {
	for ; len(values) >= 4; values, dst = values[4:], dst[w.size:] {
		v := (*[4]uint32)(values)
		p11, p12 := uint64(v[w.from[0]&3]), uint64(v[w.from[1]&3])
		p21, p22 := uint64(v[w.from[2]&3]), uint64(v[w.from[3]&3])
		c11, c21 := p11*w.m[0]+p12*w.m[2], p21*w.m[0]+p22*w.m[2]
		// Each word overwrites the unused bytes of the one before.
		binary.LittleEndian.PutUint64(dst, c11)
		binary.LittleEndian.PutUint64(dst[w.entry:], p11*w.m[1]+p12*w.m[3])
		binary.LittleEndian.PutUint64(dst[2*w.entry:], c21)
		binary.LittleEndian.PutUint64(dst[3*w.entry:], p21*w.m[1]+p22*w.m[3])
		binary.LittleEndian.PutUint64(dst[4*w.entry:], p11*p22-p12*p21)
		binary.LittleEndian.PutUint64(dst[4*w.entry+w.det:], w.ratio(c11, c21))
	}
}

// decrypt reports whether the block at the start of src is exactly what encrypt
// writes for some four symbols, and if so stores them.
func (w *words) decrypt(v *[4]uint32, src []byte) bool {
	if len(src) < w.size+overrun {
		var padded [6*8 + overrun]byte
		copy(padded[:], src)
		src = padded[:]
	}
	c11 := binary.LittleEndian.Uint64(src) & w.entryMask
	c12 := binary.LittleEndian.Uint64(src[w.entry:]) & w.entryMask
	c21 := binary.LittleEndian.Uint64(src[2*w.entry:]) & w.entryMask
	c22 := binary.LittleEndian.Uint64(src[3*w.entry:]) & w.entryMask
	shift := w.shift & 63
	p11, p12 := (c11*w.inverse[0]+c12*w.inverse[2])>>shift, (c11*w.inverse[1]+c12*w.inverse[3])>>shift
	p21, p22 := (c21*w.inverse[0]+c22*w.inverse[2])>>shift, (c21*w.inverse[1]+c22*w.inverse[3])>>shift
	// Symbols in range cannot overflow, so these equalities hold over the integers.
	if max(p11-w.lo, p12-w.lo, p21-w.lo, p22-w.lo) > w.span ||
		p11*w.m[0]+p12*w.m[2] != c11 || p11*w.m[1]+p12*w.m[3] != c12 ||
		p21*w.m[0]+p22*w.m[2] != c21 || p21*w.m[1]+p22*w.m[3] != c22 ||
		(binary.LittleEndian.Uint64(src[4*w.entry:])^(p11*p22-p12*p21))&w.detMask != 0 ||
		binary.LittleEndian.Uint64(src[4*w.entry+w.det:])&w.ratioMask != w.ratio(c11, c21) {
		return false
	}
	v[w.from[0]&3], v[w.from[1]&3] = uint32(p11), uint32(p12)
	v[w.from[2]&3], v[w.from[3]&3] = uint32(p21), uint32(p22)
	return true
}

// ratio returns the field for c21/c11. It has at most 16 + 20 places, well
// inside wire.MaxPlaces.
func (w *words) ratio(c11, c21 uint64) uint64 {
	if c11 == 0 {
		return 0
	}
	// Scale hi:lo = c21 by the power of ten that gives the quotient its digits.
	// It stays below c11·10¹⁷, so the quotient fits a word.
	places, hi, lo := w.whole, uint64(0), c21
	if c21 >= c11 {
		for tenth := c21 / 10; tenth >= c11 && places > 0; tenth /= 10 {
			places--
		}
		hi, lo = bits.Mul64(lo, w.pow10[places])
	} else {
		for ; c21 != 0 && hi == 0 && lo < c11; places++ {
			hi, lo = bits.Mul64(lo, 10)
		}
		carry := hi * w.pow10[w.whole]
		hi, lo = bits.Mul64(lo, w.pow10[w.whole])
		hi += carry
	}
	q, rem := bits.Div64(hi, lo, c11)
	if rem >= c11-rem {
		q++
	}
	if q > w.pow10[w.whole+1] {
		return 0
	}
	return q<<wire.RatioShift | uint64(places+1)
}
