package cipher

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/internal/wire"
)

// Bounds on the flags, which keep time and memory in check with any key.
const (
	mostCandidates = 1000
	mostWork       = 1_000_000_000
)

type correctFlags struct {
	files cmdio.Files
	keys  keyFlags
	opt   unimod.Options

	block, det, ratio, symbols string
	json                       bool
}

func correctCommand() *cobra.Command {
	f := correctFlags{opt: unimod.Options{MaxCandidates: unimod.DefaultMaxCandidates, MaxWork: unimod.DefaultMaxWork}}
	cmd := &cobra.Command{
		Use:   "correct KEY --block A,B,C,D --det D [--ratio R] [--range 0..255] [--json]",
		Short: "Correct one block, showing the steps",
		Long: `Find the valid block that agrees with the check numbers and differs from the
received one in the fewest entries, at most three. Write ? for an entry that is
known to be lost. A tie is ambiguous: the candidates are listed and none is
chosen. An ambiguous or uncorrectable block exits with status 4.

The ratio is exact to the digits written: 0.9 means 0.85 to 0.95.

No checksum confirms a lone block. Under a small key, heavy damage or the wrong
key can lead to a valid block that is not the one sent.

` + keyHelp,
		Example: `  unimod cipher correct --cat -n 4 --block 770,494,1846,705 --det 126
  unimod cipher correct --cat -n 4 --block '?,?,450,172' --det 176 --range 0..25
  unimod cipher correct --golden -n 6 --block '?,?,263,162' --det -440 --ratio 0.9`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("unexpected argument %s: put quotes around a matrix with spaces", cmdio.Quote(args[0]))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return f.correct(cmd) },
	}
	f.keys.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.block, "block", "", "the received entries `A,B,C,D`, row by row")
	flags.StringVar(&f.det, "det", "", "the check number `D` = det P, or ? if it is lost")
	flags.StringVar(&f.ratio, "ratio", "", "the column ratio c21/c11, as a decimal `R`")
	flags.StringVar(&f.symbols, "range", "0..255", "the symbols, as `MIN..MAX`; or bytes or letters, as in a message")
	flags.BoolVar(&f.opt.ExposedChecks, "exposed", false, "allow that the check numbers may be wrong too")
	addInt(cmd, &f.opt.MaxCandidates, "max-candidates", 2, mostCandidates, "list at most `N` tied blocks")
	addInt(cmd, &f.opt.MaxWork, "max-work", 1, mostWork, "give up after trying about `N` rows")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	return cmd
}

func (f *correctFlags) correct(cmd *cobra.Command) error {
	if !f.keys.has("block") || !f.keys.has("det") {
		return cmdio.Usagef("correct needs --block and --det; write --det '?' if it is lost")
	}
	key, err := f.keys.load(&f.files)
	if err != nil {
		return err
	}
	c := explain.Case{Key: key}
	if c.Block, err = f.received(); err != nil {
		return err
	}
	if c.Range, err = parseRange(f.symbols, key); err != nil {
		return err
	}
	f.opt.Range = c.Range
	decoder, err := unimod.NewDecoder(key, f.opt)
	if err != nil {
		return badFlag("--range", err)
	}
	c.Verdict = decoder.Correct(c.Block)

	if f.json {
		err = emitJSON(&f.files, c.Report())
	} else {
		err = emit(&f.files, cmdio.Text, account(c))
	}
	if status := c.Verdict.Status; err != nil || status == unimod.Clean || status == unimod.Corrected {
		return err
	}
	if hint := correctionHint(c, cmd.Flags().Changed("range")); hint != "" && !f.json {
		cmdio.Hintf("%s", hint)
	}
	return cmdio.Exit(cmdio.Damaged)
}

func (f *correctFlags) received() (b unimod.Block, err error) {
	if b.C, err = unimod.ParseMatrix(f.block); err != nil {
		return b, cmdio.WithHint(badFlag("--block", err), "write four integers, with ? for one that is lost: --block '?,?,263,162'")
	}
	det, err := notation.Entries(f.det, 1)
	if err != nil {
		return b, badFlag("--det", err)
	}
	b.Det = det[0]
	if f.ratio != "" && f.ratio != notation.Lost {
		b.Ratio, err = unimod.ParseRatio(f.ratio)
	}
	return b, badFlag("--ratio", err)
}

// parseRange reads the value of --range.
func parseRange(s string, key *unimod.Key) (unimod.Range, error) {
	if s == "bytes" || s == "letters" {
		a, err := wire.ParseAlphabet(s, key)
		return a.Range(), err
	}
	r, err := unimod.ParseRange(s)
	return r, badFlag("--range", err)
}

func correctionHint(c explain.Case, hasRange bool) string {
	switch {
	case c.Verdict.GaveUp:
		return "narrow --range, or raise --max-work"
	case c.Verdict.Status == unimod.Ambiguous && !c.Block.Ratio.Present():
		return "the column ratio (--ratio) or a narrower --range may settle it"
	case c.Verdict.Status == unimod.Ambiguous:
		return "more digits in --ratio or a narrower --range may settle it"
	case !hasRange && !c.Block.C.Equal(unimod.Matrix{}):
		return fmt.Sprintf("symbols were taken to lie in %v; for a block of a message, use --range bytes (%v)", c.Range, wire.Bytes(c.Key).Range())
	}
	return ""
}

// account tells the correction as the paper's examples do.
func account(c explain.Case) string {
	var b strings.Builder
	paragraph := func(title string, lines []string) {
		fmt.Fprintf(&b, "%s\n  %s\n\n", title, strings.Join(lines, "\n  "))
	}
	paragraph(fmt.Sprintf("Received C = %v, under Mn = %v.", c.Block.C, c.Key.Mn()), c.Checks())
	for _, s := range c.Verdict.Steps {
		if !explain.Trivial(s) {
			paragraph(c.Title(s), c.Sentences(s))
		}
	}
	fmt.Fprintf(&b, "%s: %s\n", c.Verdict.Status, c.Conclusion())
	for _, found := range c.Verdict.Candidates {
		fmt.Fprintf(&b, "  C = %v  P = %v", found.C, found.P)
		if symbols := unimod.Matrix(c.Key.Symbols(found.P)); !symbols.Equal(found.P) {
			fmt.Fprintf(&b, "  symbols = %v", symbols)
		}
		b.WriteByte('\n')
	}
	return b.String()
}
