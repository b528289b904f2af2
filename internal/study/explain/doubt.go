package explain

import (
	"math/big"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/order2"
)

// Given is what a person gave the decoder. A decoder takes its range and the
// meaning of a ratio as facts. Where they are not, [Correct] and [CorrectHigher]
// make sure that no block is altered on their word alone.
type Given struct {
	unimod.Options
	// RangeAssumed means that the range is a default, which the person never chose.
	RangeAssumed bool
	// RatioTyped means that a person wrote the ratios, perhaps upside down.
	RatioTyped bool
}

// A Doubt says that the block is better explained by a mistake in what was Given.
// A verdict with candidates then becomes Ambiguous, between the block so explained
// and the first of them.
type Doubt string

// The doubts.
const (
	// OutsideRange means that a nearer block lies outside the assumed range. If it
	// is the block as received, and det P vouches for it, the verdict is Clean.
	OutsideRange Doubt = "outside-range"
	// UpsideDown means that a nearer block fits the reciprocals of the ratios.
	UpsideDown Doubt = "upside-down"
)

// Correct decodes a block of order 2.
func Correct(key *unimod.Key, b unimod.Block, g Given) (Case, error) {
	d, err := unimod.NewDecoder(key, g.Options)
	if err != nil {
		return Case{}, err
	}
	c := Case{Key: key, Range: g.Range, Block: b, Verdict: d.Correct(b)}
	h := HigherCase{Key: higher.FromOrder2(key), Range: g.Range, Block: order2.FromBlock(b), Verdict: order2.FromVerdict(c.Verdict)}
	if h.review(g); h.Doubt != "" {
		v := &c.Verdict
		c.Doubt, v.Status, v.Truncated, v.GaveUp, v.Candidates = h.Doubt, h.Verdict.Status, h.Verdict.Truncated, h.Verdict.GaveUp, nil
		for _, found := range h.Verdict.Candidates {
			v.Candidates = append(v.Candidates, order2.Candidate(found))
		}
		if v.Status == unimod.Clean || v.Truncated {
			v.Steps = nil
		}
	}
	return c, nil
}

// CorrectHigher decodes a block of any order.
func CorrectHigher(key *higher.Key, b higher.Block, g Given) (HigherCase, error) {
	d, err := higher.NewDecoder(key, g.Options)
	if err != nil {
		return HigherCase{}, err
	}
	c := HigherCase{Key: key, Range: g.Range, Block: b}
	if c.Verdict, err = d.Correct(b); err == nil {
		c.review(g)
	}
	return c, err
}

// review raises a doubt about the verdict, if there is one.
func (c *HigherCase) review(g Given) {
	v := &c.Verdict
	if v.Status == unimod.Clean {
		return
	}
	g.MaxCandidates = 2 // one rival is enough
	var rival *higher.Candidate
	if g.RangeAssumed {
		rival = c.asReceived(c.Block)
		if rival != nil && c.detVouches() {
			c.Doubt, *v = OutsideRange, higher.Verdict{Status: unimod.Clean, Candidates: []higher.Candidate{*rival}, Checks: v.Checks}
			return
		}
		if rival == nil && v.Status == unimod.Corrected {
			if found := c.nearer(c.Block, widen(g.Options)); found != nil {
				rival = &found[0]
			}
		}
	}
	doubt := OutsideRange
	if rival == nil && g.RatioTyped {
		doubt, rival = UpsideDown, c.upsideDown(g)
	}
	if rival == nil {
		return
	}
	if c.Doubt = doubt; len(v.Candidates) > 0 {
		if len(v.Candidates) > 1 { // farther ties would only bury the likely answer
			v.Truncated, v.Steps = true, nil
		}
		v.Status, v.Candidates = unimod.Ambiguous, []higher.Candidate{*rival, v.Candidates[0]}
	}
}

// asReceived returns b if it decrypts to any integers that fit its check numbers.
func (c *HigherCase) asReceived(b higher.Block) *higher.Candidate {
	p, err := c.Key.Decrypt(b)
	if err != nil {
		return nil
	}
	return &higher.Candidate{C: b.C, P: p}
}

