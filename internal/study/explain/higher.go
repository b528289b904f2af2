package explain

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A HigherCase is a [Case] of any order.
type HigherCase struct {
	Key     *higher.Key
	Range   unimod.Range
	Block   higher.Block
	Verdict higher.Verdict
	Doubt   Doubt
}

func (c HigherCase) row(i int) higher.Matrix { return c.Block.C[i*c.Key.Order():][:c.Key.Order()] }

// Checks describes each test of the block as it was received.
func (c HigherCase) Checks() (lines []string) {
	b, checks := c.Block, c.Verdict.Checks
	for i, check := range checks.Rows {
		s := fmt.Sprintf("Row %d", i+1)
		switch lost := bits.OnesCount8(c.lost().Entries[i]); lost {
		case 0:
			s += decrypts(c.Key, c.row(i), check, c.Range, c.Doubt)
		case c.Key.Order():
			s += " is lost."
		case 1:
			s += " has a lost entry."
		default:
			s += fmt.Sprintf(" has %d lost entries.", lost)
		}
		lines = append(lines, s)
	}
	switch checks.Det {
	case unimod.Passed:
		lines = append(lines, fmt.Sprintf("det C = %s, which is det Mn·det P.", num(b.C.Det())))
	case unimod.Failed:
		lines = append(lines, fmt.Sprintf("det C = %s, but det Mn·det P = %s.", num(b.C.Det()), num(new(big.Int).Mul(c.Key.Mn().Det(), b.Det))))
	}
	for i, r := range b.Ratios {
		lines = append(lines, ratioCheck(checks.Ratios[i], i+1, b.C[0], c.row(i + 1)[0], r)...)
	}
	return lines
}

func (c HigherCase) lost() (f higher.Fields) {
	k := c.Key.Order()
	for i, e := range c.Block.C {
		if e == nil {
			f.Entries[i/k] |= 1 << (i % k)
		}
	}
	return f
}

// Title states the hypothesis of a step.
func (c HigherCase) Title(s higher.Step) string {
	verb, state := "are", "wrong"
	if s.Unknown.Len() == 1 {
		verb = "is"
	}
	if s.Unknown == c.lost() {
		state = "lost"
	}
	return fmt.Sprintf("Suppose that only %s %s %s.", listFields(s.Unknown, c.Key.Order()), verb, state)
}

// Sentences gives the equations of a step, their solutions and its outcome.
func (c HigherCase) Sentences(s higher.Step) (out []string) {
	k, mn := c.Key.Order(), c.Key.Mn()
	for i, rows := range s.Rows {
		if s.Unknown.Entries[i] == 0 {
			continue
		}
		for j, e := range c.row(i) {
			if !s.Unknown.Has(i, j) {
				out = append(out, fmt.Sprintf("c%d%d gives %s = %s.", i+1, j+1, form(linear.Column(mn, k, j), i), num(e)))
			}
		}
		switch {
		case rows.Count == 0:
			out = append(out, c.freeRow(s, i))
		case rows.More:
			out = append(out, fmt.Sprintf("More than %d solutions have symbols in %v.", rows.Count, c.Range))
		case rows.Count > 1:
			out = append(out, fmt.Sprintf("%d solutions have symbols in %v, such as %s.", rows.Count, c.Range, tuple(rows.P)))
		default:
			out = append(out, fmt.Sprintf("One solution has symbols in %v: the row %s, from %s.", c.Range, tuple(rows.C), tuple(rows.P)))
		}
	}
	return append(out, c.outcome(s))
}

// freeRow describes a row that keeps no entry. If the others are settled, it
// gives the equation that det P makes.
func (c HigherCase) freeRow(s higher.Step, i int) string {
	k, text := c.Key.Order(), fmt.Sprintf("Row %d keeps no entry", i+1)
	p, settled := make(higher.Matrix, k*k), c.Block.Det != nil && !s.Unknown.Det
	for j, rows := range s.Rows {
		settled = settled && (j == i || rows.Count == 1)
		copy(p[j*k:], rows.P)
	}
	if !settled {
		return text + ", so only the check numbers can find it."
	}
	return fmt.Sprintf("%s. With the other rows, det P gives %s = %s.", text, form(linear.Cofactors(p, k, i), i), num(c.Block.Det))
}

func (c HigherCase) outcome(s higher.Step) string {
	steps := c.Verdict.Steps
	switch n := len(s.Solutions); {
	case s.Outcome == unimod.WrongRatio:
		return "No such block has the column ratios."
	case s.Outcome == unimod.WrongDet && slices.ContainsFunc(c.Block.Ratios, unimod.Ratio.Present):
		return fmt.Sprintf("No such block has both det P = %s and the column ratios.", num(c.Block.Det))
	case s.Outcome == unimod.WrongDet:
		return fmt.Sprintf("No such block has det P = %s.", num(c.Block.Det))
	case s.Outcome == unimod.OutOfWork:
		return "There are too many rows to try: the search stops at its work limit."
	case c.Verdict.Truncated && s.Unknown == steps[len(steps)-1].Unknown:
		return "More blocks pass every check than the list can hold."
	case n > 1:
		return fmt.Sprintf("%d blocks pass every check.", n)
	}
	var values []string
	k, found := c.Key.Order(), s.Solutions[0]
	for i, e := range found.C {
		if s.Unknown.Has(i/k, i%k) {
			values = append(values, fmt.Sprintf("c%d%d = %s", i/k+1, i%k+1, num(e)))
		}
	}
	if s.Unknown.Det {
		values = append(values, "det P = "+num(found.P.Det()))
	}
	if s.Unknown.Ratios != 0 {
		values = append(values, "other column ratios")
	}
	return "With " + strings.Join(values, ", ") + " the block passes every check."
}

