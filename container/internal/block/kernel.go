package block

import (
	"bytes"
	"sync"

	"github.com/unimod-go/unimod/container/internal/shard"
)

// A kernel is a way to encode and decode whole shards. All give identical results.
type kernel int

const generic kernel = iota

// spill is how far a kernel may read and write past the last block of plain bytes.
const spill = 4

// bestKernel is the fastest kernel that this processor runs correctly. A writer
// cannot tell a wrong block from a right one, so a vector kernel must first match
// its plain twin here, on the machine that will use it.
var bestKernel = sync.OnceValue(func() kernel {
	for _, k := range vectorKernels() {
		if k.agreesWithGeneric() {
			return k
		}
	}
	return generic
})

// encode fills stored with the blocks of plain, which has room for the spill.
func (k kernel) encode(stored, plain []byte) {
	blocks := len(stored) / ShardSize * shardBlocks
	if k != generic && blocks > 0 {
		k.encodeVectors(&stored[0], &plain[:blocks*plainSize+spill][0], blocks)
		return
	}
	for b := range blocks {
		encodeBlock(blockAt(stored, b), plainAt(plain, b))
	}
}

// decode is the inverse of encode, for len(faults) shards. Bit b of faults[i] is
// set if block b of shard i is no codeword.
func (k kernel) decode(plain, stored []byte, faults []uint16) {
	blocks := len(faults) * shardBlocks
	if k != generic && blocks > 0 {
		k.decodeVectors(&plain[:blocks*plainSize+spill][0], &stored[:blocks*blockSize][0], &faults[0], blocks)
		return
	}
	clear(faults)
	for b := range blocks {
		if !decodeBlock(plainAt(plain, b), blockAt(stored, b)) {
			faults[b/shardBlocks] |= 1 << (b % shardBlocks)
		}
	}
}

// agreesWithGeneric runs k on a few shards, with each byte of a block damaged
// in some block.
func (k kernel) agreesWithGeneric() bool {
	const shards = 3
	run := func(k kernel) (stored [shards * ShardSize]byte, plain [shards*shard.Size + spill]byte, faults [shards]uint16) {
		state := uint32(1)
		for i := range plain {
			state = state*1664525 + 1013904223
			plain[i] = byte(state >> 24)
		}
		k.encode(stored[:], plain[:])
		for i := range blockSize {
			blockAt(stored[:], 5*i/2)[i] ^= 1 << (i % 8)
		}
		clear(plain[:])
		k.decode(plain[:], stored[:], faults[:])
		return stored, plain, faults
	}
	stored, plain, faults := run(k)
	wantStored, wantPlain, wantFaults := run(generic)
	return stored == wantStored && faults == wantFaults && bytes.Equal(plain[:shards*shard.Size], wantPlain[:shards*shard.Size])
}
