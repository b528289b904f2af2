package block

import "github.com/unimod-go/unimod/container/internal/shard"

// ShardSize is the size of a stored shard, which is sixteen blocks.
const ShardSize = shardBlocks * blockSize

// Pack fills stored with at most 14 shards of data, framed as by [shard.Pack].
func Pack(stored, data, pad []byte, seed uint32) {
	var plain [shard.Size]byte
	for i := range len(stored) / ShardSize {
		shard.Pack(plain[:], data[i*shard.DataSize:], pad[i*shard.Size:], seed+uint32(i))
		for b := range shardBlocks {
			encodeBlock(blockAt(stored[i*ShardSize:], b), plainAt(plain[:], b))
		}
	}
}

// Unpack is the inverse of [Pack]. Bit i of the result is set unless shard i is
// exactly what Pack writes; its data is then junk.
func Unpack(data, stored, pad []byte, seed uint32) (bad uint64) {
	var plain [shard.Size]byte
	for i := range len(stored) / ShardSize {
		for b := range shardBlocks {
			if !decodeBlock(plainAt(plain[:], b), blockAt(stored[i*ShardSize:], b)) {
				bad |= 1 << i
			}
		}
		bad |= shard.Unpack(data[i*shard.DataSize:], plain[:], pad[i*shard.Size:], seed+uint32(i)) << i
	}
	return bad
}
