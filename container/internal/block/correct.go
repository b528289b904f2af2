package block

import "github.com/unimod-go/unimod/container/internal/shard"

// Correct is [Unpack] for the damaged shards in want. It returns those that it
// corrected and that then passed their CRC. It corrects one flipped bit a block.
func Correct(data, stored, pad []byte, seed uint32, want uint64, _ bool) (fixed uint64) {
	var plain [shard.Size]byte
	for i := range len(stored) / ShardSize {
		if want>>i&1 == 0 {
			continue
		}
		for b := range shardBlocks {
			received := *blockAt(stored[i*ShardSize:], b)
			trial := received
			for bit := 0; !decodeBlock(plainAt(plain[:], b), &trial) && bit < 8*blockSize; bit++ {
				trial = received
				trial[bit/8] ^= 1 << (bit % 8)
			}
		}
		fixed |= (1 ^ shard.Unpack(data[i*shard.DataSize:], plain[:], pad[i*shard.Size:], seed+uint32(i))) << i
	}
	return fixed
}
