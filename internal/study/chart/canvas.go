package chart

import (
	"encoding/xml"
	"fmt"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"
)

// An XY is a point. On a canvas it is in points from the bottom left corner.
type XY struct{ X, Y float64 }

type lineStyle struct {
	colour color.RGBA
	width  float64
	dashes []float64
}

// A canvas is a picture in one format.
type canvas interface {
	fill(colour color.RGBA, corners ...XY)
	stroke(style lineStyle, path ...XY)
	// write starts a line of text at a point on its baseline, and runs right or up.
	write(s string, at XY, size float64, colour color.RGBA, up bool)
	finish(w io.Writer) error
}

type svgCanvas struct {
	body   strings.Builder
	height float64
}

func decimal(v float64) string { return strconv.FormatFloat(math.Round(100*v)/100, 'f', -1, 64) }

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func (c *svgCanvas) points(path []XY) string {
	words := make([]string, len(path))
	for i, p := range path {
		words[i] = decimal(p.X) + "," + decimal(c.height-p.Y)
	}
	return strings.Join(words, " ")
}

func (c *svgCanvas) fill(colour color.RGBA, corners ...XY) {
	fmt.Fprintf(&c.body, "<polygon points=%q fill=%q/>\n", c.points(corners), hex(colour))
}

func (c *svgCanvas) stroke(style lineStyle, path ...XY) {
	fmt.Fprintf(&c.body, `<polyline points=%q stroke=%q stroke-width="%g"`, c.points(path), hex(style.colour), style.width)
	if style.dashes != nil {
		fmt.Fprintf(&c.body, " stroke-dasharray=%q", strings.Trim(fmt.Sprint(style.dashes), "[]"))
	}
	c.body.WriteString("/>\n")
}

func (c *svgCanvas) write(s string, at XY, size float64, colour color.RGBA, up bool) {
	x, y := decimal(at.X), decimal(c.height-at.Y)
	fmt.Fprintf(&c.body, "<text x=%q y=%q font-size=%q fill=%q", x, y, decimal(size), hex(colour))
	if up {
		fmt.Fprintf(&c.body, ` transform="rotate(-90 %s %s)"`, x, y)
	}
	c.body.WriteString(">")
	_ = xml.EscapeText(&c.body, []byte(s)) // a Builder cannot fail
	c.body.WriteString("</text>\n")
}

// finish does not embed the font. The fallbacks have the same widths.
func (c *svgCanvas) finish(w io.Writer) error {
	_, err := fmt.Fprintf(w, `<?xml version="1.0"?>
<svg width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g" xmlns="http://www.w3.org/2000/svg">
<g fill="none" stroke-linejoin="round" font-family="Liberation Sans,Arial,Helvetica,sans-serif">
%[3]s</g>
</svg>
`, width, c.height, c.body.String())
	return err
}
