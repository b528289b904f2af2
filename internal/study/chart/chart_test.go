package chart_test

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/internal/study/chart"
)

func TestChartsOfAwkwardData(t *testing.T) {
	const name = `<b>&"series"`
	for _, xs := range [][]float64{{}, {0}, {1}, {0.5, 0, 1e-300}} {
		series := chart.Series{Name: name}
		for i, x := range xs {
			series.Points = append(series.Points, chart.Point{X: x, Result: channel.Result{Blocks: 2, Corrected: i, Wrong: 2 - i}})
		}
		for _, c := range []chart.Chart{{Bars: true}, {}, {LogX: true, Curves: []chart.Curve{{At: func(x float64) float64 { return x }}}}} {
			c.Series = []chart.Series{series}
			var svg bytes.Buffer
			if err := c.WriteSVG(&svg); err != nil {
				t.Fatal(err)
			}
			var parsed struct {
				Texts []string `xml:"g>text"`
			}
			if err := xml.Unmarshal(svg.Bytes(), &parsed); err != nil || !slices.Contains(parsed.Texts, name) {
				t.Errorf("%v: texts %q, error %v", xs, parsed.Texts, err)
			}
			if s := svg.String(); strings.Contains(s, "NaN") || strings.Contains(s, "Inf") {
				t.Errorf("%v: a coordinate is not finite", xs)
			}
			if err := c.WritePNG(io.Discard); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestBarsAreAsLongAsTheirShares(t *testing.T) {
	c := chart.Chart{Bars: true, Series: []chart.Series{{Points: []chart.Point{
		{Result: channel.Result{Blocks: 4, Corrected: 3, Wrong: 1}},
	}}}}
	var file bytes.Buffer
	if err := c.WritePNG(&file); err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	const barY = 142
	pixels := map[uint32]int{} // by their red
	for x := range img.Bounds().Dx() {
		r, _, _, _ := img.At(x, barY).RGBA()
		pixels[r>>8]++
	}
	if ratio := float64(pixels[0x56]) / float64(pixels[0xd5]); !(ratio > 2.9 && ratio < 3.1) {
		t.Errorf("corrected is %v times as long as wrong, want 3", ratio)
	}
}

func TestPercentNeverRoundsToAllOrNone(t *testing.T) {
	for want, c := range map[string][2]int{
		"0%": {0, 9}, "100%": {9, 9}, "93.33%": {14, 15}, "0.01%": {1, 10_000}, "99.9999%": {999_999, 1_000_000},
	} {
		if got := chart.Percent(c[0], c[1]); got != want {
			t.Errorf("%v: got %s, want %s", c, got, want)
		}
	}
}

func TestPlot(t *testing.T) {
	plot := chart.Plot{Title: "Survival", XLabel: "damage", YLabel: "share <whole>", Lines: []chart.Line{
		{Name: "a & b", Points: []chart.XY{{0, 1}, {0.1, 1}, {0.3, 0}}},
	}}
	var svg bytes.Buffer
	if err := plot.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(svg.Bytes(), &parsed); err != nil {
		t.Fatal(err)
	}
	const want = "Survival||0|0.05|0.1|0.15|0.2|0.25|0.3|damage|0|0.2|0.4|0.6|0.8|1|share <whole>|a & b"
	if got := strings.Join(parsed.Texts, "|"); got != want {
		t.Errorf("the texts are %s", got)
	}
	// The panel runs from 62 to 612 across and from 50 to 250 down, with a 32nd spare at each end.
	if !strings.Contains(svg.String(), `points="79.19,56.25 251.06,56.25 594.81,243.75"`) {
		t.Errorf("the line is misplaced in %s", &svg)
	}
	for _, bad := range []chart.XY{{0, 1}, {1, math.NaN()}, {math.Inf(1), 1}} {
		if err := (chart.Plot{LogX: true, Lines: []chart.Line{{Points: []chart.XY{bad}}}}).WriteSVG(io.Discard); err == nil {
			t.Errorf("%v was plotted", bad)
		}
	}
}
