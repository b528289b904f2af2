package block

import (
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
	m := mender{effort: &quickEffort, near: near()}
	if deep {
		m.effort = &deepEffort
	}
	k := bestKernel()
	for want &= 1<<(len(stored)/ShardSize) - 1; want != 0; want &= want - 1 {
		i := bits.TrailingZeros64(want)
		m.data, m.stored, m.pad = data[i*shard.DataSize:], (*[ShardSize]byte)(stored[i*ShardSize:]), pad[i*shard.Size:]
		m.seed = seed + uint32(i)
		var faults [1]uint16
		k.decode(m.plain[:], m.stored[:], faults[:])
		if m.mend(faults[0]) {
			fixed |= 1 << i
		}
	}
	return fixed
}

// A mender corrects one shard at a time. A block has too little redundancy to
// prove a correction right, so only the CRC decides.
type mender struct {
	*effort
	near      *nearTables
	data, pad []byte
	stored    *[ShardSize]byte
	seed      uint32

	plain [shard.Size + spill]byte // the likeliest blocks
	costs [shardBlocks]int         // and their costs
}

func (m *mender) block(b int) word { return load(blockAt(m.stored[:], b)) }

func (m *mender) passes() bool { return shard.Unpack(m.data, m.plain[:shard.Size], m.pad, m.seed) == 0 }

// mend corrects the blocks in faults, which are no codewords.
func (m *mender) mend(faults uint16) bool {
	if faults == 1<<shardBlocks-1 && m.isNoise() {
		return false
	}
	var hard uint16
	for left := faults; left != 0; left &= left - 1 {
		b := bits.TrailingZeros16(left)
		hard |= uint16(count(!m.mendSingles(b))) << b
	}
	if hard == 0 && m.passes() {
		return true
	}
	return faults != 0 && !m.isOverwritten(hard) && m.mendHard(faults, hard)
}

// mendSingles is a short cut for the commonest damage: at most one flip in each
// row and one in the check number, or anything in the check number alone.
func (m *mender) mendSingles(b int) bool {
	w := m.block(b)
	first, second := m.near.single[syndrome(w.rows[0])], m.near.single[syndrome(w.rows[1])]
	top, bottom := divide(w.rows[0]^first), divide(w.rows[1]^second)
	putSymbols(plainAt(m.plain[:], b), top, bottom)
	differ := checkNumber(top, bottom) ^ w.check
	m.costs[b] = flipCost * (count(first != 0) + count(second != 0) + count(differ != 0))
	invalid := (top.x | top.y | bottom.x | bottom.y) >> symbolBits
	return invalid|uint32(differ&(differ-1)) == 0 || invalid == 0 && first|second == 0
}

// mendHard searches for the blocks in hard, and if need be for rivals to all in faults.
func (m *mender) mendHard(faults, hard uint16) bool {
	s := search{near: m.near}
	for left := hard; left != 0; left &= left - 1 {
		b := bits.TrailingZeros16(left)
		found := s.run(m.block(b), m.kinds, m.maxCost, -1)
		if len(found) == 0 {
			return false
		}
		putSymbols(plainAt(m.plain[:], b), found[0].rows[0], found[0].rows[1])
		m.costs[b] = found[0].cost
	}
	return hard != 0 && m.passes() || m.tryRivals(&s, faults)
}

// isNoise reports whether the shard lacks two valid rows. Random bytes make one
// in 65,536, and damage that can be corrected spares about ten of the 32.
func (m *mender) isNoise() bool {
	valid := 0
	for b := 0; b < shardBlocks && valid < 2; b++ {
		w := m.block(b)
		valid += count(divide(w.rows[0]).valid()) + count(divide(w.rows[1]).valid())
	}
	return valid < 2
}

// isOverwritten reports whether one end of the shard is zeros or noise, as at the
// edge of a hole. Searching there would be slow and in vain.
func (m *mender) isOverwritten(hard uint16) bool {
	if m.block(0) == (word{}) || m.block(shardBlocks-1) == (word{}) {
		return true
	}
	for _, first := range []int{0, shardBlocks - 3} {
		far := hard>>first&7 == 7
		for b := first; far && b < first+3; b++ {
			w := m.block(b)
			far = !inRange(w.rows[0]) && !inRange(w.rows[1])
		}
		if far {
			return true
		}
	}
	return false
}

// inRange reports whether c·Mn⁻¹, in rational numbers, lies among the symbols. One
// random row in fifty does, and only damage to the top bits moves a row out.
func inRange(c uint64) bool {
	a, b := uint64(uint32(c)), c>>32
	return b*m21-a*m22 <= modulus*maxSymbol && a*m12-b*m11 <= modulus*maxSymbol
}
