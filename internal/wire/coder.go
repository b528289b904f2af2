package wire

import (
	"bytes"
	"encoding/binary"
	"math/big"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/linear"
)

// prime is the modulus in which a Coder guesses symbols. It exceeds them all.
const prime = 1<<31 - 1

// A Coder encrypts the blocks of one message, and recognises those that arrive
// undamaged, for any key and in either form. It is fast because it keeps its big
// integers from block to block, and so is not safe for concurrent use.
//
// Its plain twin is higher.Key's Encrypt with Header.Ratios, and a decoder, which
// also takes over any block that is not recognised here.
type Coder struct {
	header Header
	form   Form
	mn     higher.Matrix
	places []int
	tens   []*big.Int // each power of ten that a ratio needs

	inverse  []uint64 // Mn⁻¹ modulo the prime; nil if there is none
	wrap     uint64   // 2^(8·EntryBytes) modulo the prime
	lo, span uint32   // symbols lie in lo…lo+span

	p, scaled []*big.Int
	block     higher.Block
	s, t, u   big.Int
	residues  []uint64
	again     []byte
}

// NewCoder returns a Coder for a message that has the header h.
func NewCoder(key *higher.Key, h Header, form Form) *Coder {
	k, symbols, m := h.Order, h.Alphabet.Range(), big.NewInt(prime)
	c := &Coder{
		header: h, form: form, mn: key.Mn(), places: Places(key), wrap: new(big.Int).Mod(modulus(h.EntryBytes), m).Uint64(),
		lo: uint32(symbols.Min.Uint64()), span: uint32(symbols.Max.Uint64() - symbols.Min.Uint64()),
		p: linear.Zeros(k * k), scaled: linear.Zeros(k - 1), residues: make([]uint64, k*k),
		block: higher.Block{C: linear.Zeros(k * k), Det: new(big.Int), Ratios: make([]unimod.Ratio, k-1)},
	}
	for n := range MaxPlaces + 1 {
		c.tens = append(c.tens, pow10(n))
	}
	reduced := linear.Zeros(k * k)
	for i, z := range reduced {
		z.Mod(c.mn[i], m)
	}
	det := linear.Det(reduced, k)
	if det.ModInverse(det.Mod(det, m), m) != nil {
		for _, z := range linear.Adjugate(reduced, k) {
			c.inverse = append(c.inverse, z.Mul(z, det).Mod(z, m).Uint64())
		}
	}
	return c
}

// Append appends the block that holds the given symbols.
func (c *Coder) Append(dst []byte, values []uint32) []byte {
	k, b := c.header.Order, &c.block
	for i, from := range c.places {
		c.p[i].SetUint64(uint64(values[from]))
	}
	for i, z := range b.C {
		row, column := i/k*k, i%k
		z.Mul(c.mn[column], c.p[row])
		for j := 1; j < k; j++ {
			z.Add(z, c.t.Mul(c.mn[j*k+column], c.p[row+j]))
		}
	}
	for i := range b.Ratios {
		b.Ratios[i] = c.ratio(c.scaled[i], b.C[0], b.C[(i+1)*k])
	}
	if k == 2 {
		b.Det.SetInt64(c.p[0].Int64()*c.p[3].Int64() - c.p[1].Int64()*c.p[2].Int64())
	} else {
		b.Det = linear.DetInPlace(c.p, k)
	}
	if c.form == JSON {
		return AppendJSONBlock(dst, *b)
	}
	return c.header.AppendBlock(dst, *b)
}

// ratio returns entry/c11 as Header.Ratios does, with its digits in q.
func (c *Coder) ratio(q, c11, entry *big.Int) unimod.Ratio {
	whole := c.header.RatioDigits - 1
	if c11.Sign() == 0 {
		return unimod.Ratio{}
	}
	if entry.Sign() == 0 {
		return unimod.Ratio{Scaled: q.SetInt64(0), Places: uint8(whole)}
	}
	// Start from an underestimate: |entry/c11| < 2^e, and 0.30 < log₁₀2 < 0.31.
	e := entry.BitLen() - c11.BitLen() + 1
	places := max(whole-max(e*31, e*30)/100-1, 0)
	for c.t.Mul(c11, c.tens[whole]); ; places++ {
		if places > MaxPlaces {
			return unimod.Ratio{}
		}
		if c.s.Mul(entry, c.tens[places]).CmpAbs(&c.t) >= 0 {
			break
		}
	}
	if q.QuoRem(&c.s, c11, &c.u); c.t.Lsh(&c.u, 1).CmpAbs(c11) >= 0 {
		q.Add(q, c.t.SetInt64(int64(entry.Sign()*c11.Sign())))
	}
	if q.CmpAbs(c.tens[whole+1]) > 0 {
		return unimod.Ratio{}
	}
	return unimod.Ratio{Scaled: q, Places: uint8(places)}
}

// Recognize reports whether data is exactly what Append writes for some symbols,
// and if so stores them. It finds the only symbols that could be right by solving
// modulo a prime, and encrypts them again.
func (c *Coder) Recognize(values []uint32, data []byte) bool {
	if c.inverse == nil || len(data) == 0 {
		return false
	}
	if c.form == JSON {
		c.reduceText(data)
	} else {
		c.reduceBinary(data)
	}
	k := c.header.Order
	for i, from := range c.places {
		var sum uint64
		for j, r := range c.residues[i/k*k:][:k] {
			sum += r * c.inverse[j*k+i%k] % prime
		}
		if values[from] = uint32(sum % prime); values[from]-c.lo > c.span {
			return false
		}
	}
	c.again = c.Append(c.again[:0], values)
	return bytes.Equal(c.again, data)
}

// reduceBinary finds the residue of each entry of a whole block.
func (c *Coder) reduceBinary(data []byte) {
	size := c.header.EntryBytes
	for i := range c.residues {
		field, r, at := data[i*size:][:size], uint64(0), size
		for ; at%4 != 0; at-- {
			r = r<<8 | uint64(field[at-1])
		}
		for ; at > 0; at -= 4 {
			r = (r<<32 | uint64(binary.LittleEndian.Uint32(field[at-4:]))) % prime
		}
		if c.header.Signed && field[size-1] >= 0x80 {
			r += prime - c.wrap
		}
		c.residues[i] = r % prime
	}
}

// reduceText takes the first quoted numbers after `{"c":["` for the entries.
func (c *Coder) reduceText(line []byte) {
	at := len(blockStart)
	for i := range c.residues {
		r, negative := uint64(0), at < len(line) && line[at] == '-'
		if negative {
			at++
		}
		for ; at < len(line) && line[at] != '"'; at++ {
			if r = 10*r + uint64(line[at]-'0'); r >= 1<<60 {
				r %= prime
			}
		}
		if c.residues[i] = r % prime; negative {
			c.residues[i] = prime - c.residues[i]
		}
		at += len(`","`)
	}
}
