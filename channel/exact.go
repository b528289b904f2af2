package channel

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/unimod-go/unimod"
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
	link, err := c.link(noise)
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
	received, _ := link.send(p, damageSource(seed, "block"))
	return received, nil
}

// A slot is the binary field of one number: it holds the number less least.
type slot struct {
	least *big.Int
	width int
}

func newSlot(least, most *big.Int) slot {
	return slot{least, new(big.Int).Sub(most, least).BitLen()}
}

// An exactLink is an ExactCode and a Noise, checked and laid out.
type exactLink struct {
	ExactCode
	noise   Noise
	mn      unimod.Matrix
	decoder *unimod.Decoder
	slots   []slot // in the order of unimod.Fields
}

func (c ExactCode) link(noise Noise) (*exactLink, error) {
	switch {
	case c.Key == nil:
		return nil, errors.New("the code has no key")
	case c.Range.Min == nil || c.Range.Max == nil || c.Range.Min.Cmp(c.Range.Max) >= 0:
		return nil, errors.New("the range must hold at least two symbols")
	case noise.Wrong&checkNumbers != 0 && !c.ExposedChecks:
		return nil, errors.New("a check number can be damaged only if the checks are exposed")
	case noise.Wrong&unimod.ColumnRatio != 0 && c.NoRatio:
		return nil, errors.New("the ratio cannot be damaged, since none is sent")
	}
	if err := noise.validate(); err != nil {
		return nil, err
	}
	decoder, err := unimod.NewDecoder(c.Key, unimod.Options{
		Range: c.Range, ExposedChecks: c.ExposedChecks, MaxWork: c.MaxWork, MaxCandidates: 2, NoSteps: true,
	})
	if err != nil {
		return nil, err
	}
	l := &exactLink{ExactCode: c, noise: noise, mn: c.Key.Mn(), decoder: decoder}
	for i := range 4 {
		r := c.Key.EntryRange(i%2, c.Range)
		l.slots = append(l.slots, newSlot(r.Min, r.Max))
	}
	l.slots = append(l.slots, l.detSlot())
	if !c.NoRatio {
		l.slots = append(l.slots, l.ratioSlot())
	}
	return l, nil
}

// detSlot uses that det P is a difference of two independent products.
func (l *exactLink) detSlot() slot {
	lo, hi := l.Range.Min, l.Range.Max
	products := []*big.Int{new(big.Int).Mul(lo, lo), new(big.Int).Mul(lo, hi), new(big.Int).Mul(hi, hi)}
	most := new(big.Int).Sub(slices.MaxFunc(products, (*big.Int).Cmp), slices.MinFunc(products, (*big.Int).Cmp))
	return newSlot(new(big.Int).Neg(most), most)
}

// ratioSlot bounds |c21/c11| by the largest entry of the first column over the
// smallest that is not zero. Where entries may have either sign, 1 stands in for
// the smallest.
func (l *exactLink) ratioSlot() slot {
	column := l.Key.EntryRange(0, l.Range)
	ends := []*big.Int{new(big.Int).Abs(column.Min), new(big.Int).Abs(column.Max)}
	slices.SortFunc(ends, (*big.Int).Cmp)
	signed := column.Min.Sign()*column.Max.Sign() < 0
	if signed {
		ends[0] = big.NewInt(1)
	} else if ends[0].Sign() == 0 {
		// The entry nearest to that zero is one step away in one symbol.
		steps := slices.DeleteFunc([]*big.Int{l.mn[0], l.mn[2]}, func(x *big.Int) bool { return x.Sign() == 0 })
		ends[0] = new(big.Int).Abs(slices.MinFunc(steps, (*big.Int).CmpAbs))
	}
	most := unimod.RoundRatio(unimod.Matrix{ends[0], ends[0], ends[1], ends[1]}, l.RatioPlaces).Scaled
	absent := big.NewInt(-1)
	if signed {
		absent.Sub(absent, most)
	}
	return newSlot(absent, most)
}

// send encrypts p and returns what arrives, and whether it was damaged.
func (l *exactLink) send(p unimod.Matrix, rng *rand.ChaCha8) (b unimod.Block, damaged bool) {
	c := p.Mul(l.mn)
	values := [6]*big.Int{c[0], c[1], c[2], c[3], p.Det()}
	if !l.NoRatio {
		values[5] = l.slots[5].least
		if r := unimod.RoundRatio(c, l.RatioPlaces); r.Present() {
			values[5] = r.Scaled
		}
	}
	for i, s := range l.slots {
		field := unimod.C11 << i
		if field&checkNumbers != 0 && !l.ExposedChecks {
			break
		}
		switch mask := l.noise.errorBits(rng, field, s.width); {
		case mask == nil:
			values[i], damaged = nil, true
		case mask.Sign() != 0:
			x := new(big.Int).Sub(values[i], s.least)
			values[i], damaged = x.Xor(x, mask).Add(x, s.least), true
		}
	}
	b = unimod.Block{C: unimod.Matrix(values[:4]), Det: values[4]}
	if r := values[5]; r != nil && r.Cmp(l.slots[5].least) != 0 {
		b.Ratio = unimod.Ratio{Scaled: r, Places: l.RatioPlaces}
	}
	return b, damaged
}

func (c ExactCode) prepare(noise Noise) (trials, error) {
	l, err := c.link(noise)
	if err != nil {
		return trials{}, err
	}
	span := new(big.Int).Sub(c.Range.Max, c.Range.Min)
	t := trials{dataBits: 4 * log2(new(big.Int).Add(span, big.NewInt(1)))}
	for _, s := range l.slots {
		t.blockBits += s.width
	}
	one := func(data, errs *rand.ChaCha8, tally *Result) {
		var p unimod.Matrix
		for i := range p {
			p[i] = uniform(data, span)
			p[i].Add(p[i], c.Range.Min)
		}
		b, damaged := l.send(p, errs)
		v := l.decoder.Correct(b)
		if damaged {
			tally.Damaged++
		}
		if v.GaveUp {
			tally.GaveUp++
		}
		switch {
		case v.Status == unimod.Ambiguous:
			tally.Ambiguous++
		case v.Status == unimod.Uncorrectable:
			tally.Uncorrectable++
		case v.Candidates[0].P.Equal(p):
			tally.Corrected++
		default:
			tally.Wrong++
		}
	}
	t.newTrial = func() trial { return one }
	return t, nil
}

// log2 is for a positive x of any size.
func log2(x *big.Int) float64 {
	var mantissa big.Float
	exponent := new(big.Float).SetInt(x).MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return float64(exponent) + math.Log2(m)
}
