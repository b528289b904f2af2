package higher

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/linear"
)

// maxSteps is the number of failed hypotheses that a Verdict keeps.
const maxSteps = 100

// A search is the state of one call of Decoder.Correct.
type search struct {
	*Decoder
	Verdict
	block Block
	rows  []row
	work  meter
}

func (d *Decoder) newSearch(b Block) *search {
	k := d.key.order
	s := &search{Decoder: d, block: b, rows: make([]row, k), work: meter{left: d.opt.MaxWork, cost: d.key.cost(d.opt.Range)}}
	for i := range s.rows {
		r := &s.rows[i]
		r.c = b.C[i*k:][:k]
		for j, e := range r.c {
			if e == nil {
				r.lost |= 1 << j
			}
		}
	}
	return s
}

func (s *search) stopped() bool { return s.work.out || s.Truncated }

// A trial is one hypothesis. It fixes the rows one after another. Once row 0 or
// another row is fixed, the ratio between the two confines the second to a band;
// once all rows but one are, det P is a linear equation for the last.
type trial struct {
	*search
	unknown Fields
	picked  []*choice
	ratios  []unimod.Ratio // for each row, if it is trusted
	det     *big.Int       // if it is trusted
	order   []int          // of the rows

	p       Matrix     // the rows fixed so far
	leading []*big.Int // the first ciphertext entry of each row, once it is known
	fitted  bool       // some rows have fitted the ratios
}

// try adds every valid block that has the picked choices for its rows, and agrees
// with the check numbers that are not wrong.
func (s *search) try(picked []*choice, wrongDet bool, wrongRatios uint8) {
	k := len(picked)
	t := trial{
		search: s, unknown: Fields{Det: wrongDet, Ratios: wrongRatios}, picked: slices.Clone(picked),
		ratios: make([]unimod.Ratio, k), p: make(Matrix, k*k), leading: make([]*big.Int, k),
	}
	if !wrongDet {
		t.det = s.block.Det
	}
	for i, c := range picked {
		t.unknown.Entries[i] = c.unknown
		if i > 0 && wrongRatios>>(i-1)&1 == 0 {
			t.ratios[i] = s.block.ratio(i)
		}
	}
	before := len(s.Candidates)
	if t.narrow() {
		t.sortRows()
		t.fix(0)
	}
	if !s.opt.NoSteps {
		t.record(picked, slices.Clone(s.Candidates[before:]))
	}
}

// narrow applies the ratios that need no row to be fixed, because they start from
// a kept entry. It reports whether every row still has a completion.
func (t *trial) narrow() bool {
	for i, c := range t.picked {
		if c.unknown&1 == 0 {
			t.leading[i] = c.row.c[0]
		}
	}
	for i, c := range t.picked {
		switch bands := t.bands(i); {
		case len(bands) == 0:
			return false
		case len(bands) == 1 && bands[0] != nil:
			if t.picked[i] = t.list(c, t.completions(c, bands[0])); t.picked[i].empty() {
				return false
			}
			if band := bands[0][0]; band.Min.Cmp(band.Max) == 0 {
				t.leading[i] = band.Min
			}
		}
	}
	return true
}

// sortRows puts the rows with the fewest possibilities first.
func (t *trial) sortRows() {
	anchored := false // a listed row confines row 0
	for i, c := range t.picked {
		t.order, anchored = append(t.order, i), anchored || !c.more && t.ratios[i].Present()
	}
	size := func(i int) int {
		c := t.picked[i]
		switch {
		case !c.more:
			return len(c.listed)
		case i == 0 && anchored:
			return maxListed + 1
		case i == 0 || t.ratios[i].Present():
			return maxListed + 2*bits.OnesCount8(c.unknown)
		}
		return maxListed + 2*bits.OnesCount8(c.unknown) + 1
	}
	slices.SortStableFunc(t.order, func(a, b int) int { return cmp.Compare(size(a), size(b)) })
}

