package chart

import (
	"math"
	"strconv"
)

const (
	plotLeft   = 62.0
	plotHeight = 200.0
)

// An axis maps values from lo to hi onto 0 to 1.
type axis struct {
	lo, hi float64
	log    bool
	counts bool // the values are whole numbers, and so are the ticks
}

func emptyAxis(log bool) axis { return axis{lo: math.Inf(1), hi: math.Inf(-1), log: log} }

func (a *axis) include(v float64) { a.lo, a.hi = min(a.lo, v), max(a.hi, v) }

// pad leaves room around the values, however few or close they are.
func (a *axis) pad() {
	if a.lo > a.hi {
		a.lo, a.hi = 1, 1
	}
	if a.log {
		a.lo, a.hi = a.lo/1.15, a.hi*1.15
		return
	}
	pad := max((a.hi-a.lo)/30, math.Abs(a.hi)*1e-4)
	if a.counts || pad < 1e-100 {
		pad = max(pad, 0.25)
	}
	a.lo, a.hi = a.lo-pad, a.hi+pad
}

func (a axis) share(v float64) float64 {
	if a.log {
		return math.Log(v/a.lo) / math.Log(a.hi/a.lo)
	}
	return (v - a.lo) / (a.hi - a.lo)
}

// ticks returns a few round values within the axis.
func (a axis) ticks() (ticks []float64) {
	if !a.log {
		step := math.Pow10(int(math.Floor(math.Log10(a.hi-a.lo))) - 1)
		if a.counts {
			step = max(step, 1)
		}
		for i := 0; (a.hi-a.lo)/step > 10; i++ {
			step *= [3]float64{2, 2.5, 2}[i%3]
		}
		for i := int64(math.Ceil(a.lo / step)); float64(i)*step <= a.hi; i++ {
			ticks = append(ticks, float64(i)*step)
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

func tickLabel(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }

// A panel is a pair of axes between two corners on a canvas.
type panel struct {
	xs, ys   axis
	min, max XY
}

func (a panel) at(x, y float64) XY {
	return XY{a.min.X + a.xs.share(x)*(a.max.X-a.min.X), a.min.Y + a.ys.share(y)*(a.max.Y-a.min.Y)}
}

// drawXAxis draws the upright grid, and the axis at the height y.
func (a panel) drawXAxis(p pen, label string, y float64) {
	for _, v := range a.xs.ticks() {
		x := a.at(v, a.ys.lo).X
		p.rule(grid, x, a.min.Y, x, a.max.Y)
		p.rule(muted, x, y, x, y-5)
		p.text(tickLabel(v), x, y-13, centre, 9, muted)
	}
	p.rule(muted, a.min.X, y, a.max.X, y)
	p.text(label, (a.min.X+a.max.X)/2, y-28, centre, textSize, ink)
}

// drawLevel draws the grid's line at the value v.
func (a panel) drawLevel(p pen, v float64, label string) {
	y := a.at(a.xs.lo, v).Y
	p.rule(grid, a.min.X, y, a.max.X, y)
	p.text(label, a.min.X-5, y, right, 9, muted)
}
