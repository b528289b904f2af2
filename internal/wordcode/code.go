// Package wordcode is Koshkin and Styers' code at sizes that suit machines.
//
// Four 24-bit symbols form P. A block stores the entries of C = P·Mn as 32-bit
// words, and two more words hold det P mod 2⁴⁸ and a 16-bit column ratio. The
// matrix is public: the code corrects errors and keeps no secret.
//
// [Code.Encode] and [Code.Check] handle one block, [Code.EncodeGroups] and
// [Code.CheckGroups] many at once, and a [Decoder] corrects the blocks that
// fail the check.
package wordcode

import (
	"errors"
	"math/bits"
	"sync"
)

const (
	symbolBits = 24
	maxSymbol  = 1<<symbolBits - 1
	ratioBits  = 16
	detBits    = 48
)

// The words of a [Block], in the order in which a container stores them. Any
// two neighbours in this order can be solved for.
const (
	Low  = iota // det P mod 2³²
	High        // the column ratio above bits 32 to 47 of det P
	C11
	C12
	C21
	C22
	Words // how many there are
)

// Symbols is P. Each entry is below 2²⁴.
type Symbols struct{ P11, P12, P21, P22 uint32 }

// Block is a codeword, or what a channel made of one.
type Block [Words]uint32

// Mask is a set of a block's words: bit i stands for word i.
type Mask uint8

const (
	checkWords Mask = 1<<Low | 1<<High
	topRow     Mask = 1<<C11 | 1<<C12
	bottomRow  Mask = 1<<C21 | 1<<C22
)

// A row is one row of P.
type row struct{ x, y uint32 }

// Code is the word code of one coding matrix. It is safe for concurrent use.
type Code struct {
	m       [4]uint32 // Mn, row by row
	inverse [4]uint32 // Mn⁻¹ mod 2³²
	det     int64     // det Mn
	// reciprocal[j] is the inverse of column j's top entry modulo its bottom one.
	reciprocal [2]uint32
	vectors    vectorConstants
	flipTable  func() *flipTable
}

// fromMatrix checks that Mn suits 32-bit words and builds its code.
func fromMatrix(m [4]uint32) (*Code, error) {
	c := &Code{m: m}
	for j := range 2 {
		top, bottom := int64(m[j]), int64(m[2+j])
		if top < 1 || bottom < 1 || top+bottom > 1<<(32-symbolBits) {
			return nil, errors.New("word code: each column of Mn must be positive and sum to at most 256, so that C fits 32 bits")
		}
		g, r := gcdInverse(top, bottom)
		if g != 1 {
			return nil, errors.New("word code: the entries in each column of Mn must be coprime")
		}
		c.reciprocal[j] = uint32(r)
	}
	c.det = int64(m[0]*m[3]) - int64(m[1]*m[2])
	if c.det%2 == 0 {
		return nil, errors.New("word code: det Mn must be odd, so that Mn has an inverse mod 2³²")
	}
	d := oddInverse(uint32(c.det))
	c.inverse = [4]uint32{m[3] * d, -m[1] * d, -m[2] * d, m[0] * d}
	c.vectors = newVectorConstants(c)
	c.flipTable = sync.OnceValue(func() *flipTable { return newFlipTable(c) })
	return c, nil
}

// Encode returns the codeword of p.
func (c *Code) Encode(p Symbols) Block {
	c11, c12 := c.times(p.top())
	c21, c22 := c.times(p.bottom())
	low, high := checks(p, c11, c21)
	return Block{low, high, c11, c12, c21, c22}
}

// Check reports whether b is a codeword. If it is, p holds its symbols.
func (c *Code) Check(b *Block) (p Symbols, ok bool) {
	p = join(c.divide(b[C11], b[C12]), c.divide(b[C21], b[C22]))
	low, high := checks(p, b[C11], b[C21])
	return p, (p.P11|p.P12|p.P21|p.P22)>>symbolBits|(low^b[Low])|(high^b[High]) == 0
}

// checks returns the two check words of p, given the first column of its C.
// The ratio is ⌊2¹⁶·c21/(c11+c21+1)⌋: the paper's c21/c11, mapped so that it
// always exists and fits 16 bits.
func checks(p Symbols, c11, c21 uint32) (low, high uint32) {
	det := uint64(p.P11)*uint64(p.P22) - uint64(p.P12)*uint64(p.P21)
	ratio := uint64(c21) << ratioBits / (uint64(c11) + uint64(c21) + 1)
	return uint32(det), uint32(ratio)<<(32-ratioBits) | uint32(uint16(det>>32))
}

// times returns r·Mn.
func (c *Code) times(r row) (uint32, uint32) {
	return r.x*c.m[0] + r.y*c.m[2], r.x*c.m[1] + r.y*c.m[3]
}

// divide returns (x, y)·Mn⁻¹ mod 2³².
func (c *Code) divide(x, y uint32) row {
	return row{x*c.inverse[0] + y*c.inverse[2], x*c.inverse[1] + y*c.inverse[3]}
}

// valid is the exact form of the paper's checking relation: both results of
// divide are symbols. Symbols times Mn cannot wrap, so working mod 2³² loses
// nothing.
func (r row) valid() bool { return (r.x|r.y)>>symbolBits == 0 }

func join(top, bottom row) Symbols { return Symbols{top.x, top.y, bottom.x, bottom.y} }

func (p Symbols) top() row    { return row{p.P11, p.P12} }
func (p Symbols) bottom() row { return row{p.P21, p.P22} }

// distance counts the bits in which the codeword of p differs from b outside
// the ignored words: in the entries of C, and in the check words.
func (c *Code) distance(p Symbols, b *Block, ignore Mask) (inEntries, inChecks int) {
	c11, c12 := c.times(p.top())
	c21, c22 := c.times(p.bottom())
	low, high := checks(p, c11, c21)
	differ := func(word int, v uint32) uint64 { return uint64((v ^ b[word]) & (uint32(ignore>>word&1) - 1)) }
	return bits.OnesCount64(differ(C11, c11)<<32|differ(C12, c12)) + bits.OnesCount64(differ(C21, c21)<<32|differ(C22, c22)),
		bits.OnesCount64(differ(Low, low)<<32 | differ(High, high))
}
