package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// zeroGap lies between the logarithmic scale and the row for a count of zero.
const zeroGap = 20

func (c Chart) legendHeight() float64 {
	return float64(len(c.Series)+len(c.Curves))*lineSpace + margin
}

func (c Chart) linesHeight() float64 { return header + plotHeight + 80 + c.legendHeight() }

// drawable returns the points of s that have a place on the x axis, in order.
func (c Chart) drawable(s Series) []Point {
	points := slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return c.LogX && p.X <= 0 })
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	return points
}

// axes fits the points, and on y the share of a single block.
func (c Chart) axes() (x, y axis) {
	x, y = emptyAxis(c.LogX), axis{lo: 0.1, hi: 1, log: true}
	x.counts = true
	for _, s := range c.Series {
		for _, p := range c.drawable(s) {
			x.include(p.X)
			y.include(math.Pow10(-len(strconv.Itoa(p.Blocks - 1))))
		}
	}
	x.pad()
	return x, y
}

func curveStyle(i int) lineStyle {
	return lineStyle{muted, 1.1, [][]float64{{5, 3}, {1.5, 2}}[i%2]}
}

func (c Chart) drawLines(p pen) {
	c.drawPanel(p, plotLeft, "Blocks not recovered, with 95% intervals", c.Curves, func(r Point) int { return r.Blocks - r.Corrected })
	c.drawPanel(p, plotLeft+width/2-6, "Blocks silently wrong", nil, func(r Point) int { return r.Wrong })

	y := c.legendHeight()
	for i, s := range c.Series {
		y -= lineSpace
		p.mark(i, p.legendEntry(s.Name, seriesStyle(i), y))
	}
	for i, curve := range c.Curves {
		y -= lineSpace
		p.legendEntry(curve.Name, curveStyle(i), y)
	}
}

func (c Chart) drawPanel(p pen, x0 float64, title string, curves []Curve, count func(Point) int) {
	xs, ys := c.axes()
	top := c.linesHeight() - header - 20
	area := panel{xs, ys, XY{x0, top - plotHeight}, XY{x0 + width/2 - 74, top}}
	zero := area.min.Y - zeroGap
	at := func(x, share float64) XY {
		dot := area.at(x, max(share, ys.lo))
		if share == 0 {
			dot.Y = zero
		}
		return dot
	}

	p.text(title, x0, top+13, left, textSize+1, ink)
	area.drawXAxis(p, c.XLabel, zero)
	for e := 0; math.Pow10(e) >= ys.lo; e-- {
		area.drawLevel(p, math.Pow10(e), strconv.FormatFloat(math.Pow10(e+2), 'f', -1, 64)+"%")
	}
	p.text("none seen", x0-5, zero, right, 9, muted)

	for i, curve := range curves {
		const steps = 300
		var path []XY
		for step := range steps + 1 {
			x := xs.lo * math.Pow(xs.hi/xs.lo, float64(step)/steps)
			if y := curve.At(x); y >= ys.lo {
				path = append(path, area.at(x, min(y, ys.hi)))
			}
		}
		p.stroke(curveStyle(i), path...)
	}
	for i, s := range c.Series {
		var path []XY
		for _, point := range c.drawable(s) {
			k := count(point)
			dot := at(point.X, float64(k)/float64(point.Blocks))
			if k > 0 {
				lo, hi := point.Interval(k)
				p.rule(seriesStyle(i).colour, dot.X, at(point.X, lo).Y, dot.X, at(point.X, hi).Y)
			}
			path = append(path, dot)
		}
		p.series(i, path)
	}
}
