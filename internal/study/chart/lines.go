package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	plotHeight vg.Length = 200
	zeroGap    vg.Length = 20 // between the logarithmic scale and the row for a count of zero
)

func (c Chart) legendHeight() vg.Length {
	return vg.Length(len(c.Series)+len(c.Curves))*lineSpace + margin
}

func (c Chart) linesHeight() vg.Length { return header + plotHeight + 80 + c.legendHeight() }

// An axis maps values from lo to hi onto 0 to 1.
type axis struct {
	lo, hi float64
	log    bool
}

func (a axis) share(v float64) float64 {
	if a.log {
		return math.Log(v/a.lo) / math.Log(a.hi/a.lo)
	}
	return (v - a.lo) / (a.hi - a.lo)
}

// ticks returns a few round values within the axis. Linear axes count things.
func (a axis) ticks() (ticks []float64) {
	if !a.log {
		step := 1.0
		for i := 0; (a.hi-a.lo)/step > 10; i++ {
			step *= [3]float64{2, 2.5, 2}[i%3]
		}
		for v := math.Ceil(a.lo/step) * step; v <= a.hi; v += step {
			ticks = append(ticks, math.Abs(v))
		}
		return ticks
	}
	first, last := int(math.Floor(math.Log10(a.lo))), int(math.Ceil(math.Log10(a.hi)))
	multiples := []float64{1}
	if a.hi/a.lo < 200 {
		multiples = []float64{1, 2, 5}
	}
	for e := first; e <= last; e += 1 + (last-first)/7 {
		for _, m := range multiples {
			if v := m * math.Pow10(e); v >= a.lo && v <= a.hi {
				ticks = append(ticks, v)
			}
		}
	}
	return ticks
}

// drawable returns the points of s that have a place on the x axis, in order.
func (c Chart) drawable(s Series) []Point {
	points := slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return c.LogX && p.X <= 0 })
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	return points
}

// axes fits the points, and on y the share of a single block.
func (c Chart) axes() (x, y axis) {
	x, y = axis{math.Inf(1), math.Inf(-1), c.LogX}, axis{0.1, 1, true}
	for _, s := range c.Series {
		for _, p := range c.drawable(s) {
			x.lo, x.hi = min(x.lo, p.X), max(x.hi, p.X)
			y.lo = min(y.lo, math.Pow10(-len(strconv.Itoa(p.Blocks-1))))
		}
	}
	if x.lo > x.hi {
		x.lo, x.hi = 1, 1
	}
	if c.LogX {
		x.lo, x.hi = x.lo/1.15, x.hi*1.15
	} else {
		pad := max((x.hi-x.lo)/30, 0.25)
		x.lo, x.hi = x.lo-pad, x.hi+pad
	}
	return x, y
}

func seriesStyle(i int) (draw.LineStyle, draw.GlyphStyle) {
	colour := [...]color.Color{blue, vermilion, green, purple, sky}[i%5]
	shape := [...]draw.GlyphDrawer{draw.CircleGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}}[i%4]
	return draw.LineStyle{Color: colour, Width: 1.3}, draw.GlyphStyle{Color: colour, Radius: 2.4 + 0.5*vg.Length(i%4), Shape: shape}
}

func curveStyle(i int) draw.LineStyle {
	return draw.LineStyle{Color: muted, Width: 1.1, Dashes: [][]vg.Length{{5, 3}, {1.5, 2}}[i%2]}
}

func (c Chart) drawLines(p pen) {
	c.drawPanel(p, 62, "Blocks not recovered, with 95% intervals", c.Curves, func(r Point) int { return r.Blocks - r.Corrected })
	c.drawPanel(p, 62+width/2-6, "Blocks silently wrong", nil, func(r Point) int { return r.Wrong })

	y := c.legendHeight()
	entry := func(name string, line draw.LineStyle) {
		y -= lineSpace
		p.StrokeLine2(line, 62, y, 86, y)
		p.text(name, 94, y, left, textSize, ink)
	}
	for i, s := range c.Series {
		line, glyph := seriesStyle(i)
		entry(s.Name, line)
		p.DrawGlyphNoClip(glyph, vg.Point{X: 74, Y: y})
	}
	for i, curve := range c.Curves {
		entry(curve.Name, curveStyle(i))
	}
}

func (c Chart) drawPanel(p pen, x0 vg.Length, title string, curves []Curve, count func(Point) int) {
	xs, ys := c.axes()
	top := c.linesHeight() - header - 20
	area := draw.Canvas{Canvas: p.Canvas.Canvas, Rectangle: vg.Rectangle{
		Min: vg.Point{X: x0, Y: top - plotHeight}, Max: vg.Point{X: x0 + width/2 - 74, Y: top},
	}}
	zero := area.Min.Y - zeroGap
	at := func(x, share float64) vg.Point {
		if share == 0 {
			return vg.Point{X: area.X(xs.share(x)), Y: zero}
		}
		return vg.Point{X: area.X(xs.share(x)), Y: area.Y(ys.share(max(share, ys.lo)))}
	}

	p.text(title, x0, top+13, left, textSize+1, ink)
	p.text(c.XLabel, area.Center().X, zero-28, centre, textSize, ink)
	for _, v := range xs.ticks() {
		x := at(v, 0).X
		p.rule(grid, x, area.Min.Y, x, top)
		p.rule(muted, x, zero, x, zero-5)
		p.text(strconv.FormatFloat(v, 'g', 6, 64), x, zero-13, centre, 9, muted)
	}
	for e := 0; math.Pow10(e) >= ys.lo; e-- {
		y := at(xs.lo, math.Pow10(e)).Y
		p.rule(grid, x0, y, area.Max.X, y)
		p.text(strconv.FormatFloat(math.Pow10(e+2), 'f', -1, 64)+"%", x0-5, y, right, 9, muted)
	}
	p.rule(muted, x0, zero, area.Max.X, zero)
	p.text("none seen", x0-5, zero, right, 9, muted)

	for i, curve := range curves {
		var path []vg.Point
		for step := range 101 {
			x := xs.lo * math.Pow(xs.hi/xs.lo, float64(step)/100)
			if y := curve.At(x); y > 0 {
				path = append(path, vg.Point{X: at(x, 0).X, Y: area.Y(ys.share(y))})
			}
		}
		area.StrokeLines(curveStyle(i), area.ClipLinesY(path)...)
	}
	for i, s := range c.Series {
		line, glyph := seriesStyle(i)
		var path []vg.Point
		for _, point := range c.drawable(s) {
			k := count(point)
			dot := at(point.X, float64(k)/float64(point.Blocks))
			if k > 0 {
				lo, hi := point.Interval(k)
				p.rule(line.Color, dot.X, at(point.X, lo).Y, dot.X, at(point.X, hi).Y)
			}
			p.DrawGlyphNoClip(glyph, dot)
			path = append(path, dot)
		}
		p.StrokeLines(line, path)
	}
}
