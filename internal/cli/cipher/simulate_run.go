package cipher

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/chart"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A simulation is a list of experiments, and then their results.
type simulation struct {
	name, title, about string
	axis               string // what is swept
	seed               uint64
	order              int
	rows               []measurement // each series is one run of rows
	bounds             []bound
}

type measurement struct {
	parameters
	x          float64
	experiment channel.Experiment
	result     channel.Result
}

func (s setting) measurement() measurement {
	p := parameters{
		Series: strings.Join(s.series, ", "), Point: s.label,
		Mn: notation.Strings(s.code.Key.Mn()), N: s.code.Key.N(), Range: s.code.Range.String(),
		Exposed: s.code.ExposedChecks, Wrong: fieldsText(s.noise.Higher, s.code.Key.Order()), BitErrorRate: s.noise.BitErrorRate,
	}
	if !s.code.NoRatio {
		p.Places = &s.code.RatioPlaces
	}
	if s.noise.Higher.Len() > 0 {
		p.Fault = faultNames[s.noise.Fault]
	}
	return measurement{parameters: p, x: s.x, experiment: channel.Experiment{Code: s.code, Noise: s.noise}}
}

// series splits the rows.
func (s *simulation) series() (all [][]measurement) {
	for i, row := range s.rows {
		if i == 0 || row.Series != s.rows[i-1].Series {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], row)
	}
	return all
}

// formatFlags choose where a table goes, and in what form.
type formatFlags struct {
	files  cmdio.Files
	format string
	json   bool
}

func (f *formatFlags) add(cmd *cobra.Command) {
	f.files.AddFlags(cmd)
	cmd.Flags().StringVar(&f.format, "format", "", "the `FORMAT`: table, csv or json (default by the suffix of -o, or table)")
	cmd.Flags().BoolVar(&f.json, "json", false, "the same as --format json")
}

func suffix(path string) string { return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")) }

// settle gives format its final value.
func (f *formatFlags) settle() error {
	out := suffix(f.files.Out)
	switch {
	case out == "svg" || out == "png":
		return cmdio.Usagef("-o names the table; a picture goes to --plot")
	case f.json && f.format != "" && f.format != "json":
		return cmdio.Usagef("--json does not go with --format %s", cmdio.Quote(f.format))
	case f.json:
		f.format = "json"
	case f.format == "" && (out == "csv" || out == "json"):
		f.format = out
	case f.format == "":
		f.format = "table"
	case !slices.Contains([]string{"table", "csv", "json"}, f.format):
		return cmdio.Usagef("--format is table, csv or json, not %s", cmdio.Quote(f.format))
	}
	return nil
}

// runFlags are common to all experiments.
type runFlags struct {
	formatFlags
	plot   string
	blocks int
	seed   uint64
}

// maxBlocks lets the 15 patterns be pooled in a 32-bit int.
const maxBlocks = 100_000_000

func (f *runFlags) add(cmd *cobra.Command) {
	f.formatFlags.add(cmd)
	cmd.Flags().StringVar(&f.plot, "plot", "", "also draw the results in `FILE`, which ends in .svg or .png")
	f.blocks = 1000
	addInt(cmd, &f.blocks, "blocks", 1, maxBlocks, "send `N` blocks for each line of the table")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "the `SEED` of the plaintexts and the errors")
}

// maxPlotSeries keeps a picture legible, and its size bounded.
const maxPlotSeries = 20

