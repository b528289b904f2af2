// Package explain puts a decoder's verdict into sentences, in the manner of the
// paper's examples, and into JSON. The command line and the lab share it.
package explain

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/order2"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A Case is one correction: what the decoder was given, and what it returned.
type Case struct {
	Key     *unimod.Key
	Range   unimod.Range
	Block   unimod.Block
	Verdict unimod.Verdict
	Doubt   Doubt
}

func rowName(row int) string { return [2]string{"top", "bottom"}[row] }

func entryName(i int) string { return (unimod.C11 << i).String() }

func num(z *big.Int) string { return notation.Short(z) }

// factor is num, in parentheses if negative.
func factor(z *big.Int) string {
	if z.Sign() < 0 {
		return "(" + num(z) + ")"
	}
	return num(z)
}

func pair(r unimod.Row) string { return tuple(r[:]) }

func tuple(v []*big.Int) string {
	words := make([]string, len(v))
	for i, z := range v {
		words[i] = num(z)
	}
	return "(" + strings.Join(words, ", ") + ")"
}

// quotient returns a/b, for b ≠ 0, to the given places.
func quotient(a, b *big.Int, places int) string {
	return new(big.Rat).SetFrac(a, b).FloatString(places)
}

// Bare reports whether key is a coding matrix alone. Its recurrence is never
// applied, so t, d and φ say nothing about it.
func Bare(key *unimod.Key) bool {
	_, hasU := key.U()
	return !hasU && key.N() == 0
}

func (c Case) phi() *unimod.Phi {
	if Bare(c.Key) {
		return nil
	}
	return c.Key.Convergence().Phi
}

// Checks describes each test of the block as it was received.
func (c Case) Checks() []string {
	lines := []string{c.rowCheck(0), c.rowCheck(1)}
	b, checks := c.Block, c.Verdict.Checks
	if checks.Det != unimod.Unchecked {
		want := new(big.Int).Mul(c.Key.Mn().Det(), b.Det)
		if checks.Det == unimod.Passed {
			lines = append(lines, fmt.Sprintf("det C = %s, which is μ·dⁿ·det P.", num(want)))
		} else {
			lines = append(lines, fmt.Sprintf("det C = %s, but μ·dⁿ·det P = %s.", num(b.C.Det()), num(want)))
		}
	}
	return append(lines, ratioCheck(checks.Ratio, 1, b.C[0], b.C[2], b.Ratio)...)
}

// ratioCheck describes the test of a row's first entry against c11.
func ratioCheck(check unimod.Check, row int, c11, entry *big.Int, r unimod.Ratio) []string {
	name := fmt.Sprintf("c%d1", row+1)
	switch {
	case check == unimod.Unchecked:
		return nil
	case check == unimod.Passed:
		return []string{fmt.Sprintf("%s/c11 rounds to the column ratio, %v.", name, r)}
	case c11.Sign() == 0:
		return []string{fmt.Sprintf("c11 = 0 gives no column ratio, but %v was sent.", r)}
	}
	lines := []string{fmt.Sprintf("%s/c11 ≈ %s, but the column ratio is %v.", name, quotient(entry, c11, int(r.Places)+2), r)}
	if r.Matches(unimod.Matrix{0: entry, 2: c11}) {
		lines[0] += fmt.Sprintf(" Its reciprocal, c11/%s, does round to %v: the ratio may be upside down.", name, r)
	}
	return lines
}

func (c Case) rowCheck(i int) string {
	check, row := c.Verdict.Checks.Rows[i], c.Block.C.Row(i)
	if check == unimod.Unchecked {
		if row[0] == nil && row[1] == nil {
			return fmt.Sprintf("The %s row is lost.", rowName(i))
		}
		return fmt.Sprintf("The %s row has a lost entry.", rowName(i))
	}
	s := fmt.Sprintf("The %s row", rowName(i))
	if phi := c.phi(); phi != nil && row[1].Sign() != 0 {
		s += fmt.Sprintf(" has the ratio %s (φ ≈ %s) and", quotient(row[0], row[1], 3), phi.Decimal(3))
	}
	return s + decrypts(higher.FromOrder2(c.Key), row[:], check, c.Range, c.Doubt)
}

// decrypts ends the sentence about a row that has all its entries.
func decrypts(key *higher.Key, row []*big.Int, check unimod.Check, symbols unimod.Range, d Doubt) string {
	p, err := key.DecryptRows(row)
	switch {
	case err != nil:
		return " does not decrypt to whole numbers: it is wrong."
	case check == unimod.Passed:
		return fmt.Sprintf(" decrypts to %s: it is valid.", tuple(p))
	case d == OutsideRange:
		return fmt.Sprintf(" decrypts to %s, outside the assumed range %v.", tuple(p), symbols)
	}
	return fmt.Sprintf(" decrypts to %s, outside %v: it is wrong.", tuple(p), symbols)
}

// Conclusion states the verdict in a sentence or two.
func (c Case) Conclusion() string {
	return HigherCase{higher.FromOrder2(c.Key), c.Range, order2.FromBlock(c.Block), order2.FromVerdict(c.Verdict), c.Doubt}.Conclusion()
}

// list returns "c11, c12 and det P".
func list(f unimod.Fields) string { return listFields(order2.FromFields(f), 2) }

// Convergence says whether and how fast a key's ratios approach φ.
func Convergence(key *unimod.Key) string {
	c := key.Convergence()
	switch {
	case c.Speed == unimod.Periodic:
		return "none: the ratios repeat"
	case c.Speed == unimod.Harmonic:
		return "slow: the error falls only as 1/n"
	case c.Alternating:
		return fmt.Sprintf("exponential: the ratios fall above and below φ in turn, and gain %.2f decimals a step", c.DigitsPerStep)
	}
	return fmt.Sprintf("exponential: the ratios close in on φ without crossing it, and gain %.2f decimals a step", c.DigitsPerStep)
}
