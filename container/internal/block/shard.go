package block

import "github.com/unimod-go/unimod/container/internal/shard"

// ShardSize is the size of a stored shard, which is sixteen blocks.
const ShardSize = shardBlocks * blockSize

// maxShards is how many fill a page, and the most that one call takes.
const maxShards = 14

// Pack fills stored with at most 14 shards of data, framed as by [shard.Pack].
func Pack(stored, data, pad []byte, seed uint32) {
	var plain [maxShards*shard.Size + spill]byte
	shard.Pack(plain[:len(stored)/ShardSize*shard.Size], data, pad, seed)
	bestKernel().encode(stored, plain[:])
}

// Unpack is the inverse of [Pack]. Bit i of the result is set unless shard i is
// exactly what Pack writes; its data is then junk.
func Unpack(data, stored, pad []byte, seed uint32) (bad uint64) {
	var plain [maxShards*shard.Size + spill]byte
	var faults [maxShards]uint16
	n := len(stored) / ShardSize
	bestKernel().decode(plain[:], stored, faults[:n])
	bad = shard.Unpack(data, plain[:n*shard.Size], pad, seed)
	if faults == [maxShards]uint16{} {
		return bad
	}
	for i, f := range faults {
		bad |= uint64(min(f, 1)) << i
	}
	return bad
}
