package chart

import (
	"fmt"
	"io"
	"math"
)

// A Plot is lines through plain points, on one pair of axes.
type Plot struct {
	Title, Subtitle string
	XLabel, YLabel  string
	LogX            bool
	Lines           []Line
}

// A Line joins its points in the order given.
type Line struct {
	Name   string
	Points []XY
}

// WriteSVG writes the plot to w. A point that has no place on the axes is an error.
func (p Plot) WriteSVG(w io.Writer) error {
	xs, ys := emptyAxis(p.LogX), emptyAxis(false)
	for _, line := range p.Lines {
		for _, at := range line.Points {
			if !(max(math.Abs(at.X), math.Abs(at.Y)) < 1e100) || p.LogX && at.X < 1e-100 {
				return fmt.Errorf("the point %v of %q cannot be plotted", at, line.Name)
			}
			xs.include(at.X)
			ys.include(at.Y)
		}
	}
	xs.pad()
	ys.pad()
	bottom := float64(len(p.Lines))*lineSpace + margin + 42
	area := panel{xs, ys, XY{plotLeft, bottom}, XY{width - 2*margin, bottom + plotHeight}}
	return sheet{p.Title, p.Subtitle, area.max.Y + header, func(pen pen) { p.draw(pen, area) }}.writeSVG(w)
}

func (p Plot) draw(pen pen, area panel) {
	area.drawXAxis(pen, p.XLabel, area.min.Y)
	for _, v := range area.ys.ticks() {
		area.drawLevel(pen, v, tickLabel(v))
	}
	size := pen.fit(p.YLabel, plotHeight)
	pen.write(p.YLabel, XY{margin + size, (area.min.Y + area.max.Y - pen.measure(p.YLabel, size)) / 2}, size, ink, true)
	for i, line := range p.Lines {
		var path []XY
		for _, point := range line.Points {
			path = append(path, area.at(point.X, point.Y))
		}
		pen.series(i, path)
		pen.mark(i, pen.legendEntry(line.Name, seriesStyle(i), margin+float64(len(p.Lines)-1-i)*lineSpace))
	}
}
