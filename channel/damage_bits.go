package channel

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// damageSource returns the random stream for one kind of damage. ChaCha8's
// output is fixed by its specification.
func damageSource(seed uint64, kind string) *rand.ChaCha8 {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	copy(key[8:], kind)
	return rand.NewChaCha8(key)
}

// A chance is a probability in units of 2⁻⁶⁴; the largest value stands for 1.
// Sampling uses integers alone, since math.Log differs between platforms.
type chance uint64

const certain chance = math.MaxUint64

// newChance converts 0 ≤ p ≤ 1. Scaling by a power of two is exact.
func newChance(p float64) chance {
	if p == 1 {
		return certain
	}
	return chance(math.Ldexp(p, 64))
}

func (c chance) happens(uniform uint64) bool { return uniform < uint64(c) || c == certain }

// A bitFlipper flips each bit of a stream independently. Its cost per 64 bits is
// bounded at any rate: below denseRate it draws the gap to the next flip, and
// from there on it decides a whole word at once.
type bitFlipper struct {
	p   chance
	rng *rand.ChaCha8

	// spared[i] is (1−p)^(2^i), the chance that 2^i bits in a row stay as they are.
	spared []uint64
	gap    uint64 // bits before the next flip
}

const denseRate chance = 1 << (64 - 5) // 1 in 32

func newBitFlipper(rate float64, rng *rand.ChaCha8) *bitFlipper {
	f := &bitFlipper{p: newChance(rate), rng: rng}
	if f.p > 0 && f.p < denseRate {
		for q := -uint64(f.p); q > 0 && len(f.spared) < 63; q, _ = bits.Mul64(q, q) {
			f.spared = append(f.spared, q)
		}
		f.gap = f.drawGap()
	}
	return f
}

// drawGap inverts the geometric distribution: it finds, from the top bit down,
// the largest g with (1−p)^g > u for a uniform u.
func (f *bitFlipper) drawGap() uint64 {
	u, power, gap := f.rng.Uint64(), uint64(certain), uint64(0)
	for _, q := range slices.Backward(f.spared) {
		next, _ := bits.Mul64(power, q)
		_, fits := bits.Sub64(u, next, 0) // a branch here would be unpredictable
		power ^= (power ^ next) & -fits
		gap = gap<<1 | fits
	}
	return gap
}

// drawWord returns 64 bits that are each 1 with chance p. It compares 64
// uniform numbers with p, drawing their digits from the top until all are
// decided, which takes about 7 draws.
func (f *bitFlipper) drawWord() uint64 {
	if f.p == certain {
		return math.MaxUint64
	}
	below, tied := uint64(0), uint64(math.MaxUint64)
	for p := uint64(f.p); p != 0 && tied != 0; p <<= 1 {
		digit := -(p >> 63)
		differ := tied & (f.rng.Uint64() ^ digit)
		below |= differ & digit
		tied &^= differ
	}
	return below
}

// apply damages the next block, and returns the number of flips. Every block
// but the last must be a multiple of 8 bytes long.
func (f *bitFlipper) apply(block []byte) (flips int64) {
	switch {
	case f.p == 0:
	case f.p < denseRate:
		size := 8 * uint64(len(block))
		for ; f.gap < size; f.gap += 1 + f.drawGap() {
			block[f.gap/8] ^= 1 << (f.gap % 8)
			flips++
		}
		f.gap -= size
	default:
		for ; len(block) >= 8; block = block[8:] {
			mask := f.drawWord()
			binary.LittleEndian.PutUint64(block, binary.LittleEndian.Uint64(block)^mask)
			flips += int64(bits.OnesCount64(mask))
		}
		for i, mask := 0, f.drawTail(block); i < len(block); i, mask = i+1, mask>>8 {
			block[i] ^= byte(mask)
			flips += int64(bits.OnesCount8(byte(mask)))
		}
	}
	return flips
}

// drawTail is drawWord for the stream's last few bytes, if there are any.
func (f *bitFlipper) drawTail(tail []byte) uint64 {
	if len(tail) == 0 {
		return 0
	}
	return f.drawWord()
}
