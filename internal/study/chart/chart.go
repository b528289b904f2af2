// Package chart draws the results of experiments as SVG or PNG.
//
// It uses gonum/plot's canvases and lays out its own axes. The root package of
// gonum/plot parses twelve fonts and links a PDF writer as the program starts,
// which every unimod command would pay for.
package chart

import (
	"image/color"
	"io"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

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

const (
	width     vg.Length = 640
	margin    vg.Length = 14
	lineSpace vg.Length = 14
	header    vg.Length = 50
	textSize  vg.Length = 10
)

var (
	ink   = color.RGBA{0x22, 0x22, 0x22, 0xff}
	muted = color.RGBA{0x66, 0x66, 0x66, 0xff}
	grid  = color.RGBA{0xe2, 0xe2, 0xe2, 0xff}

	// Okabe and Ito's colours, which colour-blind readers can tell apart.
	blue      = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	green     = color.RGBA{0x00, 0x9e, 0x73, 0xff}
	purple    = color.RGBA{0xcc, 0x79, 0xa7, 0xff}
	sky       = color.RGBA{0x56, 0xb4, 0xe9, 0xff}
	yellow    = color.RGBA{0xf0, 0xe4, 0x42, 0xff}
)

// WriteSVG writes the chart to w.
func (c Chart) WriteSVG(w io.Writer) error {
	var svg strings.Builder
	if err := c.write(&svg, vgsvg.New(width, c.height())); err != nil {
		return err
	}
	// The font is not embedded. The fallbacks have the same widths.
	const family = "font-family:Liberation Sans"
	_, err := io.WriteString(w, strings.ReplaceAll(svg.String(), family, family+",Arial,Helvetica,sans-serif"))
	return err
}

// WritePNG writes the chart to w, at two pixels a point.
func (c Chart) WritePNG(w io.Writer) error {
	return c.write(w, vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, c.height()), vgimg.UseDPI(144))})
}

func (c Chart) height() vg.Length {
	if c.Bars {
		return c.barsHeight()
	}
	return c.linesHeight()
}

func (c Chart) write(w io.Writer, canvas vg.CanvasWriterTo) error {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return err
	}
	p := pen{draw.New(canvas), face}
	top := c.height()
	p.box(color.White, 0, 0, width, top)
	p.text(c.Title, margin, top-18, left, 14, ink)
	p.text(c.Subtitle, margin, top-35, left, p.fit(c.Subtitle, width-2*margin), muted)
	if c.Bars {
		c.drawBars(p)
	} else {
		c.drawLines(p)
	}
	_, err = canvas.WriteTo(w)
	return err
}

// A pen draws in points, from the bottom left corner.
type pen struct {
	draw.Canvas
	face *opentype.Font
}

// The share of a text's width that lies before its anchor.
const (
	left   = 0.0
	centre = 0.5
	right  = 1.0
)

func (p pen) sized(size vg.Length) font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Face: p.face}
}

// fit returns the usual text size, or a smaller one at which s fits the room.
func (p pen) fit(s string, room vg.Length) vg.Length {
	face := p.sized(textSize)
	return textSize * room / max(room, face.Width(s))
}

// text draws one line, centred on the height y.
func (p pen) text(s string, x, y, align, size vg.Length, colour color.Color) {
	face := p.sized(size)
	p.SetColor(colour)
	p.FillString(face, vg.Point{X: x - align*face.Width(s), Y: y - 0.35*size}, s)
}

func (p pen) box(colour color.Color, x0, y0, x1, y1 vg.Length) {
	p.FillPolygon(colour, []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}})
}

func (p pen) rule(colour color.Color, x0, y0, x1, y1 vg.Length) {
	p.StrokeLine2(draw.LineStyle{Color: colour, Width: 0.7}, x0, y0, x1, y1)
}
