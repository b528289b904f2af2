package block

import (
	"encoding/binary"
	"math/bits"

	"github.com/unimod-go/unimod/container/internal/shard"
)

// An effort bounds the work on one shard.
type effort struct {
	kinds   []damage // what to look for beyond two flips in a row
	rivals  []damage // the same, when the likeliest blocks have failed the CRC
	maxCost int      // of one block's damage
	tries   int      // of the CRC after the first, each a 2⁻³² chance of a false pass
}

var (
	everyKind = []damage{oneByte, threeFlips, byteAndFlip, twoBytes, fourFlips, fiveFlips}

	quickEffort = effort{[]damage{oneByte, threeFlips, fourFlips}, []damage{oneByte}, 7 * flipCost, 4}
	deepEffort  = effort{everyKind, everyKind, 8 * flipCost, 16}
)

// Correct is [Unpack] for the damaged shards in want. It returns those that it
// corrected and that then passed their CRC. It writes no data of other shards.
//
// It corrects four flipped bits in a row of a block, or one wrong byte. With deep
// it also tries five flips, a wrong byte beside a flip, and two neighbouring
// bytes, and takes up to a hundred times as long over a shard that needs it.
func Correct(data, stored, pad []byte, seed uint32, want uint64, deep bool) (fixed uint64) {
	m := mender{effort: &quickEffort, search: search{near: near(), kernel: bestKernel()}}
	if deep {
		m.effort = &deepEffort
	}
	// The dearest pairs of rows are so many that the check number cannot tell them apart.
	m.search.maxRows = m.maxCost - flipCost
	// The kernels are fastest on many shards at once, so take each run in want.
	for want &= 1<<(len(stored)/ShardSize) - 1; want != 0; want &= want + want&-want {
		i := bits.TrailingZeros64(want)
		n := bits.TrailingZeros64(^(want >> i))
		fixed |= m.mend(data[i*shard.DataSize:], stored[i*ShardSize:][:n*ShardSize], pad[i*shard.Size:], seed+uint32(i)) << i
	}
	return fixed
}

// A mender corrects shards. A block has too little redundancy to prove a
// correction right, so only the CRC decides.
type mender struct {
	*effort
	search search
	plain  [maxShards*shard.Size + spill]byte // the likeliest blocks
	costs  [maxShards][shardBlocks]uint8      // and their costs
}

// A patient is one shard under correction.
type patient struct {
	stored *storedShard
	plain  *[shard.Size]byte
	costs  *[shardBlocks]uint8
	faults uint16 // the blocks that are no codewords
}

// mend corrects a run of shards, and returns those that then pass their CRC.
func (m *mender) mend(data, stored, pad []byte, seed uint32) (fixed uint64) {
	n := len(stored) / ShardSize
	var faults [maxShards]uint16
	m.search.kernel.decode(m.plain[:], stored, faults[:n])
	patientAt := func(i int) patient {
		return patient{(*storedShard)(stored[i*ShardSize:]), (*[shard.Size]byte)(m.plain[i*shard.Size:]), &m.costs[i], faults[i]}
	}
	for i := range n {
		fixed |= uint64(count(m.chooseBlocks(patientAt(i)))) << i
	}
	for failed := fixed & shard.Unpack(data, m.plain[:n*shard.Size], pad, seed); failed != 0; failed &= failed - 1 {
		i := bits.TrailingZeros64(failed)
		if !m.tryRivals(patientAt(i), data[i*shard.DataSize:], pad[i*shard.Size:], seed+uint32(i)) {
			fixed &^= 1 << i
		}
	}
	return fixed
}

// chooseBlocks puts the likeliest codeword in the place of each faulty block. It
// fails if one has none.
func (m *mender) chooseBlocks(p patient) bool {
	if p.faults == 1<<shardBlocks-1 && p.stored.isNoise() {
		return false
	}
	hard := m.search.near.undoSingles(p)
	if hard != 0 && p.stored.isOverwritten(hard) {
		return false
	}
	for ; hard != 0; hard &= hard - 1 {
		b := bits.TrailingZeros16(hard)
		found := m.search.run(p.stored.block(b), m.kinds, m.maxCost, -1)
		if len(found) == 0 {
			return false
		}
		putSymbols(plainAt(p.plain[:], b), found[0].rows[0], found[0].rows[1])
		p.costs[b] = uint8(found[0].cost)
	}
	return true
}

// undoSingles is a short cut for the commonest damage: at most one flip in each
// row and one in the check number, or anything in the check number alone. It
// returns the blocks that need more.
func (t *nearTables) undoSingles(p patient) (hard uint16) {
	for left := uint32(p.faults); left != 0; left &= left - 1 {
		b := bits.TrailingZeros32(left) & (shardBlocks - 1)
		stored := (*[blockSize]byte)(p.stored[b*blockSize:])
		upper, lower := binary.LittleEndian.Uint64(stored[:]), binary.LittleEndian.Uint64(stored[8:])
		first, second := t.single[syndrome(upper)], t.single[syndrome(lower)]
		flips := count(first != 0) + count(second != 0)
		top, bottom := divide(upper^first), divide(lower^second)
		differ := checkNumber(top, bottom) ^ binary.LittleEndian.Uint16(stored[16:])
		p.costs[b] = uint8(flipCost * (flips + count(differ != 0)))
		doubt := (top.x|top.y|bottom.x|bottom.y)>>symbolBits | uint32(differ&(differ-1))*uint32(flips)
		hard |= uint16(count(doubt != 0)) << b
		putSymbols(plainAt(p.plain[:], b), top, bottom)
	}
	return hard
}
