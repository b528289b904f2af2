package chart

import (
	"fmt"
	"image/color"
)

const (
	barLabels  = 92.0
	barsLegend = 26.0
)

// panelHeight leaves room for a title, an axis and the longest series.
func (c Chart) panelHeight() float64 {
	bars := 0
	for _, s := range c.Series {
		bars = max(bars, len(s.Points))
	}
	return float64(bars+3) * lineSpace
}

// barsHeight is for panels set two abreast.
func (c Chart) barsHeight() float64 {
	return header + float64((len(c.Series)+1)/2)*c.panelHeight() + barsLegend
}

func (c Chart) drawBars(p pen) {
	colours := [4]color.RGBA{sky, yellow, muted, vermilion}
	for i, name := range [4]string{"corrected", "ambiguous", "uncorrectable", "silently wrong"} {
		x := barLabels + 110*float64(i)
		p.box(colours[i], x, 11, x+10, 21)
		p.text(name, x+15, 16, left, textSize, ink)
	}
	pitch := (width - barLabels) / float64(min(max(len(c.Series), 1), 2))
	span := pitch - 58
	for i, s := range c.Series {
		x0 := barLabels + pitch*float64(i%2)
		y := c.barsHeight() - header - c.panelHeight()*float64(i/2) - lineSpace/2
		p.text(s.Name, x0, y, left, p.fit(s.Name, pitch-margin), ink)
		for _, point := range s.Points {
			y -= lineSpace
			if i%2 == 0 {
				p.text(point.Label, x0-6, y, right, p.fit(point.Label, barLabels-8), ink)
			}
			x := x0
			for k, count := range [4]int{point.Corrected, point.Ambiguous, point.Uncorrectable, point.Wrong} {
				if count > 0 {
					length := span * float64(count) / float64(point.Blocks)
					p.box(colours[k], x, y-5, x+length, y+5)
					x += length
				}
			}
			p.text(Percent(point.Corrected, point.Blocks), x0+span+40, y, right, 9, muted)
		}
		for quarter := range 5 {
			x := x0 + span*float64(quarter)/4
			p.rule(muted, x, y-7, x, y-10)
			p.text(fmt.Sprintf("%d%%", 25*quarter), x, y-16, centre, 9, muted)
		}
	}
}

// Percent formats count/total to two decimals, or more where rounding would
// make some look like none or like all.
func Percent(count, total int) string {
	switch count {
	case 0:
		return "0%"
	case total:
		return "100%"
	}
	decimals := 2
	for least := int64(min(count, total-count)) * 10_000; least < int64(total); least *= 10 {
		decimals++
	}
	return fmt.Sprintf("%.*f%%", decimals, 100*float64(count)/float64(total))
}