// form returns "4·p21 - 3·p22 + 1·p23", for the symbols of a row.
func form(a []*big.Int, row int) string {
	s := fmt.Sprintf("%s·p%d1", num(a[0]), row+1)
	for j, z := range a[1:] {
		s += fmt.Sprintf(" %s·p%d%d", signed(z), row+1, j+2)
	}
	return s
}

// Conclusion states the verdict in a sentence or two.
func (c HigherCase) Conclusion() string {
	v, k := c.Verdict, c.Key.Order()
	switch {
	case c.Doubt == OutsideRange && v.Status == unimod.Clean:
		return fmt.Sprintf("The block agrees with its check numbers, and is left as it is. Its symbols lie outside %v, which was only assumed.", c.Range)
	case c.Doubt == OutsideRange:
		return fmt.Sprintf("A nearer block has symbols outside %v, which was only assumed, so none is chosen.", c.Range)
	case c.Doubt == UpsideDown:
		return "The block fits better with the column ratio upside down, as c11/c21, so none is chosen."
	case v.Status == unimod.Clean:
		return "The block is valid as it was received."
	case v.Status == unimod.Corrected:
		return "One valid block is nearest. It restores " + listFields(v.Candidates[0].Changed, k) + "."
	case v.Status == unimod.Ambiguous && v.Truncated:
		return fmt.Sprintf("More than %d valid blocks are equally near, so none is chosen. The list is cut.", len(v.Candidates))
	case v.Status == unimod.Ambiguous && v.GaveUp:
		return fmt.Sprintf("At least %d valid blocks are equally near, so none is chosen. The search for more stopped at its work limit.", len(v.Candidates))
	case v.Status == unimod.Ambiguous:
		return fmt.Sprintf("%d valid blocks are equally near, so none is chosen.", len(v.Candidates))
	case v.GaveUp:
		return "The search stopped at its work limit: the key is small for so wide a range of symbols."
	case c.lost().Len() == k*k:
		return "All " + spell(k*k) + " entries are lost."
	}
	return "No valid block lies within " + spell(k*k-1) + " changes."
}

func spell(n int) string {
	if n < 10 {
		return strings.Fields("no one two three four five six seven eight nine")[n]
	}
	return fmt.Sprint(n)
}

// listFields returns "c11, c12 and det P".
func listFields(f higher.Fields, order int) string {
	names := higher.Fields{Entries: f.Entries}.Names()
	if f.Det {
		names = append(names, "det P")
	}
	for i := range order - 1 {
		if f.Ratios>>i&1 == 1 && order == 2 {
			names = append(names, "the column ratio")
		} else if f.Ratios>>i&1 == 1 {
			names = append(names, fmt.Sprintf("the ratio c%d1/c11", i+2))
		}
	}
	if n := len(names) - 1; n > 0 {
		return strings.Join(names[:n], ", ") + " and " + names[n]
	}
	return strings.Join(names, "")
}

// Report returns the verdict and all its reasoning, ready for encoding/json.
func (c HigherCase) Report() Report {
	v := c.Verdict
	candidates := func(list []higher.Candidate) []Candidate {
		out := make([]Candidate, len(list))
		for i, x := range list {
			out[i] = Candidate{notation.Strings(x.C), notation.Strings(x.P), notation.Strings(x.P), x.Changed.Names(), ""}
		}
		return out
	}
	r := Report{
		Status: v.Status, Candidates: candidates(v.Candidates), Truncated: v.Truncated, GaveUp: v.GaveUp,
		Conclusion: c.Conclusion(), Doubt: c.Doubt, Range: Ends(c.Range), Steps: []Step{},
		Checks: Checks{Rows: v.Checks.Rows, Det: v.Checks.Det, Ratio: unimod.Unchecked, Ratios: v.Checks.Ratios, Text: c.Checks()},
	}
	for _, worst := range []unimod.Check{unimod.Passed, unimod.Failed} {
		if slices.Contains(v.Checks.Ratios, worst) {
			r.Checks.Ratio = worst
		}
	}
	for _, s := range v.Steps {
		step := Step{Unknown: s.Unknown.Names(), Outcome: s.Outcome, Solutions: candidates(s.Solutions), Title: c.Title(s), Text: c.Sentences(s)}
		for _, rows := range s.Rows {
			out := Completions{Count: rows.Count, More: rows.More}
			if rows.Count > 0 {
				out.C, out.P = notation.Strings(rows.C), notation.Strings(rows.P)
			}
			step.Rows = append(step.Rows, out)
		}
		r.Steps = append(r.Steps, step)
	}
	return r
}
