package wordcode

import "encoding/binary"

// A group is sixteen blocks, laid out for vector registers. Its data is three
// runs of sixteen little-endian words. Block i takes word i of each run: their
// low 24 bits are p11, p12 and p21, and their top bytes, lowest first, are p22.
const (
	GroupBlocks = 16
	GroupSize   = GroupBlocks * 12 // bytes of data
	PlaneSize   = GroupBlocks * 4  // bytes on each plane
)

// Planes holds each of the six words of a run of blocks in a slice of its own.
type Planes [Words][]byte

// planeMask is XORed into each stored word. The zero block is a codeword, and a
// zeroed sector must not be. These are the first words of the fraction of π.
var planeMask = Block{0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344, 0xa4093822, 0x299f31d0}

// Load sets b to the block at index i.
func (p *Planes) Load(b *Block, i int) {
	for w := range Words {
		b[w] = binary.LittleEndian.Uint32(p[w][4*i:]) ^ planeMask[w]
	}
}

// Store puts b at index i.
func (p *Planes) Store(b *Block, i int) {
	for w := range Words {
		binary.LittleEndian.PutUint32(p[w][4*i:], b[w]^planeMask[w])
	}
}

// Pack turns three words of data into symbols.
func Pack(a, b, c uint32) Symbols {
	return Symbols{a & maxSymbol, b & maxSymbol, c & maxSymbol, a>>24 | b>>24<<8 | c>>24<<16}
}

// Unpack is the inverse of [Pack].
func (p Symbols) Unpack() (a, b, c uint32) {
	return p.P11&maxSymbol | p.P22<<24, p.P12&maxSymbol | p.P22>>8<<24, p.P21&maxSymbol | p.P22>>16<<24
}

// Put stores p as block i of a group's data.
func (p Symbols) Put(group []byte, i int) {
	a, b, c := p.Unpack()
	binary.LittleEndian.PutUint32(group[4*i:], a)
	binary.LittleEndian.PutUint32(group[4*i+PlaneSize:], b)
	binary.LittleEndian.PutUint32(group[4*i+2*PlaneSize:], c)
}

// CheckGroups checks len(bad) groups and writes their data to dst. Bit i of
// bad[g] is set if block i of group g is no codeword. The data of such a block
// is still right if only its check words are damaged.
func (c *Code) CheckGroups(dst []byte, bad []uint16, src *Planes) {
	c.check(dst, bad, src)
}

// A plane is one group's part of a plane, or one run of its data.
type plane [PlaneSize]byte

func (p *plane) get(i int) uint32    { return binary.LittleEndian.Uint32(p[4*i:]) }
func (p *plane) set(i int, v uint32) { binary.LittleEndian.PutUint32(p[4*i:], v) }

func planeAt(b []byte, index int) *plane { return (*plane)(b[index*PlaneSize:]) }

// EncodeGroups encodes the whole groups in src.
func (c *Code) EncodeGroups(dst *Planes, src []byte) {
	for g := range len(src) / GroupSize {
		x, y, z := planeAt(src, 3*g), planeAt(src, 3*g+1), planeAt(src, 3*g+2)
		var out [Words]*plane
		for w := range out {
			out[w] = planeAt(dst[w], g)
		}
		for i := range GroupBlocks {
			p := Pack(x.get(i), y.get(i), z.get(i))
			c11, c12 := c.times(p.top())
			c21, c22 := c.times(p.bottom())
			low, high := checks(p, c11, c21)
			out[Low].set(i, low^planeMask[Low])
			out[High].set(i, high^planeMask[High])
			out[C11].set(i, c11^planeMask[C11])
			out[C12].set(i, c12^planeMask[C12])
			out[C21].set(i, c21^planeMask[C21])
			out[C22].set(i, c22^planeMask[C22])
		}
	}
}

// checkGeneric is the plain twin of the vector kernel.
func (c *Code) checkGeneric(dst []byte, bad []uint16, src *Planes) {
	var b Block
	for g := range bad {
		x, y, z := planeAt(dst, 3*g), planeAt(dst, 3*g+1), planeAt(dst, 3*g+2)
		var in [Words]*plane
		for w := range in {
			in[w] = planeAt(src[w], g)
		}
		bad[g] = 0
		for i := range GroupBlocks {
			b[Low], b[High] = in[Low].get(i)^planeMask[Low], in[High].get(i)^planeMask[High]
			b[C11], b[C12] = in[C11].get(i)^planeMask[C11], in[C12].get(i)^planeMask[C12]
			b[C21], b[C22] = in[C21].get(i)^planeMask[C21], in[C22].get(i)^planeMask[C22]
			p, ok := c.Check(&b)
			u, v, w := p.Unpack()
			x.set(i, u)
			y.set(i, v)
			z.set(i, w)
			if !ok {
				bad[g] |= 1 << i
			}
		}
	}
}
