package unimod

import (
	"iter"
	"math/big"
	"slices"
)

// A search is the state of one call of Decoder.Correct.
type search struct {
	*Decoder
	Verdict
	block Block
	sent  Fields // the check numbers that the block has

	// rows caches the result of row, which many hypotheses share.
	rows   [2][3]segment
	cached [2][3]bool
}

// Which entries of a row a hypothesis treats as unknown.
const (
	noneUnknown = iota
	firstUnknown
	secondUnknown
	bothUnknown
)

func unknownIn(row int, f Fields) int { return int(f>>(2*row)) & bothUnknown }

// row returns the plaintexts of the valid rows that have the known entries of
// row i. At least one entry is known.
func (s *search) row(i, unknown int) segment {
	if !s.cached[i][unknown] {
		s.cached[i][unknown] = true
		c, r := s.block.C.Row(i), s.opt.Range
		if unknown != noneUnknown {
			kept := secondUnknown - unknown
			s.rows[i][unknown] = s.columns[kept].solve(c[kept], r)
		} else if p := s.key.decryptRow(c); p[0] != nil && r.Contains(p[0]) && r.Contains(p[1]) {
			s.rows[i][unknown] = point(p)
		}
	}
	return s.rows[i][unknown]
}

func (s *search) stopped() bool { return s.GaveUp || s.Truncated }

// spend charges for one row, and reports whether the search may go on.
func (s *search) spend() bool {
	if s.stopped() {
		return false
	}
	if s.work > s.opt.MaxWork-s.cost {
		s.GaveUp = true
		return false
	}
	s.work += s.cost
	return true
}

// try adds every valid block that agrees with the received one outside unknown.
func (s *search) try(unknown Fields) {
	step, before := Step{Unknown: unknown, Outcome: NoRow}, len(s.Candidates)
	if s.findRows(&step) {
		s.solveRows(&step)
	}
	if s.opt.NoSteps {
		return
	}
	step.Solutions = slices.Clone(s.Candidates[before:])
	if s.GaveUp {
		step.Outcome = OutOfWork
	} else if len(step.Solutions) > 0 || s.Truncated {
		step.Outcome = Solved
	}
	s.Steps = append(s.Steps, step)
}

// findRows reports whether both rows can be completed. It sets step.Row to one
// that cannot, or else to the one with more completions.
func (s *search) findRows(step *Step) bool {
	u := [2]int{unknownIn(0, step.Unknown), unknownIn(1, step.Unknown)}
	// A row kept whole is the plainest refutation, so it goes first.
	order := [2]int{0, 1}
	if u[1] == noneUnknown && u[0] != noneUnknown {
		order = [2]int{1, 0}
	}
	for _, i := range order {
		if u[i] == bothUnknown {
			continue
		}
		seg := s.row(i, u[i])
		if u[i] != noneUnknown && !s.opt.NoSteps {
			kept := secondUnknown - u[i]
			f := &s.columns[kept]
			step.Lines = append(step.Lines, s.line(i, C11<<(2*i+kept), f.a, f.b, s.block.C[2*i+kept], seg))
		}
		if seg.empty() {
			step.Row = i
			return false
		}
	}
	switch {
	case u[0] == bothUnknown:
		step.Row = 0
	case u[1] == bothUnknown:
		step.Row = 1
	case s.row(order[0], u[order[0]]).count().Cmp(s.row(order[1], u[order[1]]).count()) > 0:
		step.Row = order[0]
	default:
		step.Row = order[1]
	}
	return true
}

// solveRows solves for step.Row once for each completion of the other row.
func (s *search) solveRows(step *Step) {
	other, before := 1-step.Row, len(s.Candidates)
	shown := *step
	step.Outcome = WrongDet
	for anchor := range s.row(other, unknownIn(other, step.Unknown)).points() {
		if !s.spend() {
			return
		}
		first := len(s.Candidates) == before
		trial := shown
		trial.Lines = slices.Clip(trial.Lines)
		if s.solveRow(&trial, anchor) {
			step.Outcome = WrongRatio
		}
		if !s.opt.NoSteps && (step.Anchor[0] == nil || first && len(s.Candidates) > before) {
			step.Anchor, step.Lines, step.Band = anchor.Mul(s.key.mn), trial.Lines, trial.Band
		}
	}
}