func (f *runFlags) check(sim *simulation) error {
	if err := f.settle(); err != nil {
		return err
	}
	switch kind := suffix(f.plot); {
	case f.plot != "" && kind != "svg" && kind != "png":
		return cmdio.Usagef("--plot: %s must end in .svg or .png", cmdio.Quote(f.plot))
	case f.plot != "" && len(sim.series()) > maxPlotSeries:
		return cmdio.Usagef("--plot can show %d series, and these lists make %d", maxPlotSeries, len(sim.series()))
	}
	if sim.name == "patterns" && sim.order > 2 && f.blocks > math.MaxInt32/mostPatterns {
		return cmdio.Usagef("--blocks can be at most %d for %d patterns", math.MaxInt32/mostPatterns, mostPatterns)
	}
	sim.seed = f.seed
	for i := range sim.rows {
		e := &sim.rows[i].experiment
		e.Blocks, e.Seed = f.blocks, f.seed
		if sim.name == "patterns" && sim.order > 2 { // few blocks each, so let the pool hold different ones
			e.Seed = f.seed*mostPatterns + uint64(i%mostPatterns)
		}
		if err := e.Validate(); err != nil {
			return cmdio.WithCode(cmdio.Usage, err)
		}
	}
	return nil
}

// run opens both outputs first, so that a bad path costs no waiting.
func (f *runFlags) run(cmd *cobra.Command, sim *simulation) error {
	if err := f.check(sim); err != nil {
		return err
	}
	out, err := f.files.Create(cmdio.Text)
	if err != nil {
		return err
	}
	if f.plot == "" {
		err = sim.measure(cmd.Context())
	} else {
		err = f.measureAndPlot(cmd.Context(), sim)
	}
	if err == nil {
		err = sim.write(out, f.format)
	}
	return out.Finish(err)
}

func (f *runFlags) measureAndPlot(ctx context.Context, sim *simulation) error {
	files := f.files // with the key file among its inputs
	files.Out = f.plot
	out, err := files.Create(cmdio.Binary)
	if err != nil {
		return err
	}
	if err := sim.measure(ctx); err != nil {
		return out.Finish(err)
	}
	if suffix(f.plot) == "svg" {
		return out.Finish(sim.chart().WriteSVG(out))
	}
	return out.Finish(sim.chart().WritePNG(out))
}

func (s *simulation) measure(ctx context.Context) (err error) {
	status := func(string) {}
	if cmdio.IsTerminal(os.Stderr) {
		status = func(text string) { fmt.Fprintf(os.Stderr, "\r%-32s\r", text) }
	}
	gaveUp := int64(0)
	for i := range s.rows {
		status(fmt.Sprintf("experiment %d of %d", i+1, len(s.rows)))
		row := &s.rows[i]
		if row.result, err = row.experiment.Run(ctx); err != nil {
			break
		}
		gaveUp += int64(row.result.GaveUp)
	}
	status("")
	if gaveUp > 0 {
		cmdio.Warnf("the decoder gave up on %s, counted as ambiguous or uncorrectable", cmdio.Count(gaveUp, "block"))
		cmdio.Hintf("narrow --range, or raise --max-work")
	}
	return err
}

// caption says what all the rows have in common.
func (s *simulation) caption() string {
	about := s.about
	if s.name == "patterns" {
		about += "; fault: " + s.rows[0].Fault
	}
	return fmt.Sprintf("%s; %s each; seed %d", about, cmdio.Count(int64(s.rows[0].result.Blocks), "block"), s.seed)
}

func (s *simulation) chart() chart.Chart {
	c := chart.Chart{
		Title: s.title, Subtitle: s.caption(), XLabel: s.axis,
		Bars: s.name == "patterns" || s.name == "precision", LogX: s.name == "ber" || s.name == "words",
	}
	for _, rows := range s.series() {
		series := chart.Series{Name: rows[0].Series}
		if !slices.ContainsFunc(rows, func(m measurement) bool { return m.result.BlockBits != rows[0].result.BlockBits }) {
			series.Name += fmt.Sprintf(" (rate %.2f)", rows[0].result.Rate())
		}
		for _, row := range s.shown(rows) {
			label := row.Point
			if s.name == "precision" && row.Places != nil {
				label = cmdio.Count(int64(row.x), "place")
			}
			series.Points = append(series.Points, chart.Point{X: row.x, Label: label, Result: row.result})
		}
		c.Series = append(c.Series, series)
	}
	for _, b := range s.bounds {
		c.Curves = append(c.Curves, chart.Curve{Name: b.name() + ", calculated", At: b.failure})
	}
	return c
}
