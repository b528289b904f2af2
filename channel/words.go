package channel

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// WordCode is the form of the code that containers use: 12 bytes become six
// 32-bit words, all exposed. It is measured alone, without the checksum and the
// outer code that stand behind it in a container.
//
// It takes bit errors only, and is decoded by the search for flipped bits alone:
// a container's search for lost words presumes a large μ, and would be unfair to
// a golden key. Ties and failures both count as uncorrectable.
type WordCode struct {
	// Key has entries from 1 to 255 and an odd determinant, as the golden key
	// with n = 11 does. Nil means the key of containers.
	Key *unimod.Key
	// Flips is the most flipped bits that are sought in one row: 2, 3 or 4. Zero
	// means 4.
	Flips int
}

func (c WordCode) prepare(noise Noise) (trials, error) {
	if noise.Wrong != 0 || noise.Higher.Len() > 0 {
		return trials{}, errors.New("the word code is measured under bit errors only")
	}
	if err := noise.validate(); err != nil {
		return trials{}, err
	}
	code := wordcode.Standard()
	if c.Key != nil {
		var err error
		if code, err = wordcode.New(c.Key); err != nil {
			return trials{}, err
		}
	}
	flips := cmp.Or(c.Flips, wordcode.MaxFlips)
	if flips < 2 || flips > wordcode.MaxFlips {
		return trials{}, fmt.Errorf("the search covers 2 to %d flips a row, not %d", wordcode.MaxFlips, flips)
	}
	newTrial := func() trial {
		decoder := code.NewDecoder() // not safe for concurrent use
		return func(data, errs *rand.ChaCha8, tally *Result) {
			p := wordcode.Pack(uint32(data.Uint64()), uint32(data.Uint64()), uint32(data.Uint64()))
			sent := code.Encode(p)
			b := sent
			for i := range b {
				b[i] ^= uint32(noise.errorBits(errs, false, 32).Uint64())
			}
			if b != sent {
				tally.Damaged++
			}
			got, ok := code.Check(&b)
			if !ok {
				got, ok = decoder.Unflip(&b, 0, flips)
			}
			switch {
			case !ok:
				tally.Uncorrectable++
			case got == p:
				tally.Corrected++
			default:
				tally.Wrong++
			}
		}
	}
	return trials{dataBits: 96, blockBits: 32 * wordcode.Words, newTrial: newTrial}, nil
}