// solveRow adds the blocks in which the row opposite step.Row has the plaintext
// anchor. Given that row, det P is one linear equation in the two symbols
// sought and the ratio is a pair of linear inequalities. It reports whether any
// row satisfied det P.
func (s *search) solveRow(step *Step, anchor Row) bool {
	trusted, unknown := s.sent&^step.Unknown, unknownIn(step.Row, step.Unknown)
	free := unknown == bothUnknown // no equation confines the row yet
	var seg segment
	if !free {
		seg = s.row(step.Row, unknown)
	}
	if trusted&DetP != 0 {
		det := s.block.Det
		a, b := detCoefficients(step.Row, anchor)
		switch {
		case a.Sign() == 0 && b.Sign() == 0:
			// Beside a row of zeros, every row gives det P = 0.
			if det.Sign() != 0 {
				return false
			}
		case free:
			f := newForm(a, b)
			seg, free = f.solve(det, s.opt.Range), false
			if !s.opt.NoSteps {
				a, b = detCoefficients(step.Row, anchor.Mul(s.key.mn))
				step.Lines = append(step.Lines, s.line(step.Row, DetP, a, b, mul(s.key.det, det), seg))
			}
		default:
			seg = seg.where(a, b, Range{det, det})
		}
		if !free && seg.empty() {
			return false
		}
	}

	first, band := &s.columns[0], []Range{s.first}
	if trusted&ColumnRatio != 0 {
		band = s.band(step.Row, first.at(anchor))
		step.Band = band
	}
	for _, r := range band {
		if free {
			s.collect(step, anchor, first.strip(r, s.opt.Range))
		} else {
			s.collect(step, anchor, seg.where(first.a, first.b, r).points())
		}
	}
	return true
}

// detCoefficients returns a and b such that a·x + b·y is the determinant of the
// matrix that has (x, y) as the given row, and other as the other.
func detCoefficients(row int, other Row) (a, b *big.Int) {
	if row == 0 {
		return other[1], neg(other[0])
	}
	return neg(other[1]), other[0]
}

// band returns the values that the column ratio allows for the first entry of
// row, when the first entry of the other row is known.
func (s *search) band(row int, known *big.Int) []Range {
	lo, hi, den := s.block.Ratio.fractions()
	zero, band := new(big.Int), []Range{}
	keep := func(r Range) {
		if !r.empty() {
			band = append(band, r.clone())
		}
	}
	// For c11 > 0 the ratio says lo·c11 ≤ den·c21 ≤ hi·c11. For c11 < 0 the
	// bounds change places, and c11 = 0 has no ratio.
	for _, sign := range [2]int{-1, 1} {
		lo, hi, signed := lo, hi, Range{Min: big.NewInt(1)}
		if sign < 0 {
			lo, hi, signed = hi, lo, Range{Max: big.NewInt(-1)}
		}
		if row == 1 && known.Sign() == sign {
			keep(clip(s.first, zero, den, Range{mul(lo, known), mul(hi, known)}))
		} else if row == 0 && (s.first.Min.Sign() == sign || s.first.Max.Sign() == sign) {
			scaled, r := mul(den, known), clip(s.first, zero, big.NewInt(1), signed)
			keep(clip(clip(r, zero, lo, Range{Max: scaled}), zero, hi, Range{Min: scaled}))
		}
	}
	return band
}

// collect adds a candidate for each of the rows, until a limit is reached.
func (s *search) collect(step *Step, anchor Row, rows iter.Seq[Row]) {
	for row := range rows {
		if !s.spend() {
			return
		}
		if len(s.Candidates) == s.opt.MaxCandidates {
			s.Truncated = true
			return
		}
		p := fromRows(row, anchor)
		if step.Row == 1 {
			p = fromRows(anchor, row)
		}
		s.Candidates = append(s.Candidates, Candidate{C: p.Mul(s.key.mn), P: p.clone(), Changed: step.Unknown})
	}
}

// line records the equation a·x + b·y = c, whose valid solutions are seg.
func (s *search) line(row int, from Fields, a, b, c *big.Int, seg segment) Line {
	l := Line{Row: row, From: from, A: clone(a), B: clone(b), C: clone(c), Count: seg.count()}
	if seg.base[0] != nil {
		p := seg.at(seg.span.Min)
		l.Plain, l.PlainStep = Row{clone(p[0]), clone(p[1])}, Row{clone(seg.step[0]), clone(seg.step[1])}
		l.Cipher, l.CipherStep = p.Mul(s.key.mn), seg.step.Mul(s.key.mn)
	}
	return l
}
