package cipher

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/order2"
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
		Use:   "correct KEY --block A,B,C,D,… --det D [--ratio R] [--range 0..255] [--json]",
		Short: "Correct one block, showing the steps",
		Long: `Find the valid block that agrees with the check numbers and differs from the
received one in the fewest entries; at least one must be right. Write ?, or a
letter such as x, for an entry that is known to be lost. A tie is ambiguous: the
candidates are listed and none is chosen. An ambiguous or uncorrectable block
exits with status 4.

The ratio is exact to the digits written: 0.9 means 0.85 to 0.95. Above order 2,
--ratio takes c21/c11, c31/c11 and so on.

Without --range, the symbols are assumed to lie in 0..255. A block that agrees
with its check numbers is never altered on that assumption.

No checksum confirms a lone block. Under a small key, heavy damage or the wrong
key can lead to a valid block that is not the one sent.

` + keyHelp,
		Example: `  unimod cipher correct --cat -n 4 --block 770,494,1846,705 --det 126
  unimod cipher correct --cat -n 4 --block '?,?,450,172' --det 176 --range 0..25
  unimod cipher correct --golden -n 6 --block '?,?,263,162' --det -440 --ratio 0.9
  unimod cipher correct --qp 2 -n 20 --range letters --det -374 --block 12022,8229,x,25627,17486,11931,10722,7316,4992`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("unexpected argument %s: put quotes around a matrix with spaces", cmdio.Quote(args[0]))
			}
			return nil
		},
		RunE: func(*cobra.Command, []string) error { return f.correct() },
	}
	f.keys.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.block, "block", "", "the received entries `A,B,C,D,…`, row by row")
	flags.StringVar(&f.det, "det", "", "the check number `D` = det P, or ? if it is lost")
	flags.StringVar(&f.ratio, "ratio", "", "the column ratio c21/c11, as a decimal `R`")
	flags.StringVar(&f.symbols, "range", "0..255", "the symbols, as `MIN..MAX`; or bytes or letters, as in a message")
	flags.BoolVar(&f.opt.ExposedChecks, "exposed", false, "allow that the check numbers may be wrong too")
	addInt(cmd, &f.opt.MaxCandidates, "max-candidates", 2, mostCandidates, "list at most `N` tied blocks")
	addInt(cmd, &f.opt.MaxWork, "max-work", 1, mostWork, "give up after trying about `N` rows")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	return cmd
}

func (f *correctFlags) correct() error {
	if !f.keys.has("block") || !f.keys.has("det") {
		return cmdio.Usagef("correct needs --block and --det; write --det '?' if it is lost")
	}
	key, err := f.keys.load(&f.files)
	if err != nil {
		return err
	}
	b, err := f.received(key.Order())
	if err != nil {
		return err
	}
	given := explain.Given{Options: f.opt, RangeAssumed: !f.keys.has("range"), RatioTyped: true}
	if given.Range, err = parseRange(f.symbols, key); err != nil {
		return err
	}
	r, err := report(key, b, given)
	if err != nil {
		return badFlag("--range", err)
	}
	for i := 0; i < len(r.Candidates) && f.symbols == "letters"; i++ {
		r.Candidates[i].Letters = letters(r.Candidates[i].Symbols)
	}

	if f.json {
		err = emitJSON(&f.files, r)
	} else {
		err = emit(&f.files, cmdio.Text, account(key, b, r))
	}
	if hint := correctionHint(key, b, given, r); hint != "" && !f.json && err == nil {
		cmdio.Hintf("%s", hint)
	}
	if err != nil || r.Status == unimod.Clean || r.Status == unimod.Corrected {
		return err
	}
	return cmdio.Exit(cmdio.Damaged)
}

// report corrects b. At order 2 the steps are the paper's.
func report(key *higher.Key, b higher.Block, given explain.Given) (explain.Report, error) {
	if two := key.Order2(); two != nil {
		c, err := explain.Correct(two, order2.Block(b), given)
		if err != nil {
			return explain.Report{}, err
		}
		return c.Report(), nil
	}
	c, err := explain.CorrectHigher(key, b, given)
	if err != nil {
		return explain.Report{}, err
	}
	return c.Report(), nil
}