// fix tries each completion of the row at the given place in the order.
func (t *trial) fix(place int) {
	k := len(t.order)
	if place == k {
		t.found()
		return
	}
	i := t.order[place]
	known := t.leading[i]
	for _, bounds := range t.bands(i) {
		if place == k-1 && t.det != nil {
			if !t.fitted && !t.opt.NoSteps {
				t.fitted = t.fits(i, bounds)
			}
			for range k {
				t.work.spend()
			}
			bounds = append(bounds, linear.Bound{A: linear.Cofactors(t.p, k, i), Interval: linear.Interval{Min: t.det, Max: t.det}})
		}
		for p := range t.completions(t.picked[i], bounds) {
			copy(t.p[i*k:], p)
			if t.leading[i] = linear.Dot(t.columns[0], p); t.work.spend() {
				t.fix(place + 1)
			}
			if t.leading[i] = known; t.stopped() {
				return
			}
		}
	}
}

// fits reports whether row i may obey the bounds. It serves only to explain, so
// it does no search, and takes a row that is not listed on trust.
func (t *trial) fits(i int, bounds []linear.Bound) bool {
	if t.picked[i].more {
		return true
	}
	for range t.completions(t.picked[i], bounds) {
		return true
	}
	return false
}

// bands returns the alternatives that the trusted ratios and the entries known so far
// leave for the first entry of row i. Each is one bound, or none if they say nothing.
func (t *trial) bands(i int) (bands [][]linear.Bound) {
	var partners []int // the rows whose ratio applies
	for j, r := range t.ratios {
		if r.Present() && (i == 0 && t.leading[j] != nil || i == j && t.leading[0] != nil) {
			partners = append(partners, j)
		}
	}
	if len(partners) == 0 {
		return [][]linear.Bound{nil}
	}
	// For c11 > 0 a ratio says lo·c11 ≤ den·c ≤ hi·c11. For c11 < 0 the bounds
	// change places, and c11 = 0 has no ratio.
	zero := new(big.Int)
	for _, sign := range [2]int64{-1, 1} {
		band := t.first
		if i == 0 {
			band = band.Where(zero, big.NewInt(sign), linear.Interval{Min: big.NewInt(1)})
		} else if int64(t.leading[0].Sign()) != sign {
			continue
		}
		for _, j := range partners {
			r := t.ratios[j]
			lo, den := new(big.Int).Lsh(r.Scaled, 1), new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(r.Places)), nil)
			hi := new(big.Int).Add(lo, big.NewInt(sign))
			lo.Sub(lo, big.NewInt(sign))
			if den.Lsh(den, 1); i == 0 {
				den.Mul(den, t.leading[j])
				band = band.Where(zero, lo, linear.Interval{Max: den}).Where(zero, hi, linear.Interval{Min: den})
			} else {
				band = band.Where(zero, den, linear.Interval{Min: lo.Mul(lo, t.leading[0]), Max: hi.Mul(hi, t.leading[0])})
			}
		}
		if c := t.picked[i]; c.unknown&1 == 0 {
			if band.Contains(c.row.c[0]) {
				return [][]linear.Bound{nil}
			}
		} else if !band.Empty() {
			bands = append(bands, []linear.Bound{{A: t.columns[0], Interval: band}})
		}
	}
	return bands
}

func (t *trial) found() {
	if len(t.Candidates) == t.opt.MaxCandidates {
		t.Truncated = true
		return
	}
	t.Candidates = append(t.Candidates, Candidate{linear.Mul(t.p, t.key.mn, t.key.order), linear.Clone(t.p), t.unknown})
}

func (t *trial) record(picked []*choice, solutions []Candidate) {
	step := Step{Unknown: t.unknown, Outcome: unimod.WrongRatio, Solutions: solutions}
	switch {
	case t.work.out:
		step.Outcome = unimod.OutOfWork
	case len(solutions) > 0 || t.Truncated:
		step.Outcome = unimod.Solved
	case len(t.Steps) >= maxSteps:
		return
	case t.fitted:
		step.Outcome = unimod.WrongDet
	}
	for _, c := range picked {
		var rows Completions
		if !c.free() {
			rows = Completions{len(c.listed), c.more, linear.Mul(c.listed[0], t.key.mn, t.key.order), linear.Clone(c.listed[0])}
		}
		step.Rows = append(step.Rows, rows)
	}
	t.Steps = append(t.Steps, step)
}
