package cipher

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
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
The output reveals the key.

` + keyHelp,
		Example: `  unimod cipher inspect --key cipher.key
  unimod cipher inspect --u 2,1,1,1 --start 0,1 -n 4 --alphabet letters
  unimod cipher inspect --golden -n 10 --json`,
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
			facts := inspect(key, a)
			if asJSON {
				return emitJSON(&files, facts)
			}
			return emit(&files, cmdio.Text, facts.text(key))
		},
	}
	keys.add(cmd)
	addAlphabetFlag(cmd, &alphabet)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// keyFacts is the output of inspect.
type keyFacts struct {
	U     []string           `json:"u,omitzero"`
	Start []string           `json:"start"`
	N     int                `json:"n"`
	Perm  unimod.Permutation `json:"perm"`
	M0    []string           `json:"m0"`
	Mn    []string           `json:"mn"`
	Bits  int                `json:"bits"`
	T     string             `json:"t"`
	D     string             `json:"d"`
	Mu    string             `json:"mu"`

	Phi         string       `json:"phi,omitzero"`
	PhiExact    string       `json:"phi_exact,omitzero"`
	Convergence unimod.Speed `json:"convergence"`
	RowRatio    []string     `json:"row_ratio,omitzero"`

	Alphabet    string    `json:"alphabet"`
	Range       [2]string `json:"range"`
	BlockInput  int       `json:"block_input"`
	BlockBytes  int       `json:"block_bytes"`
	Expansion   float64   `json:"expansion"`
	RatioDigits int       `json:"ratio_digits"`

	// AlwaysLost says of each kind of pattern whether it is always recovered
	// when its places are known.
	AlwaysLost  map[string]bool `json:"always_recovers_lost"`
	AlwaysWrong bool            `json:"always_corrects_one_wrong"`
}

func inspect(key *unimod.Key, a wire.Alphabet) keyFacts {
	h, m0, symbols := wire.NewHeader(key, a), explain.Strings(key.M0()), a.Range()
	c, digits := key.Convergence(), uint8(h.RatioDigits)
	f := keyFacts{
		Start: []string{m0[1], m0[3]}, N: key.N(), Perm: key.Permutation(), M0: m0, Mn: explain.Strings(key.Mn()),
		Bits: key.Bits(), T: key.T().String(), D: fmt.Sprint(key.D()), Mu: key.Mu().String(), Convergence: c.Speed,
		Alphabet: a.Name(), Range: explain.Ends(symbols), BlockInput: a.PerBlock(), BlockBytes: h.BlockSize(),
		Expansion: float64(h.BlockSize()) / float64(a.PerBlock()), RatioDigits: h.RatioDigits,
		AlwaysLost: map[string]bool{}, AlwaysWrong: key.AlwaysCorrectsOne(symbols, digits),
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

func (f keyFacts) text(key *unimod.Key) string {
	var b strings.Builder
	row := func(name, value string) { fmt.Fprintf(&b, "%-13s%s\n", name, value) }
	if f.U != nil {
		row("U", strings.Join(f.U, ","))
		row("start", strings.Join(f.Start, ","))
	}
	row("M0", strings.Join(f.M0, ","))
	row("n", fmt.Sprint(f.N))
	row("permutation", f.Perm.String())
	row("Mn", fmt.Sprintf("%v (%s)", key.Mn(), cmdio.Count(int64(f.Bits), "bit")))
	row("t", f.T)
	row("d", f.D)
	row("μ", f.Mu)
	if f.Phi == "" {
		row("φ", "none")
	} else {
		row("φ", f.PhiExact+" ≈ "+f.Phi)
	}
	row("convergence", explain.Convergence(key))
	if f.RowRatio != nil {
		row("row ratios", strings.Join(f.RowRatio, " to "))
	}
	unit := "characters"
	if f.Alphabet == "bytes" {
		unit = "bytes"
	}
	row("symbols", fmt.Sprintf("%s, %s..%s", f.Alphabet, f.Range[0], f.Range[1]))
	row("expansion", fmt.Sprintf("%.2f×: %d %s become %d bytes, with a ratio of %d digits",
		f.Expansion, f.BlockInput, unit, f.BlockBytes, f.RatioDigits))

	b.WriteString("\nCorrected in every block, if the check numbers arrive intact:\n")
	answer := map[bool]string{true: "yes", false: "not guaranteed"}
	for _, c := range [][2]string{
		{"single", "one lost entry"}, {"diagonal", "a lost diagonal"}, {"anti-diagonal", "a lost anti-diagonal"},
		{"column", "a lost column"}, {"row", "a lost row"}, {"triple", "three lost entries"},
	} {
		fmt.Fprintf(&b, "  %-38s%s\n", c[1], answer[f.AlwaysLost[c[0]]])
	}
	fmt.Fprintf(&b, "  %-38s%s\n", "one wrong entry, at an unknown place", answer[f.AlwaysWrong])
	b.WriteString("More wrong entries are corrected like lost ones, unless they happen to fit another block.\n")
	return b.String()
}
