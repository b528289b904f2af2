package cipher

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/internal/study/spectrum"
	"github.com/unimod-go/unimod/internal/wire"
)

// higherFacts is the output of inspect above order 2.
type higherFacts struct {
	Order int      `json:"order"`
	U     []string `json:"u,omitzero"`
	Start []string `json:"start,omitzero"`
	N     int      `json:"n"`
	M0    []string `json:"m0"`
	Mn    []string `json:"mn"`
	Bits  int      `json:"bits"`
	D     string   `json:"d,omitzero"`
	Mu    string   `json:"mu"`

	Polynomial []string        `json:"polynomial,omitzero"`
	Dominant   spectrum.Answer `json:"dominant,omitzero"`
	Phi        string          `json:"phi,omitzero"`
	Pisot      spectrum.Answer `json:"pisot,omitzero"`
	roots      spectrum.Spectrum

	messageFacts
	Separates bool `json:"separates"`
}

func inspectHigher(key *higher.Key, a wire.Alphabet) higherFacts {
	f := higherFacts{
		Order: key.Order(), N: key.N(), M0: notation.Strings(key.M0()), Mn: notation.Strings(key.Mn()), Bits: key.Bits(),
		Mu: key.M0().Det().String(), messageFacts: inspectMessage(key, a), Separates: key.Separates(a.Range()),
	}
	if start := key.Start(); start != nil {
		f.Start = notation.Strings(start)
	}
	if u := key.U(); u != nil {
		f.U, f.D, f.roots = notation.Strings(u), u.Det().String(), spectrum.Of(u, f.Order)
		f.Polynomial, f.Dominant, f.Pisot = notation.Strings(f.roots.Polynomial), f.roots.Dominant, f.roots.Pisot
		if slices.Reverse(f.Polynomial); f.Dominant == spectrum.Yes {
			f.Phi = f.roots.Refine(512).Text('f', 12)
		}
	}
	return f
}

func (f higherFacts) text() string {
	var b factSheet
	b.row("order", fmt.Sprint(f.Order))
	if f.U != nil {
		b.row("U", strings.Join(f.U, ","))
		if f.Start != nil {
			b.row("start", strings.Join(f.Start, ","))
		}
		b.row("M0", strings.Join(f.M0, ","))
		b.row("n", fmt.Sprint(f.N))
	}
	b.row("Mn", fmt.Sprintf("%s (%s)", strings.Join(f.Mn, ","), cmdio.Count(int64(f.Bits), "bit")))
	if f.U == nil {
		b.row("det Mn", f.Mu)
	} else {
		b.row("d", f.D)
		b.row("μ", f.Mu)
		b.row("polynomial", f.roots.Polynomial.String())
		f.describeRoots(&b)
	}
	f.describe(&b)
	b.WriteString("\nCorrected in every block:\n")
	b.promise("lost entries, if each row keeps one", f.Separates)
	b.WriteString("Wrong entries and whole rows are corrected too, unless they happen to fit another block.\n")
	return b.String()
}

func (f higherFacts) describeRoots(b *factSheet) {
	switch f.Dominant {
	case spectrum.Unknown:
		b.row("φ", "not worked out for so large a U")
	case spectrum.No:
		b.row("φ", "none: no one root is larger than all the others")
	default:
		b.row("φ", "≈ "+f.Phi+", the dominant root")
		b.row("Pisot", map[spectrum.Answer]string{
			spectrum.Yes:     "yes: φ exceeds 1, and its conjugates lie inside the unit circle",
			spectrum.No:      "no",
			spectrum.Unknown: "not unless the polynomial factors: another root is not inside the unit circle",
		}[f.Pisot])
		b.row("convergence", fmt.Sprintf("exponential: each step of n adds %.2f correct decimals of φ", math.Log10(f.roots.Shrink)))
	}
}
