package explain

import (
	"fmt"
	"math/big"
	"math/bits"
	"strings"

	"github.com/unimod-go/unimod"
)

// Trivial reports whether the step only kept a row that the checks had already
// shown to be wrong. A short account can leave such steps out.
func Trivial(s unimod.Step) bool { return s.Outcome == unimod.NoRow && len(s.Lines) == 0 }

// Title states the hypothesis of a step.
func (c Case) Title(s unimod.Step) string {
	verb, state := "are", "lost"
	if s.Unknown.Len() == 1 {
		verb = "is"
	}
	for i, e := range c.Block.C {
		if e != nil && s.Unknown&(unimod.C11<<i) != 0 {
			state = "wrong"
		}
	}
	if s.Unknown&^unimod.Entries != 0 {
		state = "wrong"
	}
	title := fmt.Sprintf("Suppose that only %s %s %s", list(s.Unknown), verb, state)
	if s.Unknown&unimod.Entries != 0 {
		title += " (" + s.Unknown.Kind() + " error)"
	}
	return title + "."
}

// Sentences gives the equations of a step, their solutions and its outcome.
func (c Case) Sentences(s unimod.Step) []string {
	var out []string
	for _, l := range s.Lines {
		out = append(out, c.line(s, l)...)
	}
	if s.Band != nil && s.Unknown&(unimod.C11<<(2*s.Row)) != 0 {
		out = append(out, c.band(s))
	}
	switch s.Outcome {
	case unimod.NoRow:
		if Trivial(s) {
			out = append(out, fmt.Sprintf("That would keep the %s row, which is wrong.", rowName(s.Row)))
		}
	case unimod.WrongDet:
		out = append(out, fmt.Sprintf("No such block has det P = %s.", num(c.Block.Det)))
	case unimod.WrongRatio:
		out = append(out, fmt.Sprintf("No such block has the column ratio %v.", c.Block.Ratio))
	case unimod.OutOfWork:
		out = append(out, "There are too many rows to try: the search stops at its work limit.")
	case unimod.Solved:
		out = append(out, c.solved(s))
	}
	return out
}

func (c Case) solved(s unimod.Step) string {
	switch n := len(s.Solutions); {
	case c.Verdict.Truncated && s.Unknown == c.Verdict.Steps[len(c.Verdict.Steps)-1].Unknown:
		return "More blocks pass every check than the list can hold."
	case n > 1:
		return fmt.Sprintf("%d blocks pass every check.", n)
	}
	found := s.Solutions[0]
	var values []string
	for i, e := range found.C {
		if s.Unknown&(unimod.C11<<i) != 0 {
			values = append(values, entryName(i)+" = "+num(e))
		}
	}
	if s.Unknown&unimod.DetP != 0 {
		values = append(values, "det P = "+num(found.P.Det()))
	}
	if s.Unknown&unimod.ColumnRatio != 0 {
		values = append(values, "another column ratio")
	}
	return "With " + strings.Join(values, ", ") + " the block passes every check."
}

func (c Case) line(s unimod.Step, l unimod.Line) []string {
	left, right := entryName(2*l.Row), entryName(2*l.Row+1)
	var out []string
	if l.From == unimod.DetP {
		out = append(out, fmt.Sprintf("With the %s row %s, the determinant gives %s.", rowName(1-l.Row), pair(s.Anchor), equation(l, left, right)))
	} else {
		kept := bits.TrailingZeros8(uint8(l.From))
		out = append(out, fmt.Sprintf("%s gives %s%s.", entryName(kept), equation(l, "p"+left[1:], "p"+right[1:]), c.estimate(kept)))
	}
	switch {
	case l.Plain[0] == nil:
		return append(out, "It has no solution in whole symbols.")
	case l.Count.Sign() == 0:
		return append(out, fmt.Sprintf("It has no solution with symbols in %v.", c.Range))
	case l.Count.BitLen() == 1:
		return append(out, fmt.Sprintf("One solution has symbols in %v: the row %s, from %s.", c.Range, pair(l.Cipher), pair(l.Plain)))
	}
	return append(out, fmt.Sprintf("%s solutions have symbols in %v: %s = %s, %s = %s, for k from 0 to %s.",
		num(l.Count), c.Range, left, progression(l.Cipher[0], l.CipherStep[0]), right, progression(l.Cipher[1], l.CipherStep[1]),
		num(new(big.Int).Sub(l.Count, big.NewInt(1)))))
}

// estimate returns the paper's estimate of the other entry in kept's row, where
// the key has a φ and the numbers are short enough to compare by eye.
func (c Case) estimate(kept int) string {
	phi, known := c.phi(), c.Block.C[kept]
	if phi == nil || known.BitLen() > 40 {
		return ""
	}
	x, _ := new(big.Rat).SetString(phi.Decimal(20))
	formula := "φ·" + factor(known)
	if kept%2 == 0 {
		x, formula = x.Inv(x), factor(known)+"/φ"
	}
	return fmt.Sprintf("; expect %s ≈ %s ≈ %s", entryName(kept^1), formula, x.Mul(x, new(big.Rat).SetInt(known)).FloatString(0))
}

func (c Case) band(s unimod.Step) string {
	parts := make([]string, len(s.Band))
	for i, r := range s.Band {
		parts[i] = num(r.Min) + ".." + num(r.Max)
	}
	if len(parts) == 0 {
		return fmt.Sprintf("The column ratio %v allows no value of %s.", c.Block.Ratio, entryName(2*s.Row))
	}
	return fmt.Sprintf("The column ratio %v puts %s in %s.", c.Block.Ratio, entryName(2*s.Row), strings.Join(parts, " or "))
}

// equation returns "162·x - 263·y = -440".
func equation(l unimod.Line, x, y string) string {
	return fmt.Sprintf("%s·%s %s·%s = %s", num(l.A), x, signed(l.B), y, num(l.C))
}

// progression returns "33 + 263k".
func progression(start, step *big.Int) string {
	switch term := signed(step); term {
	case "+ 0":
		return num(start)
	case "+ 1", "- 1":
		return num(start) + " " + term[:2] + "k"
	default:
		return num(start) + " " + term + "k"
	}
}

func signed(z *big.Int) string {
	if z.Sign() < 0 {
		return "- " + num(new(big.Int).Neg(z))
	}
	return "+ " + num(z)
}
