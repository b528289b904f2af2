package explain

import (
	"math/big"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A Report is a Case in the form that "cipher correct --json" prints. Integers
// of the cipher are decimal strings, since JavaScript and jq round large numbers.
type Report struct {
	Status     unimod.Status `json:"status"`
	Candidates []Candidate   `json:"candidates"`
	Truncated  bool          `json:"truncated"`
	GaveUp     bool          `json:"gave_up"`
	Conclusion string        `json:"conclusion"`
	Doubt      Doubt         `json:"doubt,omitzero"`
	Range      [2]string     `json:"range"`
	Checks     Checks        `json:"checks"`
	Steps      []Step        `json:"steps"`
}

// A Candidate is a [unimod.Candidate]. Symbols is P before the permutation.
type Candidate struct {
	C       []string `json:"c"`
	P       []string `json:"p"`
	Symbols []string `json:"symbols"`
	Changed []string `json:"changed"`
	// Letters spells the symbols, if the caller knows that they are letters.
	Letters string `json:"letters,omitzero"`
}

// Checks is a [unimod.Checks] with its sentences. Above order 2, Ratios has the
// test of each column ratio, and Ratio the worst of them.
type Checks struct {
	Rows   []unimod.Check `json:"rows"`
	Det    unimod.Check   `json:"det"`
	Ratio  unimod.Check   `json:"ratio"`
	Ratios []unimod.Check `json:"ratios,omitzero"`
	Text   []string       `json:"text"`
}

// A Step is a [unimod.Step] or a [higher.Step] with its sentences. The latter has
// Rows, and no Kind, Row, Anchor, Lines or Band.
type Step struct {
	Unknown   []string       `json:"unknown"`
	Kind      string         `json:"kind,omitzero"`
	Outcome   unimod.Outcome `json:"outcome"`
	Row       *int           `json:"row,omitzero"`
	Rows      []Completions  `json:"rows,omitzero"`
	Anchor    []string       `json:"anchor,omitzero"`
	Lines     []Line         `json:"lines,omitzero"`
	Band      [][2]string    `json:"band,omitzero"`
	Solutions []Candidate    `json:"solutions"`
	Title     string         `json:"title"`
	Text      []string       `json:"text"`
	// Trivial is the result of [Trivial].
	Trivial bool `json:"-"`
}

// Completions is a [higher.Completions].
type Completions struct {
	Count int      `json:"count"`
	More  bool     `json:"more"`
	C     []string `json:"c,omitzero"`
	P     []string `json:"p,omitzero"`
}

// A Line is a [unimod.Line]. Equation holds A, B and C.
type Line struct {
	Row        int      `json:"row"`
	From       string   `json:"from"`
	Equation   []string `json:"equation"`
	Plain      []string `json:"p,omitzero"`
	PlainStep  []string `json:"p_step,omitzero"`
	Cipher     []string `json:"c,omitzero"`
	CipherStep []string `json:"c_step,omitzero"`
	Count      string   `json:"count"`
}

// Report returns the verdict and all its reasoning, ready for encoding/json.
func (c Case) Report() Report {
	v := c.Verdict
	r := Report{
		Status: v.Status, Candidates: c.candidates(v.Candidates), Truncated: v.Truncated, GaveUp: v.GaveUp,
		Conclusion: c.Conclusion(), Doubt: c.Doubt, Range: Ends(c.Range), Steps: []Step{},
		Checks: Checks{Rows: v.Checks.Rows[:], Det: v.Checks.Det, Ratio: v.Checks.Ratio, Text: c.Checks()},
	}
	for _, s := range v.Steps {
		step := Step{
			Unknown: s.Unknown.Names(), Kind: s.Unknown.Kind(), Outcome: s.Outcome, Row: &s.Row, Anchor: row(s.Anchor),
			Lines: []Line{}, Solutions: c.candidates(s.Solutions), Title: c.Title(s), Text: c.Sentences(s), Trivial: Trivial(s),
		}
		for _, l := range s.Lines {
			step.Lines = append(step.Lines, Line{
				l.Row, l.From.String(), notation.Strings([]*big.Int{l.A, l.B, l.C}),
				row(l.Plain), row(l.PlainStep), row(l.Cipher), row(l.CipherStep), l.Count.String(),
			})
		}
		if s.Band != nil {
			step.Band = [][2]string{}
		}
		for _, part := range s.Band {
			step.Band = append(step.Band, Ends(part))
		}
		r.Steps = append(r.Steps, step)
	}
	return r
}

func (c Case) candidates(list []unimod.Candidate) []Candidate {
	out := make([]Candidate, len(list))
	for i, x := range list {
		out[i] = Candidate{Strings(x.C), Strings(x.P), Strings(c.Key.Symbols(x.P)), x.Changed.Names(), ""}
	}
	return out
}

// Strings returns the entries of m in decimal, with "?" for a lost one.
func Strings(m unimod.Matrix) []string { return notation.Strings(m[:]) }

// Ends returns the ends of r in decimal.
func Ends(r unimod.Range) [2]string { return [2]string{r.Min.String(), r.Max.String()} }

func row(r unimod.Row) []string {
	if r[0] == nil {
		return nil
	}
	return notation.Strings(r[:])
}
