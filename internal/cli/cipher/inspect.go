package cipher

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/wire"
)

func inspectCommand() *cobra.Command {
	var files cmdio.Files
	var keys keyFlags
	var alphabet string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "inspect KEY [--alphabet bytes|letters|SYMBOLS] [--json]",
		Short: "Show a key's matrix, ratio and powers of correction",
		Long: `Show the coding matrix Mn, t, d, μ and the unimodular ratio φ, how much a
message grows, and which errors this key is proved to correct in every block.
Above order 2, φ is the dominant root of U, if it has one. The output reveals
the key.

` + keyHelp,
		Example: `  unimod cipher inspect --key cipher.key
  unimod cipher inspect --u 2,1,1,1 --start 0,1 -n 4 --alphabet letters
  unimod cipher inspect --golden -n 10 --json
  unimod cipher inspect --qp 2 -n 40`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			key, err := keys.load(&files)
			if err != nil {
				return err
			}
			a, err := parseAlphabet(alphabet, key)
			if err != nil {
				return err
			}
			var facts interface{ text() string }
			if key.Order() == 2 {
				facts = inspect(key, a, keys.has("matrix"))
			} else {
				facts = inspectHigher(key, a)
			}
			if asJSON {
				return emitJSON(&files, facts)
			}
			return emit(&files, cmdio.Text, facts.text())
		},
	}
	keys.add(cmd)
	addAlphabetFlag(cmd, &alphabet)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// keyFacts is the output of inspect at order 2.
type keyFacts struct {
	Order int                `json:"order"`
	U     []string           `json:"u,omitzero"`
	Start []string           `json:"start"`
	N     int                `json:"n"`
	Perm  unimod.Permutation `json:"perm"`
	M0    []string           `json:"m0"`
	Mn    []string           `json:"mn"`
	Bits  int                `json:"bits"`
	T     string             `json:"t,omitzero"`
	D     string             `json:"d,omitzero"`
	Mu    string             `json:"mu"`

	Phi         string       `json:"phi,omitzero"`
	PhiExact    string       `json:"phi_exact,omitzero"`
	Convergence unimod.Speed `json:"convergence,omitzero"`
	RowRatio    []string     `json:"row_ratio,omitzero"`

	messageFacts
	key *unimod.Key

	// AlwaysLost says of each kind of pattern whether it is always recovered
	// when its places are known.
	AlwaysLost  map[string]bool `json:"always_recovers_lost"`
	AlwaysWrong bool            `json:"always_corrects_one_wrong"`
}

// messageFacts describes the messages of a key of any order.
type messageFacts struct {
	Alphabet    string    `json:"alphabet"`
	Range       [2]string `json:"range"`
	BlockInput  int       `json:"block_input"`
	BlockBytes  int       `json:"block_bytes"`
	Expansion   float64   `json:"expansion"`
	RatioDigits int       `json:"ratio_digits"`
}

func inspectMessage(key *higher.Key, a wire.Alphabet) messageFacts {
	h := wire.NewHeader(key, a)
	return messageFacts{a.Name(), explain.Ends(a.Range()), h.PerBlock(), h.BlockSize(), float64(h.BlockSize()) / float64(h.PerBlock()), h.RatioDigits}
}

func (f messageFacts) describe(b *factSheet) {
	unit := "characters"
	if f.Alphabet == "bytes" {
		unit = "bytes"
	}
	b.row("symbols", fmt.Sprintf("%s, %s..%s", f.Alphabet, f.Range[0], f.Range[1]))
	b.row("expansion", fmt.Sprintf("%.2f×: %d %s become %d bytes, with a ratio of %d digits",
		f.Expansion, f.BlockInput, unit, f.BlockBytes, f.RatioDigits))
}

// A factSheet is the text that inspect prints.
type factSheet struct{ strings.Builder }

func (b *factSheet) row(name, value string) { fmt.Fprintf(b, "%-13s%s\n", name, value) }

func (b *factSheet) promise(damage string, kept bool) {
	fmt.Fprintf(b, "  %-38s%s\n", damage, map[bool]string{true: "yes", false: "not guaranteed"}[kept])
}

// inspect describes a key of order 2. One given by --matrix has no t, d or φ.
func inspect(general *higher.Key, a wire.Alphabet, matrixOnly bool) keyFacts {
	key, sizes, symbols := general.Order2(), inspectMessage(general, a), a.Range()
	m0, digits := explain.Strings(key.M0()), uint8(sizes.RatioDigits)
	f := keyFacts{
		Order: 2, Start: []string{m0[1], m0[3]}, N: key.N(), Perm: key.Permutation(), M0: m0, Mn: explain.Strings(key.Mn()),
		Bits: key.Bits(), Mu: key.Mu().String(), messageFacts: sizes, key: key,
		AlwaysLost: map[string]bool{}, AlwaysWrong: key.AlwaysCorrectsOne(symbols, digits),
	}
	var c unimod.Convergence
	if !matrixOnly {
		c = key.Convergence()
		f.T, f.D, f.Convergence = key.T().String(), fmt.Sprint(key.D()), c.Speed
	}
	if u, ok := key.U(); ok {
		f.U = explain.Strings(u)
	}
	if c.Phi != nil {
		f.Phi, f.PhiExact = c.Phi.Decimal(12), c.Phi.String()
	}
	if lo, hi, ok := key.RowRatioBounds(); ok {
		f.RowRatio = []string{lo.String(), hi.String()}
	}
	for _, lost := range unimod.Patterns() {
		sofar, seen := f.AlwaysLost[lost.Kind()]
		f.AlwaysLost[lost.Kind()] = (sofar || !seen) && key.AlwaysRecovers(lost, symbols, digits)
	}
	return f
}

func (f keyFacts) text() string {
	var b factSheet
	bare := explain.Bare(f.key)
	if f.U != nil {
		b.row("U", strings.Join(f.U, ","))
		b.row("start", strings.Join(f.Start, ","))
	}
	if !bare {
		b.row("M0", strings.Join(f.M0, ","))
		b.row("n", fmt.Sprint(f.N))
	}
	b.row("permutation", f.Perm.String())
	b.row("Mn", fmt.Sprintf("%v (%s)", f.key.Mn(), cmdio.Count(int64(f.Bits), "bit")))
	if bare {
		b.row("det Mn", f.Mu)
	} else {
		b.row("t", f.T)
		b.row("d", f.D)
		b.row("μ", f.Mu)
		if f.Phi == "" {
			b.row("φ", "none")
		} else {
			b.row("φ", f.PhiExact+" ≈ "+f.Phi)
		}
		b.row("convergence", explain.Convergence(f.key))
	}
	if f.RowRatio != nil {
		b.row("row ratios", strings.Join(f.RowRatio, " to "))
	}
	f.describe(&b)

	b.WriteString("\nCorrected in every block, if the check numbers arrive intact:\n")
	for _, c := range [][2]string{
		{"single", "one lost entry"}, {"diagonal", "a lost diagonal"}, {"anti-diagonal", "a lost anti-diagonal"},
		{"column", "a lost column"}, {"row", "a lost row"}, {"triple", "three lost entries"},
	} {
		b.promise(c[1], f.AlwaysLost[c[0]])
	}
	b.promise("one wrong entry, at an unknown place", f.AlwaysWrong)
	b.WriteString("More wrong entries are corrected like lost ones, unless they happen to fit another block.\n")
	return b.String()
}
