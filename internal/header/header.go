// Package header codes the 64 bytes that open every page of a container. All versions
// of the format do that alike, and differ in what the fields mean.
package header

import (
	"encoding/binary"
	"math/bits"

	"github.com/zeebo/xxh3"

	"github.com/unimod-go/unimod/internal/wordcode"
)

// Mark opens every page. Like PNG's, it shows what a text-mode transfer did.
const Mark = "\x89UMD\r\n\x1a\n"

// Size is the length of a header.
const Size = 64

// A header is the mark, two blocks of the word code that hold the fields, and a
// hash of the fields. Mark and hash are read with a tolerance.
const (
	blocksAt  = len(Mark)
	hashAt    = Size - 8
	hashSlack = 10 // wrong bits; a wrong hash comes this near once in 10⁸
)

// fieldPad is XORed into the fields, so that their many zeros make no zero rows.
const fieldPad = "unimodular page header.."

var le = binary.LittleEndian

// Fields is what a header says. Byte 0 is the format version.
type Fields [24]byte

// Hash returns the hash that a header ends with.
func (f *Fields) Hash() uint64 { return xxh3.Hash(f[:]) }

// Put writes the header to the start of dst, and returns its hash.
func (f *Fields) Put(dst []byte) uint64 {
	h := (*[Size]byte)(dst)
	copy(h[:], Mark)
	word := func(i int) uint32 { return le.Uint32(f[4*i:]) ^ le.Uint32([]byte(fieldPad[4*i:])) }
	for i := range 2 {
		b := wordcode.Standard().Encode(wordcode.Pack(word(3*i), word(3*i+1), word(3*i+2)))
		for w := range b {
			le.PutUint32(h[blocksAt+4*(i*wordcode.Words+w):], b[w])
		}
	}
	hash := f.Hash()
	le.PutUint64(h[hashAt:], hash)
	return hash
}

// Resembles reports whether the header h ends with about the given hash. That tells
// an expected header from any other, with no need to correct it.
func Resembles(h []byte, hash uint64) bool {
	return bits.OnesCount64(le.Uint64(h[hashAt:])^hash) <= hashSlack
}

// MarkDistance counts the bits in which b's first eight bytes differ from the mark.
func MarkDistance(b []byte) int { return bits.OnesCount64(le.Uint64(b) ^ le.Uint64([]byte(Mark))) }

// decode sets f from the header h. It asks correct about a block that is no codeword.
func (f *Fields) decode(h []byte, block *wordcode.Block, correct func() (wordcode.Symbols, bool)) bool {
	for i := range 2 {
		for w := range block {
			block[w] = le.Uint32(h[blocksAt+4*(i*wordcode.Words+w):])
		}
		p, ok := wordcode.Standard().Check(block)
		if !ok {
			if p, ok = correct(); !ok {
				return false
			}
		}
		x, y, z := p.Unpack()
		for j, v := range [3]uint32{x, y, z} {
			at := 4 * (3*i + j)
			le.PutUint32(f[at:], v^le.Uint32([]byte(fieldPad[at:])))
		}
	}
	return Resembles(h, f.Hash())
}

// Exact reports whether h starts with a header whose fields and hash have no wrong bit.
func Exact(h []byte) bool {
	var f Fields
	var block wordcode.Block
	return f.decode(h, &block, func() (wordcode.Symbols, bool) { return wordcode.Symbols{}, false }) && le.Uint64(h[hashAt:]) == f.Hash()
}

// A Reader decodes headers. A correction costs thousands of times more than a
// check, so it rations them by the bytes read, whatever the input holds.
type Reader struct {
	Fields          Fields
	block           wordcode.Block
	decoder         *wordcode.Decoder
	tries, failures int64
}

// Read decodes the header h into r.Fields, with so many bytes of input behind it.
func (r *Reader) Read(h []byte, behind int64) bool {
	before := r.tries
	ok := r.Fields.decode(h, &r.block, func() (wordcode.Symbols, bool) {
		if r.tries > 256+behind/2048 || r.failures > 64+behind/(128<<10) {
			return wordcode.Symbols{}, false
		}
		if r.tries++; r.decoder == nil {
			r.decoder = wordcode.Standard().NewDecoder()
		}
		r.decoder.Expect(0)
		return r.decoder.Correct(&r.block, wordcode.Deep)
	})
	if !ok && r.tries > before {
		r.failures++
	}
	return ok
}

// Renew gives r its first ration again.
func (r *Reader) Renew() { r.tries, r.failures = 0, 0 }
