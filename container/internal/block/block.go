// Package block stores shards in Koshkin and Styers' code, at sizes that suit
// machines.
//
// Twelve bytes are the four 24-bit entries of P. A block is the four 32-bit
// entries of C = P·Mn and a check number, the top half of det P mod 2³². The
// matrix is public: the code corrects errors and keeps no secret.
package block

import "encoding/binary"

const (
	plainSize   = 12 // the bytes of P
	blockSize   = 18
	shardBlocks = 16
	symbolBits  = 24
	maxSymbol   = 1<<symbolBits - 1
)

// Mn, whose columns sum to less than 256 so that C fits 32 bits, and its inverse
// mod 2³².
const (
	m11, m12, m21, m22 = 149, 96, 96, 53

	reciprocal = 0x3acee569 // of det Mn = −1319
	i11, i12   = m22 * reciprocal & (1<<32 - 1), -m12 * reciprocal & (1<<32 - 1)
	i21, i22   = -m21 * reciprocal & (1<<32 - 1), m11 * reciprocal & (1<<32 - 1)
)

// A row is one row of P, or what a damaged row of C divides to.
type row struct{ x, y uint32 }

// times returns r·Mn as it is stored, the first entry in the low half.
func (r row) times() uint64 { return uint64(r.x*m11+r.y*m21) | uint64(r.x*m12+r.y*m22)<<32 }

// divide returns c·Mn⁻¹ mod 2³².
func divide(c uint64) row {
	a, b := uint32(c), uint32(c>>32)
	return row{a*i11 + b*i21, a*i12 + b*i22}
}

// valid is the exact form of the paper's checking relation: both results of
// divide are symbols. Symbols times Mn cannot wrap, so working mod 2³² loses
// nothing.
func (r row) valid() bool { return (r.x|r.y)>>symbolBits == 0 }

func checkNumber(top, bottom row) uint16 { return uint16((top.x*bottom.y - top.y*bottom.x) >> 16) }

// symbols reads P from its twelve bytes.
func symbols(plain *[plainSize]byte) (top, bottom row) {
	a, b := binary.LittleEndian.Uint64(plain[:]), binary.LittleEndian.Uint64(plain[4:])
	return row{uint32(a) & maxSymbol, uint32(a>>24) & maxSymbol}, row{uint32(b>>16) & maxSymbol, uint32(b >> 40)}
}

// putSymbols is the inverse of symbols. It drops the top byte of each entry.
func putSymbols(plain *[plainSize]byte, top, bottom row) {
	binary.LittleEndian.PutUint32(plain[0:], top.x&maxSymbol|top.y<<24)
	binary.LittleEndian.PutUint32(plain[4:], top.y&maxSymbol>>8|bottom.x<<16)
	binary.LittleEndian.PutUint32(plain[8:], bottom.x&maxSymbol>>16|bottom.y<<8)
}

// A word is a block as it was received: the rows of C and the check number.
type word struct {
	rows  [2]uint64
	check uint16
}

func load(stored *[blockSize]byte) word {
	return word{
		[2]uint64{binary.LittleEndian.Uint64(stored[:]), binary.LittleEndian.Uint64(stored[8:])},
		binary.LittleEndian.Uint16(stored[16:]),
	}
}

func encodeBlock(stored *[blockSize]byte, plain *[plainSize]byte) {
	top, bottom := symbols(plain)
	binary.LittleEndian.PutUint64(stored[0:], top.times())
	binary.LittleEndian.PutUint64(stored[8:], bottom.times())
	binary.LittleEndian.PutUint16(stored[16:], checkNumber(top, bottom))
}

// decodeBlock reports whether stored is a codeword. It fills plain either way.
func decodeBlock(plain *[plainSize]byte, stored *[blockSize]byte) bool {
	w := load(stored)
	top, bottom := divide(w.rows[0]), divide(w.rows[1])
	putSymbols(plain, top, bottom)
	return top.valid() && bottom.valid() && checkNumber(top, bottom) == w.check
}

func plainAt(b []byte, i int) *[plainSize]byte { return (*[plainSize]byte)(b[i*plainSize:]) }
func blockAt(b []byte, i int) *[blockSize]byte { return (*[blockSize]byte)(b[i*blockSize:]) }
