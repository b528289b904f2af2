package channel

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/order2"
)

// Noise describes what happens to each block. The zero value does nothing.
type Noise struct {
	// Wrong is the set of fields that suffer the Fault in every block.
	Wrong unimod.Fields
	// Higher takes the place of Wrong for a [HigherCode], whose blocks have more fields.
	Higher higher.Fields
	Fault  Fault
	// BitErrorRate is the probability that a bit of any exposed field is then
	// flipped.
	BitErrorRate float64
}

// A Fault is what happens to a field in [Noise.Wrong].
type Fault int

// The faults.
const (
	Replace Fault = iota // it takes any other value of its width
	FlipBit              // one of its bits is flipped
	Erase                // it is lost, and the receiver knows
)

const checkNumbers = unimod.DetP | unimod.ColumnRatio

func (n Noise) validate() error {
	switch {
	case !(n.BitErrorRate >= 0 && n.BitErrorRate <= 1):
		return fmt.Errorf("the bit error rate must be from 0 to 1, not %v", n.BitErrorRate)
	case n.Fault < Replace || n.Fault > Erase:
		return fmt.Errorf("there is no fault number %d", n.Fault)
	case n.Wrong&^(unimod.Entries|checkNumbers) != 0:
		return errors.New("a block has only six fields")
	case n.Wrong != 0 && n.Higher != higher.Fields{}:
		return errors.New("give the fields as Wrong or as Higher, not both")
	}
	return nil
}

func (n Noise) fields() higher.Fields { return cmp.Or(n.Higher, order2.FromFields(n.Wrong)) }

// errorBits returns the bits to flip in a field of the given width, or nil if
// the field is erased.
func (n Noise) errorBits(rng *rand.ChaCha8, wrong bool, width int) *big.Int {
	mask := new(big.Int)
	if wrong {
		switch n.Fault {
		case Erase:
			return nil
		case FlipBit:
			mask.SetBit(mask, int(uniform(rng, big.NewInt(int64(width-1))).Int64()), 1)
		case Replace:
			for mask.Sign() == 0 {
				mask = randomBits(rng, width)
			}
		}
	}
	if p := newChance(n.BitErrorRate); p != 0 {
		for i := range width {
			if p.happens(rng.Uint64()) {
				mask.SetBit(mask, i, mask.Bit(i)^1)
			}
		}
	}
	return mask
}

// randomBits draws an integer below 2^width.
func randomBits(rng *rand.ChaCha8, width int) *big.Int {
	x, word := new(big.Int), new(big.Int)
	for range (width + 63) / 64 {
		x.Lsh(x, 64).Or(x, word.SetUint64(rng.Uint64()))
	}
	return x.Rsh(x, uint(-width&63))
}

// uniform draws an integer from 0 to most. It does not use math/rand's
// sampling, which may change between releases of Go.
func uniform(rng *rand.ChaCha8, most *big.Int) *big.Int {
	for {
		if x := randomBits(rng, most.BitLen()); x.Cmp(most) <= 0 {
			return x
		}
	}
}