// detVouches reports whether det P says anything. Beside a row of zeros it does not.
func (c *HigherCase) detVouches() bool {
	return c.Block.Det != nil && !slices.ContainsFunc(slices.Collect(slices.Chunk(c.Block.C, c.Key.Order())), func(row higher.Matrix) bool {
		return linear.IsZero(row)
	})
}

// widen extends the range by 256 times its width at each end.
func widen(opt unimod.Options) unimod.Options {
	margin := new(big.Int).Sub(opt.Range.Max, opt.Range.Min)
	margin.Add(margin, big.NewInt(1)).Lsh(margin, 8)
	opt.Range = unimod.Range{Min: new(big.Int).Sub(opt.Range.Min, margin), Max: margin.Add(margin, opt.Range.Max)}
	return opt
}

// nearer decodes b afresh, and returns those of the first opt.MaxCandidates blocks
// that take fewer changes than any in the verdict.
func (c *HigherCase) nearer(b higher.Block, opt unimod.Options) []higher.Candidate {
	opt.NoSteps = true
	correct, err := order2.NewCorrector(c.Key, opt)
	if err != nil {
		return nil // the range is too wide to search
	}
	found, best := correct(b).Candidates, c.Verdict.Candidates
	if len(found) == 0 || len(best) > 0 && found[0].Changed.Len() >= best[0].Changed.Len() {
		return nil
	}
	return found
}

// upsideDown returns a nearer block that has some of the ratios upside down.
func (c *HigherCase) upsideDown(g Given) *higher.Candidate {
	b, k := c.Block, c.Key.Order()
	if !slices.ContainsFunc(b.Ratios, unimod.Ratio.Present) {
		return nil
	}
	bare := higher.Block{C: b.C, Det: b.Det}
	if found := c.asReceived(bare); found != nil && c.inverts(*found) {
		if g.RangeAssumed || !slices.ContainsFunc(found.P, func(z *big.Int) bool { return !g.Range.Contains(z) }) {
			return found
		}
	}
	var found []higher.Candidate
	if k == 2 {
		found = c.exchanged(g.Options)
	} else {
		g.MaxCandidates = maxRivals
		found = slices.DeleteFunc(c.nearer(bare, g.Options), func(x higher.Candidate) bool { return !c.inverts(x) })
	}
	// Under a small key, more changes than a row's can make almost anything fit.
	if len(found) == 0 || found[0].Changed.Len() > max(c.lost().Len(), k) {
		return nil
	}
	return &found[0]
}

// maxRivals is the most blocks above order 2 that are tried with their ratios upside down.
const maxRivals = 1000

// inverts reports whether x fails a ratio, and fits the reciprocal of each that it fails.
func (c *HigherCase) inverts(x higher.Candidate) (inverted bool) {
	for i, r := range c.Block.Ratios {
		top, lower := x.C[0], x.C[(i+1)*c.Key.Order()]
		if !r.Present() || r.Matches(unimod.Matrix{0: top, 2: lower}) {
			continue
		}
		if inverted = r.Matches(unimod.Matrix{0: lower, 2: top}); !inverted {
			break
		}
	}
	return inverted
}

// exchanged is nearer for a block of order 2 whose ratio is c11/c21. Exchanging
// the rows inverts the ratio, and negates det P.
func (c *HigherCase) exchanged(opt unimod.Options) []higher.Candidate {
	b := c.Block
	exchange := func(m higher.Matrix) higher.Matrix { return slices.Concat(m[2:], m[:2]) }
	if b.C = exchange(b.C); b.Det != nil {
		b.Det = new(big.Int).Neg(b.Det)
	}
	found := c.nearer(b, opt)
	for i := range found {
		x, e := &found[i], &found[i].Changed.Entries
		x.C, x.P, e[0], e[1] = exchange(x.C), exchange(x.P), e[1], e[0]
	}
	return found
}
