// Package shard frames the pieces that the outer code works on. A shard is 188
// bytes and their CRC-32C, XORed with a pseudo-random pad.
//
// The CRC turns any damage into an erasure at a known place. It is seeded with
// the shard's identity, so zeroed, moved and foreign shards fail it too. The pad
// makes constant data look random to the word code, whose check numbers say
// little about rows of zeros, and hides the pages of a container stored inside.
package shard

import (
	"crypto/subtle"
	"encoding/binary"
	"hash/crc32"
	"sync"
)

// The bytes of data in a shard, and its size as stored.
const (
	DataSize = 188
	Size     = DataSize + 4
)

var castagnoli = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })

// Pack fills stored with the shards of data. Shard i takes the seed seed+i, and
// the bytes of pad at its own place in stored.
func Pack(stored, data, pad []byte, seed uint32) {
	n := len(stored) / Size
	pack(stored, data[:n*DataSize], pad[:n*Size], seed)
}

// Unpack is the inverse of [Pack], for at most 64 shards. Bit i of the result is
// set if shard i fails its CRC; its data is written all the same.
func Unpack(data, stored, pad []byte, seed uint32) (bad uint64) {
	n := len(stored) / Size
	return unpack(data[:n*DataSize], stored, pad[:n*Size], seed)
}

func packGeneric(stored, data, pad []byte, seed uint32) {
	for i := range len(stored) / Size {
		d, s, p := data[i*DataSize:][:DataSize], stored[i*Size:], pad[i*Size:]
		subtle.XORBytes(s, d, p)
		binary.LittleEndian.PutUint32(s[DataSize:], whitenedCRC(d, p, seed+uint32(i)))
	}
}

func unpackGeneric(data, stored, pad []byte, seed uint32) (bad uint64) {
	for i := range len(stored) / Size {
		if unpackOne(data[i*DataSize:], stored[i*Size:], pad[i*Size:], seed+uint32(i)) != 0 {
			bad |= 1 << i
		}
	}
	return bad
}

// unpackOne returns the XOR of the stored and the computed CRC.
func unpackOne(data, stored, pad []byte, seed uint32) uint32 {
	subtle.XORBytes(data, stored[:DataSize], pad)
	return binary.LittleEndian.Uint32(stored[DataSize:]) ^ whitenedCRC(data[:DataSize], pad, seed)
}

func whitenedCRC(data, pad []byte, seed uint32) uint32 {
	return crc32.Update(seed, castagnoli(), data) ^ binary.LittleEndian.Uint32(pad[DataSize:])
}

// flippedBit maps what one flipped bit does to the CRC to that bit's place.
var flippedBit = sync.OnceValue(func() map[uint32]int {
	places := make(map[uint32]int, 8*Size)
	var data, stored, pad [Size]byte
	intact := unpackOne(data[:], stored[:], pad[:], 0)
	for bit := range 8 * Size {
		stored[bit/8] = 1 << (bit % 8)
		places[unpackOne(data[:], stored[:], pad[:], 0)^intact] = bit
		stored[bit/8] = 0
	}
	return places
})

// Mend unpacks one shard that has at most one flipped bit. At this length the
// CRC has distance six, so two to four flips are never mistaken for one, but
// noise is, once in three million shards. It is a last resort.
func Mend(data, stored, pad []byte, seed uint32) bool {
	difference := unpackOne(data, stored, pad, seed)
	bit, ok := flippedBit()[difference]
	if ok && bit < 8*DataSize {
		data[bit/8] ^= 1 << (bit % 8)
	}
	return ok || difference == 0
}
