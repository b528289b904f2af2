package cipher

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/study/notation"
)

const outcomesHelp = `Every block holds random symbols, and ends in one of four ways: corrected (or
undamaged), ambiguous, uncorrectable, or silently wrong. Intervals are Wilson's,
at 95%. The rate is the information in a block over the bits sent for it. The
same seed gives the same counts on any number of cores.

At an order K above 2, --blocks is 100 by default, or 1 for each pattern, and
--max-work is 20,000·(K−2). There are 511 patterns at order 3, and a sample of
511 is drawn above it; the table pools them.`

func simulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Measure how well errors are corrected",
		Long:  "Measure how well errors are corrected.\n\n" + outcomesHelp,
	}
	for _, s := range []*sweep{{
		name: "patterns", short: "Damage each set of entries",
		title: "Outcomes by error pattern", axis: "wrong entries",
		example: "--golden -n 10 --plot patterns.png",
	}, {
		name: "ber", short: "Sweep the bit error rate",
		title: "Failures by bit error rate", axis: "bit error rate",
		example: "--key cipher.key --checks safe,exposed --plot ber.svg",
	}, {
		name: "n", short: "Sweep the key's power",
		title: "Failures by the key's power", axis: "n",
		example: "--cat --powers 1..12 --wrong c11,c21 -o powers.csv",
	}, {
		name: "precision", short: "Sweep the column ratio's precision",
		title: "Outcomes by the ratio's precision", axis: "decimal places",
		example: "--cat -n 4 --range letters --fault erase",
	}} {
		cmd.AddCommand(s.command())
	}
	cmd.AddCommand(wordsCommand(), convergenceCommand())
	var examples []string
	for _, sub := range cmd.Commands() {
		examples = append(examples, sub.Example)
	}
	cmd.Example = strings.Join(examples, "\n")
	return cmd
}

// maxExperiments bounds the product of a sweep's lists.
const maxExperiments = 10_000

// A sweep runs the exact code on every combination of its lists. The list that
// its name picks is the x axis, and the others make the series.
type sweep struct {
	name, short, title, axis, example string

	runFlags
	keys                                        keyFlags
	symbols, places, checks, fault, ber, powers string
	wrong                                       []string
	maxWork                                     int
}

func (s *sweep) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   s.name + " KEY",
		Short: s.short,
		Long: s.short + ". A flag that takes a LIST runs every value in it.\n\n" +
			outcomesHelp + "\n\n" + keyHelp,
		Example: "  unimod cipher simulate " + s.name + " " + s.example,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			r, err := s.plan(cmd)
			if err != nil {
				return err
			}
			return s.run(cmd, r)
		},
	}
	s.keys.add(cmd)
	s.add(cmd)
	flags := cmd.Flags()
	places, ber, wrong := "none,6", "0", "(default the top row, or none with --ber)"
	switch s.name {
	case "ber":
		ber, wrong = "0.001,0.002,0.005,0.01,0.02,0.05", "(default none)"
	case "n":
		flags.StringVar(&s.powers, "powers", "1..20", "the `LIST` of powers, which replace the key's own")
	case "precision":
		places = "none,0..6"
	}
	flags.StringVar(&s.symbols, "range", "1..256", "the `RANGE` of the symbols: MIN..MAX, letters, or bytes as in a message")
	flags.StringVar(&s.places, "places", places, "the `LIST` of decimal places in the column ratio; none sends no ratio")
	flags.StringVar(&s.checks, "checks", "safe", "the `LIST` of ways in which check numbers travel: safe, exposed")
	flags.StringVar(&s.ber, "ber", ber, "the `LIST` of bit error rates")
	flags.StringVar(&s.fault, "fault", "replace", "the `FAULT` of a wrong field: replace (any other value), flip (one bit), erase (known to be lost)")
	s.maxWork = unimod.DefaultMaxWork
	addInt(cmd, &s.maxWork, "max-work", 1, mostWork, "give up on a block after `N` units of search")
	if s.name != "patterns" {
		flags.StringArrayVar(&s.wrong, "wrong", nil, "the `FIELDS` that are wrong in every block, such as c11,c22,det,ratio; may be repeated "+wrong)
	}
	return cmd
}

