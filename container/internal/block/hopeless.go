package block

import "math/bits"

// A storedShard is a shard as it was received.
type storedShard [ShardSize]byte

func (s *storedShard) block(b int) word { return load(blockAt(s[:], b)) }

// isNoise reports whether the shard lacks two valid rows. Random bytes make one
// in 65,536, and damage that can be corrected spares about ten of the 32.
func (s *storedShard) isNoise() bool {
	valid := 0
	for b := 0; b < shardBlocks && valid < 2; b++ {
		w := s.block(b)
		valid += count(divide(w.rows[0]).valid()) + count(divide(w.rows[1]).valid())
	}
	return valid < 2
}

// isOverwritten reports whether one end of the shard is zeros, or four neighbouring
// blocks are noise, as at the edge of a hole. Searching would be slow and in vain.
func (s *storedShard) isOverwritten(hard uint16) bool {
	if s.block(0) == (word{}) || s.block(shardBlocks-1) == (word{}) {
		return true
	}
	for runs := hard & (hard >> 1) & (hard >> 2) & (hard >> 3); runs != 0; runs &= runs - 1 {
		first, inside := bits.TrailingZeros16(runs), 0
		for b := first; b < first+4; b++ {
			w := s.block(b)
			inside += count(inRange(w.rows[0])) + count(inRange(w.rows[1]))
		}
		if inside <= 1 {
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
