package lab

import (
	"math/big"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A geometry is what the other row and the check numbers say about one row of a
// block. It comes from asking the decoder to suppose that this row is lost.
type geometry struct {
	Row int `json:"row"`
	// Region is the corners of the parallelogram of valid ciphertext rows.
	Region [4][]string `json:"region"`
	// Anchor is the other row. Without a trusted one, there is no line or band.
	Anchor []string `json:"anchor,omitzero"`
	// Equation is A, B and C of A·x + B·y = C, which det P gives for the row.
	Equation []string `json:"equation,omitzero"`
	// Count is the number of valid rows on that line, and Fitting the number of
	// those that the band allows.
	Count   string `json:"count,omitempty"`
	Fitting string `json:"fitting,omitempty"`
	// Points are consecutive solutions, some of them outside the region.
	Points []point     `json:"points"`
	Band   [][2]string `json:"band,omitzero"`
}

type point struct {
	// K counts along the line, from 0 at the first valid row.
	K           string   `json:"k"`
	C           []string `json:"c"`
	P           []string `json:"p"`
	Valid       bool     `json:"valid"`
	InBand      bool     `json:"in_band"`
	RowRatio    string   `json:"row_ratio,omitempty"`
	ColumnRatio string   `json:"column_ratio,omitempty"`
}

const (
	maxPoints  = 256 // valid rows listed
	maxOutside = 6   // solutions listed beyond each end of those
)

func draw(c explain.Case) (geometry, error) {
	g := geometry{Row: suspect(c), Points: []point{}}
	for i, corner := range c.Key.Region(c.Range) {
		g.Region[i] = notation.Strings(corner[:])
	}
	anchor := trusted(c, 1-g.Row)
	if anchor[0] == nil {
		return g, nil
	}
	g.Anchor = notation.Strings(anchor[:])

	decoder, err := unimod.NewDecoder(c.Key, unimod.Options{Range: c.Range, MaxCandidates: 2})
	if err != nil {
		return g, err
	}
	var half unimod.Matrix
	copy(half[2*(1-g.Row):], anchor[:])
	band := decoder.Correct(unimod.Block{C: half, Ratio: c.Block.Ratio}).Steps[0].Band
	if band != nil {
		g.Band = [][2]string{}
	}
	for _, part := range band {
		g.Band = append(g.Band, explain.Ends(part))
	}
	for _, line := range decoder.Correct(unimod.Block{C: half, Det: c.Block.Det}).Steps[0].Lines {
		g.Equation, g.Count = notation.Strings([]*big.Int{line.A, line.B, line.C}), line.Count.String()
		first, fitting := fit(line, band)
		g.Fitting = fitting.String()
		if line.Plain[0] != nil {
			g.list(c, line, half, first)
		}
	}
	return g, nil
}

// suspect returns the row in which more is wrong, or the top row in a tie.
func suspect(c explain.Case) int {
	var wrong [2]int
	for i, entry := range c.Block.C {
		changed := func(x unimod.Candidate) bool { return x.Changed&(unimod.C11<<i) != 0 }
		if entry == nil || slices.ContainsFunc(c.Verdict.Candidates, changed) {
			wrong[i/2]++
		}
		if c.Verdict.Checks.Rows[i/2] != unimod.Passed {
			wrong[i/2] += 2
		}
	}
	if wrong[1] > wrong[0] {
		return 1
	}
	return 0
}

// trusted returns the row as all the decoder's candidates have it, or else as it
// was received if that is valid, or else the zero Row.
func trusted(c explain.Case, row int) unimod.Row {
	if v := c.Verdict; len(v.Candidates) > 0 && c.Doubt == "" && !v.Truncated && !v.GaveUp {
		first := v.Candidates[0].C.Row(row)
		if !slices.ContainsFunc(v.Candidates, func(x unimod.Candidate) bool { return x.C.Row(row).String() != first.String() }) {
			return first
		}
	}
	if c.Verdict.Checks.Rows[row] == unimod.Passed {
		return c.Block.C.Row(row)
	}
	return unimod.Row{}
}

// fit returns the number of the line's valid rows that lie in the band, and the
// k of the first. A nil band allows them all.
func fit(line unimod.Line, band []unimod.Range) (first, count *big.Int) {
	if band == nil || line.Count.Sign() == 0 {
		return new(big.Int), line.Count
	}
	first, count = new(big.Int), new(big.Int)
	one := big.NewInt(1)
	for _, part := range band {
		// Solve below ≤ k·step ≤ above, for 0 ≤ k < Count.
		below, above := new(big.Int).Sub(part.Min, line.Cipher[0]), new(big.Int).Sub(part.Max, line.Cipher[0])
		step := new(big.Int).Abs(line.CipherStep[0])
		if line.CipherStep[0].Sign() < 0 {
			below, above = above.Neg(above), below.Neg(below)
		}
		lo, end := new(big.Int), new(big.Int).Set(line.Count)
		if step.Sign() != 0 {
			ceiling := below.Neg(below.Div(below.Neg(below), step))
			lo = slices.MaxFunc([]*big.Int{lo, ceiling}, (*big.Int).Cmp)
			end = slices.MinFunc([]*big.Int{end, above.Add(above.Div(above, step), one)}, (*big.Int).Cmp)
		} else if !part.Contains(line.Cipher[0]) {
			continue
		}
		if lo.Cmp(end) < 0 {
			if count.Sign() == 0 {
				first = lo
			}
			count.Add(count, end.Sub(end, lo))
		}
	}
	return first, count
}

// list fills Points with all the line's valid rows, or those around k = centre if
// there are too many, and with their neighbours outside the region. half is the
// block without the row.
func (g *geometry) list(c explain.Case, line unimod.Line, half unimod.Matrix, centre *big.Int) {
	k, n := big.NewInt(-maxOutside), maxPoints
	if line.Count.Cmp(big.NewInt(maxPoints)) <= 0 {
		n = int(line.Count.Int64())
	} else if start := new(big.Int).Sub(centre, big.NewInt(maxPoints/2)); start.Sign() > 0 {
		k.Add(k, start)
	}
	along := func(base, step unimod.Row) (r unimod.Row) {
		for i := range r {
			r[i] = new(big.Int).Mul(k, step[i])
			r[i].Add(r[i], base[i])
		}
		return r
	}
	for range n + 2*maxOutside {
		row, plain := along(line.Cipher, line.CipherStep), along(line.Plain, line.PlainStep)
		copy(half[2*g.Row:], row[:])
		p := point{
			K: k.String(), C: notation.Strings(row[:]), P: notation.Strings(plain[:]),
			Valid:       k.Sign() >= 0 && k.Cmp(line.Count) < 0,
			InBand:      !c.Block.Ratio.Present() || c.Block.Ratio.Matches(half),
			ColumnRatio: unimod.RoundRatio(half, uint8(min(max(int(c.Block.Ratio.Places)+1, 3), maxPlaces))).String(),
		}
		if row[1].Sign() != 0 {
			p.RowRatio = new(big.Rat).SetFrac(row[0], row[1]).FloatString(5)
		}
		g.Points = append(g.Points, p)
		k.Add(k, big.NewInt(1))
	}
}
