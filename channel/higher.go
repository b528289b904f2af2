package channel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/order2"
)

// HigherCode is an [ExactCode] for a key of any order, corrected by a
// [higher.Decoder]. A block has a field for each entry, for det P, and for each
// column ratio. [Noise.Higher] names those that suffer the fault.
type HigherCode struct {
	Key   *higher.Key
	Range unimod.Range // of the symbols; at least two

	RatioPlaces uint8 // decimal places in each column ratio
	NoRatio     bool  // send det P alone, as Stakhov does

	ExposedChecks bool // as in ExactCode
	MaxWork       int  // as in ExactCode
}

// A slot is the binary field of one number: it holds the number less least.
type slot struct {
	least *big.Int
	width int
	wrong bool // it suffers the fault
}

func newSlot(least, most *big.Int, wrong bool) slot {
	return slot{least, new(big.Int).Sub(most, least).BitLen(), wrong}
}

// A link is a HigherCode and a Noise, checked and laid out.
type link struct {
	HigherCode
	noise   Noise
	order   int
	mn      higher.Matrix
	correct func(higher.Block) higher.Verdict
	slots   []slot // the entries, det P, and the ratios
}

func (c HigherCode) link(noise Noise) (*link, error) {
	if err := noise.validate(); err != nil {
		return nil, err
	}
	wrong := noise.fields()
	switch {
	case c.Key == nil:
		return nil, errors.New("the code has no key")
	case c.Range.Min == nil || c.Range.Max == nil || c.Range.Min.Cmp(c.Range.Max) >= 0:
		return nil, errors.New("the range must hold at least two symbols")
	case (wrong.Det || wrong.Ratios != 0) && !c.ExposedChecks:
		return nil, errors.New("a check number can be damaged only if the checks are exposed")
	case wrong.Ratios != 0 && c.NoRatio:
		return nil, errors.New("the ratio cannot be damaged, since none is sent")
	}
	correct, err := order2.NewCorrector(c.Key, unimod.Options{
		Range: c.Range, ExposedChecks: c.ExposedChecks, MaxWork: c.MaxWork, MaxCandidates: 2, NoSteps: true,
	})
	if err != nil {
		return nil, err
	}
	k := c.Key.Order()
	l := &link{HigherCode: c, noise: noise, order: k, mn: c.Key.Mn(), correct: correct}
	for i := range k * k {
		r := c.Key.EntryRange(i%k, c.Range)
		l.slots = append(l.slots, newSlot(r.Min, r.Max, wrong.Has(i/k, i%k)))
	}
	l.slots = append(l.slots, l.detSlot(wrong.Det))
	for i := 0; i < k-1 && !c.NoRatio; i++ {
		l.slots = append(l.slots, l.ratioSlot(wrong.Ratios>>i&1 == 1))
	}
	if len(slices.DeleteFunc(slices.Clone(l.slots), func(s slot) bool { return !s.wrong })) != wrong.Len() {
		return nil, fmt.Errorf("a block of order %d does not have all of the fields %v", k, wrong)
	}
	return l, nil
}

// detSlot uses that det P is a sum of k!/2 differences of products of k symbols.
// At order 2 the products are independent, and the bound is reached.
func (l *link) detSlot(wrong bool) slot {
	var products []*big.Int
	for i := range int64(l.order + 1) {
		z := new(big.Int).Exp(l.Range.Min, big.NewInt(i), nil)
		products = append(products, z.Mul(z, new(big.Int).Exp(l.Range.Max, big.NewInt(int64(l.order)-i), nil)))
	}
	most := new(big.Int).Sub(slices.MaxFunc(products, (*big.Int).Cmp), slices.MinFunc(products, (*big.Int).Cmp))
	most.Mul(most, new(big.Int).MulRange(3, int64(l.order)))
	return newSlot(new(big.Int).Neg(most), most, wrong)
}

// ratioSlot bounds a ratio by the largest entry of the first column over the
// smallest that is not zero. Where entries may have either sign, 1 stands in for
// the smallest.
func (l *link) ratioSlot(wrong bool) slot {
	column := l.Key.EntryRange(0, l.Range)
	ends := []*big.Int{new(big.Int).Abs(column.Min), new(big.Int).Abs(column.Max)}
	slices.SortFunc(ends, (*big.Int).Cmp)
	signed := column.Min.Sign()*column.Max.Sign() < 0
	if signed {
		ends[0] = big.NewInt(1)
	} else if ends[0].Sign() == 0 {
		// The entry nearest to that zero is one step away in one symbol.
		steps := slices.DeleteFunc(linear.Column(l.mn, l.order, 0), func(x *big.Int) bool { return x.Sign() == 0 })
		ends[0] = new(big.Int).Abs(slices.MinFunc(steps, (*big.Int).CmpAbs))
	}
	most := unimod.RoundRatio(unimod.Matrix{ends[0], ends[0], ends[1], ends[1]}, l.RatioPlaces).Scaled
	absent := big.NewInt(-1)
	if signed {
		absent.Sub(absent, most)
	}
	return newSlot(absent, most, wrong)
}

// send encrypts p and returns what arrives, and whether it was damaged.
func (l *link) send(p higher.Matrix, rng *rand.ChaCha8) (b higher.Block, damaged bool) {
	c, entries := linear.Mul(p, l.mn, l.order), len(p)
	values := append(c, p.Det())
	if !l.NoRatio {
		for _, r := range higher.RoundRatios(c, l.RatioPlaces) {
			values = append(values, cmp.Or(r.Scaled, l.slots[entries+1].least))
		}
	}
	for i, s := range l.slots {
		if i >= entries && !l.ExposedChecks {
			break
		}
		switch mask := l.noise.errorBits(rng, s.wrong, s.width); {
		case mask == nil:
			values[i], damaged = nil, true
		case mask.Sign() != 0:
			x := new(big.Int).Sub(values[i], s.least)
			values[i], damaged = x.Xor(x, mask).Add(x, s.least), true
		}
	}
	b = higher.Block{C: values[:entries], Det: values[entries], Ratios: make([]unimod.Ratio, l.order-1)}
	for i, r := range values[entries+1:] {
		if r != nil && r.Cmp(l.slots[entries+1].least) != 0 {
			b.Ratios[i] = unimod.Ratio{Scaled: r, Places: l.RatioPlaces}
		}
	}
	return b, damaged
}

func (c HigherCode) prepare(noise Noise) (trials, error) {
	l, err := c.link(noise)
	if err != nil {
		return trials{}, err
	}
	span := new(big.Int).Sub(c.Range.Max, c.Range.Min)
	t := trials{dataBits: float64(len(l.mn)) * log2(new(big.Int).Add(span, big.NewInt(1)))}
	for _, s := range l.slots {
		t.blockBits += s.width
	}
	one := func(data, errs *rand.ChaCha8, tally *Result) {
		p := make(higher.Matrix, len(l.mn))
		for i := range p {
			p[i] = uniform(data, span)
			p[i].Add(p[i], c.Range.Min)
		}
		b, damaged := l.send(p, errs)
		v := l.correct(b)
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
