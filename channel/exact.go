package channel

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/order2"
)

// ExactCode is the paper's code, corrected by a [unimod.Decoder].
//
// A block crosses the channel as six binary fields. Each holds its value less
// the least possible one, in just enough bits for every plaintext in Range. The
// ratio's field has one more value, zero, for a block that has no ratio.
type ExactCode struct {
	Key   *unimod.Key
	Range unimod.Range // of the symbols; at least two

	RatioPlaces uint8 // decimal places in the column ratio
	NoRatio     bool  // send det P alone, as Stakhov does

	// ExposedChecks sends the check numbers through the same channel as the
	// entries, and tells the decoder so. Otherwise they arrive safely.
	ExposedChecks bool
	// MaxWork is passed to the decoder; see [unimod.Options].
	MaxWork int
}

// Damage returns a damaged copy of b, which must be the encryption of symbols
// in the code's range. Its ratio is first rounded, or dropped, as the code says.
func (c ExactCode) Damage(b unimod.Block, noise Noise, seed uint64) (unimod.Block, error) {
	link, err := c.general().link(noise)
	if err != nil {
		return unimod.Block{}, err
	}
	p, err := c.Key.Decrypt(b)
	if err != nil {
		return unimod.Block{}, err
	}
	if i := slices.IndexFunc(p[:], func(x *big.Int) bool { return !c.Range.Contains(x) }); i >= 0 {
		return unimod.Block{}, fmt.Errorf("the symbol %v is outside the range %v", p[i], c.Range)
	}
	received, _ := link.send(p[:], damageSource(seed, "block"))
	return order2.Block(received), nil
}

func (c ExactCode) prepare(noise Noise) (trials, error) { return c.general().prepare(noise) }

func (c ExactCode) general() HigherCode {
	h := HigherCode{nil, c.Range, c.RatioPlaces, c.NoRatio, c.ExposedChecks, c.MaxWork}
	if c.Key != nil {
		h.Key = higher.FromOrder2(c.Key)
	}
	return h
}
