package block

import (
	"encoding/binary"
	"sync"
)

const (
	sheafSize  = 32
	maxSheaves = 10 // no syndrome has more
)

// A sheaf holds triples of flips side by side, for a vector register. Triple i is
// entry i of each array, the lowest bit first.
type sheaf [3][sheafSize]flip

func (s *sheaf) mask(i int) uint64 {
	i &= sheafSize - 1
	return s[0][i].mask() ^ s[1][i].mask() ^ s[2][i].mask()
}

// A tripleList has the 250 or so triples of one syndrome, in descending order of
// their lowest bits.
type tripleList struct {
	above   [rowBits]uint16 // how many have no bit below a given one
	sheaves [maxSheaves]sheaf
}

// A tripleTable has a list for half of the syndromes. The complement of a row has
// the opposite flips, which negates the syndrome. It takes 700 KiB, and only heavy
// damage needs it.
type tripleTable [modulus/2 + 1]tripleList

var triples = sync.OnceValue(func() *tripleTable {
	t, of := new(tripleTable), flipSyndromes()
	var filled [len(t)]uint16
	for i := flip(rowBits - 1); i < rowBits; i-- {
		for j := i + 1; j < rowBits; j++ {
			for k := j + 1; k < rowBits; k++ {
				for ones := range flip(8) {
					f, g, h := i+ones&1*rowBits, j+ones>>1&1*rowBits, k+ones>>2*rowBits
					if s := (of[f] + of[g] + of[h]) % modulus; int(s) < len(t) {
						to, at := &t[s].sheaves[filled[s]/sheafSize], filled[s]%sheafSize
						to[0][at], to[1][at], to[2][at] = f, g, h
						filled[s]++
					}
				}
			}
		}
		for s, n := range filled {
			t[s].above[i] = n
		}
	}
	return t
})

// A tripleSet has a bit for each triple of a list.
type tripleSet [maxSheaves]uint32

// find sets the bits of the triples that explain the row c and have no bit below
// from. It returns the sheaves that they refer to.
func (t *tripleTable) find(found *tripleSet, k kernel, c uint64, from flip) []sheaf {
	s := syndrome(c)
	negate := -uint64(count(s > modulus/2))
	list := &t[min(s, modulus-s)]
	n := uint(list.above[from])
	if n == 0 {
		return nil
	}
	sheaves := list.sheaves[:(n+sheafSize-1)/sheafSize]
	k.sift(found, sheaves, c^negate)
	found[len(sheaves)-1] &= ^uint32(0) >> (-n % sheafSize)
	return sheaves
}

// siftGeneric marks the triples whose flips could all have left the bits of c as
// they are. It is the plain twin of the kernel.
func siftGeneric(found *tripleSet, sheaves []sheaf, c uint64) {
	var possible [256]uint8 // by flip
	for at := 0; at < rowBits; at += 8 {
		const ones = 0x0101010101010101
		set := (c>>at&0xff*ones&0x8040201008040201 + 0x7f*ones) >> 7 & ones // a byte for each bit
		binary.LittleEndian.PutUint64(possible[at:], set^ones)
		binary.LittleEndian.PutUint64(possible[rowBits+at:], set)
	}
	for i := range sheaves {
		s, set := &sheaves[i], uint32(0)
		for j := sheafSize - 1; j >= 0; j-- {
			set += set + uint32(possible[s[0][j]]&possible[s[1][j]]&possible[s[2][j]])
		}
		found[i] = set
	}
}
