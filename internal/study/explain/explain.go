// Package explain puts a decoder's verdict into sentences, in the manner of the
// paper's examples, and into JSON. The command line and the lab share it.
package explain

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A Case is one correction: what the decoder was given, and what it returned.
type Case struct {
	Key     *unimod.Key
	Range   unimod.Range
	Block   unimod.Block
	Verdict unimod.Verdict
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

func pair(r unimod.Row) string { return "(" + num(r[0]) + ", " + num(r[1]) + ")" }

// quotient returns a/b, for b ≠ 0, to the given places.
func quotient(a, b *big.Int, places int) string {
	return new(big.Rat).SetFrac(a, b).FloatString(places)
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
	switch {
	case checks.Ratio == unimod.Passed:
		lines = append(lines, fmt.Sprintf("c21/c11 rounds to the column ratio, %v.", b.Ratio))
	case checks.Ratio == unimod.Failed && b.C[0].Sign() == 0:
		lines = append(lines, fmt.Sprintf("c11 = 0 gives no column ratio, but %v was sent.", b.Ratio))
	case checks.Ratio == unimod.Failed:
		lines = append(lines, fmt.Sprintf("c21/c11 ≈ %s, but the column ratio is %v.", quotient(b.C[2], b.C[0], int(b.Ratio.Places)+2), b.Ratio))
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
	if phi := c.Key.Convergence().Phi; phi != nil && row[1].Sign() != 0 {
		s += fmt.Sprintf(" has the ratio %s (φ ≈ %s) and", quotient(row[0], row[1], 3), phi.Decimal(3))
	}
	m := c.Key.Mn()
	p, det := row.Mul(unimod.Matrix{m[3], m[1].Neg(m[1]), m[2].Neg(m[2]), m[0]}), c.Key.Mn().Det()
	for _, x := range p {
		if _, rem := x.QuoRem(x, det, new(big.Int)); rem.Sign() != 0 {
			return s + " does not decrypt to whole numbers: it is wrong."
		}
	}
	if check == unimod.Passed {
		return fmt.Sprintf("%s decrypts to %s: it is valid.", s, pair(p))
	}
	return fmt.Sprintf("%s decrypts to %s, outside %v: it is wrong.", s, pair(p), c.Range)
}

// Conclusion states the verdict in a sentence or two.
func (c Case) Conclusion() string {
	v := c.Verdict
	switch {
	case v.Status == unimod.Clean:
		return "The block is valid as it was received."
	case v.Status == unimod.Corrected:
		return "One valid block is nearest. It restores " + list(v.Candidates[0].Changed) + "."
	case v.Status == unimod.Ambiguous && v.Truncated:
		return fmt.Sprintf("More than %d valid blocks are equally near, so none is chosen. The list is cut.", len(v.Candidates))
	case v.Status == unimod.Ambiguous && v.GaveUp:
		return fmt.Sprintf("At least %d valid blocks are equally near, so none is chosen. The search for more stopped at its work limit.", len(v.Candidates))
	case v.Status == unimod.Ambiguous:
		return fmt.Sprintf("%d valid blocks are equally near, so none is chosen.", len(v.Candidates))
	case v.GaveUp:
		return "The search stopped at its work limit: the key is small for so wide a range of symbols."
	case c.Block.C == unimod.Matrix{}:
		return "All four entries are lost."
	}
	return "No valid block lies within three changes."
}

// list returns "c11, c12 and det P".
func list(f unimod.Fields) string {
	names := (f & unimod.Entries).Names()
	if f&unimod.DetP != 0 {
		names = append(names, "det P")
	}
	if f&unimod.ColumnRatio != 0 {
		names = append(names, "the column ratio")
	}
	if n := len(names) - 1; n > 0 {
		return strings.Join(names[:n], ", ") + " and " + names[n]
	}
	return strings.Join(names, "")
}

// Convergence says whether and how fast a key's ratios approach φ.
func Convergence(key *unimod.Key) string {
	c := key.Convergence()
	switch {
	case c.Speed == unimod.Periodic:
		return "none: the ratios repeat"
	case c.Speed == unimod.Harmonic:
		return "slow: the error falls only as 1/n"
	case c.Alternating:
		return fmt.Sprintf("exponential: above and below φ in turn, and each step of n adds %.2f correct decimals", c.DigitsPerStep)
	}
	return fmt.Sprintf("exponential: each step of n adds %.2f correct decimals of φ", c.DigitsPerStep)
}
