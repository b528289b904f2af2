package outer

import "sync"

// order is the number of nonzero elements of GF(2⁸).
const order = 255

// pointValues hold 16 bits for each point, four to a word, to be added four at a time.
type pointValues [MaxShards / 4]uint64

// lanes has a one in each value of a word.
const lanes = 0x0001_0001_0001_0001

func (p *pointValues) at(x uint8) uint16 { return uint16(p[x/4] >> (x % 4 * 16)) }

// fold makes each logarithm in a word smaller, and keeps it the same modulo 255.
// Twice is enough to make it a byte.
func fold(w uint64) uint64 { return w&(0xff*lanes) + w>>8&(0xff*lanes) }

// fieldTables describe GF(2⁸) in Leopard's basis, where the point at which row
// number i is evaluated is the byte i.
type fieldTables struct {
	log [256]uint8 // 0 for zero
	// products[l] is the element with logarithm l times each low half of a byte,
	// and then times each high half.
	products [order + 1][32]byte
	// spread[spreadIndex(v)^i] is log(x+v) for the four x in word i of pointValues.
	spread [MaxShards]uint64
}

func spreadIndex(v uint8) uint8 { return v<<6 | v>>2 }

var gf = sync.OnceValue(func() *fieldTables {
	f := new(fieldTables)
	var byteOf [256]byte // by polynomial
	for b := range 256 {
		var polynomial byte
		for i, basis := range [...]byte{1, 214, 152, 146, 86, 200, 88, 230} {
			polynomial ^= basis * byte(b>>i&1)
		}
		byteOf[polynomial] = byte(b)
	}
	var exp [2 * order]byte
	for l, power := 0, byte(1); l < order; l, power = l+1, power<<1^0x1d*(power>>7) {
		exp[l], exp[l+order] = byteOf[power], byteOf[power]
		f.log[byteOf[power]] = uint8(l)
	}
	for l := range f.products {
		for half := 1; half < 16; half++ {
			f.products[l][half], f.products[l][16+half] = exp[l+int(f.log[half])], exp[l+int(f.log[half<<4])]
		}
	}
	for v := range f.spread {
		for x := range 4 {
			f.spread[spreadIndex(uint8(v))] |= uint64(f.log[x^v]) << (x % 4 * 16)
		}
	}
	return f
})
