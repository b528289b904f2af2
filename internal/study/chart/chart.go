// Package chart draws the results of experiments as SVG or PNG.
//
// It lays out its own axes. A plotting library brings fonts and a formula
// typesetter, whose size and start-up every unimod command would pay for.
package chart

import (
	"io"

	"github.com/unimod-go/unimod/channel"
)

// A Chart shows series of results.
type Chart struct {
	Title, Subtitle string
	XLabel          string
	LogX            bool // points with X ≤ 0 are then left out
	// Bars draws each series as a panel of stacked bars, one for each point.
	// Otherwise the series are curves over X.
	Bars   bool
	Series []Series
	Curves []Curve
}

// A Series is the results of one code.
type Series struct {
	Name   string
	Points []Point
}

// A Point is the result of one experiment.
type Point struct {
	X     float64
	Label string // of a bar
	channel.Result
}

// A Curve is a calculated probability of failure.
type Curve struct {
	Name string
	At   func(x float64) float64
}

// WriteSVG writes the chart to w.
func (c Chart) WriteSVG(w io.Writer) error { return c.sheet().writeSVG(w) }

// WritePNG writes the chart to w, at two pixels a point.
func (c Chart) WritePNG(w io.Writer) error { return c.sheet().writePNG(w) }

func (c Chart) sheet() sheet {
	if c.Bars {
		return sheet{c.Title, c.Subtitle, c.barsHeight(), c.drawBars}
	}
	return sheet{c.Title, c.Subtitle, c.linesHeight(), c.drawLines}
}