func (f *correctFlags) received(order int) (b higher.Block, err error) {
	if b.C, err = notation.Received(f.block); err == nil && b.C.Order() != order {
		err = fmt.Errorf("it has %s, and a block of this key has %d (write no separators inside a number)", cmdio.Count(int64(len(b.C)), "number"), order*order)
	}
	if err != nil {
		return b, cmdio.WithHint(badFlag("--block", err), "write one square block of integers, with x or ? for one that is lost: --block x,y,263,162")
	}
	if !notation.Unknown(f.det) {
		det, err := notation.Entries(f.det, 1)
		if err != nil {
			return b, badFlag("--det", err)
		}
		b.Det = det[0]
	}
	b.Ratios, err = parseRatios(f.ratio, order)
	return b, badFlag("--ratio", err)
}

func parseRatios(s string, order int) (ratios []unimod.Ratio, err error) {
	if s == "" || notation.Unknown(s) {
		return nil, nil
	}
	words := []string{s} // so that 0,9 is refused as a decimal
	if order > 2 {
		if words, err = notation.Words(s); err == nil && len(words) != order-1 {
			err = fmt.Errorf("a block of order %d has %d column ratios, not %d; write ? for one that is missing", order, order-1, len(words))
		}
	}
	ratios = make([]unimod.Ratio, len(words))
	for i, word := range words {
		if err == nil && !notation.Unknown(word) {
			ratios[i], err = unimod.ParseRatio(word)
		}
	}
	return ratios, err
}

func correctionHint(key *higher.Key, b higher.Block, given explain.Given, r explain.Report) string {
	switch {
	case r.Doubt == explain.UpsideDown:
		return "--ratio is a lower entry over c11, as c21/c11: give the reciprocal"
	case r.Doubt == explain.OutsideRange:
		return "--range MIN..MAX says which symbols are possible"
	case r.Status == unimod.Clean:
		return ""
	case r.GaveUp:
		return "narrow --range, or raise --max-work"
	case r.Status == unimod.Ambiguous && !slices.ContainsFunc(b.Ratios, unimod.Ratio.Present):
		return "the column ratio (--ratio) or a narrower --range may settle it"
	case r.Status == unimod.Ambiguous:
		return "more digits in --ratio or a narrower --range may settle it"
	case !given.RangeAssumed || b.C.Equal(make(higher.Matrix, len(b.C))):
		return ""
	case r.Status == unimod.Corrected:
		return fmt.Sprintf("this assumes that the symbols lie in %v; --range gives others", given.Range)
	}
	return fmt.Sprintf("symbols were taken to lie in %v; for a block of a message, use --range bytes (%v)", given.Range, wire.Bytes(key).Range())
}

// account tells the correction as the paper's examples do.
func account(key *higher.Key, received higher.Block, r explain.Report) string {
	var b strings.Builder
	paragraph := func(title string, lines []string) {
		fmt.Fprintf(&b, "%s\n  %s\n\n", title, strings.Join(lines, "\n  "))
	}
	paragraph(fmt.Sprintf("Received C = %v, under Mn = %v.", received.C, key.Mn()), r.Checks.Text)
	for _, s := range r.Steps {
		if !s.Trivial && (r.Doubt != explain.UpsideDown || len(s.Solutions) > 0) {
			paragraph(s.Title, s.Text)
		}
	}
	fmt.Fprintf(&b, "%s: %s\n", r.Status, r.Conclusion)
	for _, found := range r.Candidates {
		fmt.Fprintf(&b, "  C = %s  P = %s", strings.Join(found.C, ","), strings.Join(found.P, ","))
		if !slices.Equal(found.Symbols, found.P) {
			fmt.Fprintf(&b, "  symbols = %s", strings.Join(found.Symbols, ","))
		}
		if found.Letters != "" {
			fmt.Fprintf(&b, "  letters = %s", found.Letters)
		}
		b.WriteByte('\n')
	}
	return b.String()
}