// plan lists the experiments.
func (s *sweep) plan(cmd *cobra.Command) (*simulation, error) {
	load := s.keys.load
	if s.name == "n" {
		load = s.keys.loadAnyPower
	}
	key, err := load(&s.files)
	if err != nil {
		return nil, err
	}
	s.scaleDefaults(key.Order())
	symbols, err := parseRange(s.symbols, key)
	if err != nil {
		return nil, err
	}
	fault := slices.Index(faultNames[:], s.fault)
	if fault < 0 {
		return nil, cmdio.Usagef("--fault is replace, flip or erase, not %s", cmdio.Quote(s.fault))
	}
	rows := []setting{{
		code:  channel.HigherCode{Key: key, Range: symbols, MaxWork: s.maxWork},
		noise: channel.Noise{Fault: channel.Fault(fault)},
	}}
	lists, err := s.lists(cmd, key)
	if err != nil {
		return nil, err
	}
	sim := &simulation{
		order: key.Order(), name: s.name, title: s.title, axis: s.axis,
		about: fmt.Sprintf("%s; symbols %v", describeKey(key, s.name != "n"), symbols),
	}
	for _, l := range lists {
		if len(rows)*len(l.options) > maxExperiments {
			return nil, cmdio.Usagef("these lists make more than %s", cmdio.Count(maxExperiments, "experiment"))
		}
		rows = l.cross(rows, l.name == s.name)
	}
	for _, row := range rows {
		sim.rows = append(sim.rows, row.measurement())
	}
	return sim, nil
}

// scaleDefaults keeps a run short above order 2, where a block takes far longer
// and there are far more patterns.
func (s *sweep) scaleDefaults(order int) {
	if order == 2 {
		return
	}
	if !s.keys.has("max-work") {
		s.maxWork = 20_000 * (order - 2)
	}
	if !s.keys.has("blocks") {
		if s.blocks = 100; s.name == "patterns" {
			s.blocks = 1
		}
	}
}

// lists returns the sweep's lists, with that of the x axis last.
func (s *sweep) lists(cmd *cobra.Command, key *higher.Key) ([]list, error) {
	places, err := placesList(s.places)
	if err != nil {
		return nil, badFlag("--places", err)
	}
	checks, err := checksList(s.checks)
	if err != nil {
		return nil, badFlag("--checks", err)
	}
	rates, err := parseRates(s.ber)
	if err != nil {
		return nil, badFlag("--ber", err)
	}
	patterns, err := parsePatterns(s.wrong, key.Order())
	switch {
	case err != nil:
		return nil, badFlag("--wrong", err)
	case s.name == "patterns":
		patterns = allPatterns(key.Order(), s.seed)
	case len(patterns) > 0:
	case s.name == "ber" || cmd.Flags().Changed("ber"):
		patterns = []higher.Fields{{}}
	default:
		patterns = []higher.Fields{{Entries: [higher.MaxOrder]uint8{1<<key.Order() - 1}}}
	}
	lists := []list{patternsList(patterns, s.fault, key.Order()), ratesList(rates), places, checks}
	if s.name == "n" {
		powers, err := powersList(s.powers, key)
		return append(lists, powers), badFlag("--powers", err)
	}
	i := slices.IndexFunc(lists, func(l list) bool { return l.name == s.name })
	axis := lists[i]
	return append(slices.Delete(lists, i, i+1), axis), nil
}

// describeKey names a key briefly, without the digits of a large one.
func describeKey(key *higher.Key, showPower bool) string {
	var text string
	switch two := key.Order2(); {
	case key.Start() != nil:
		text = fmt.Sprintf("U = %v, start %s", key.U(), notation.Join(key.Start()))
	case key.U() != nil:
		text = fmt.Sprintf("U = %v", key.U())
	case two != nil && (!showPower || !explain.Bare(two)):
		text = fmt.Sprintf("t = %v, d = %d, M0 = %v", two.T(), two.D(), two.M0())
	default:
		text, showPower = fmt.Sprintf("Mn = %v", key.Mn()), false
	}
	if len(text) > 48 {
		text = fmt.Sprintf("a key of order %d and %d bits", key.Order(), key.Bits())
	}
	if showPower {
		text += fmt.Sprintf(", n = %d", key.N())
	}
	return text
}

// loadAnyPower is load for a command that sweeps n, and so needs no -n.
func (f *keyFlags) loadAnyPower(files *cmdio.Files) (*higher.Key, error) {
	if f.has("matrix") {
		return nil, cmdio.Usagef("--matrix has no power to sweep: give the matrix as --u")
	}
	if f.given() && !f.has("key", "n") {
		if err := f.cmd.Flags().Set("n", "0"); err != nil {
			return nil, err
		}
	}
	return f.load(files)
}
