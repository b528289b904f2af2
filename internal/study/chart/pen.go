package chart

import (
	"image"
	"image/color"
	"io"
	"math"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
)

// Lengths are in points.
const (
	width     = 640.0
	margin    = 14.0
	lineSpace = 14.0
	header    = 50.0
	textSize  = 10.0
)

var (
	paper = color.RGBA{0xff, 0xff, 0xff, 0xff}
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

// A sheet is a drawing under a heading.
type sheet struct {
	title, subtitle string
	height          float64
	draw            func(pen)
}

func (s sheet) writeSVG(w io.Writer) error {
	return s.write(w, func(*opentype.Font) canvas { return &svgCanvas{height: s.height} })
}

func (s sheet) writePNG(w io.Writer) error {
	return s.write(w, func(f *opentype.Font) canvas {
		return &pngCanvas{image: image.NewRGBA(image.Rect(0, 0, pngScale*width, int(pngScale*s.height))), font: f}
	})
}

// rulerSize is the size at which text is measured: large, so that rounding is not felt.
const rulerSize = 100

func (s sheet) write(w io.Writer, open func(*opentype.Font) canvas) error {
	f, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return err
	}
	ruler, err := opentype.NewFace(f, &opentype.FaceOptions{Size: rulerSize, DPI: 72})
	if err != nil {
		return err
	}
	p := pen{open(f), ruler}
	p.box(paper, 0, 0, width, s.height)
	p.text(s.title, margin, s.height-18, left, 14, ink)
	p.text(s.subtitle, margin, s.height-35, left, p.fit(s.subtitle, width-2*margin), muted)
	s.draw(p)
	return p.finish(w)
}

// A pen draws the parts of a chart on a canvas.
type pen struct {
	canvas
	ruler font.Face
}

// The share of a text's width that lies before its anchor.
const (
	left   = 0.0
	centre = 0.5
	right  = 1.0
)

func (p pen) measure(s string, size float64) float64 {
	return float64(font.MeasureString(p.ruler, s)) / 64 * size / rulerSize
}

// fit returns the usual text size, or a smaller one at which s fits the room.
func (p pen) fit(s string, room float64) float64 {
	return textSize * room / max(room, p.measure(s, textSize))
}

// text draws one line, centred on the height y.
func (p pen) text(s string, x, y, align, size float64, colour color.RGBA) {
	p.write(s, XY{x - align*p.measure(s, size), y - 0.35*size}, size, colour, false)
}

func (p pen) box(colour color.RGBA, x0, y0, x1, y1 float64) {
	p.fill(colour, XY{x0, y0}, XY{x1, y0}, XY{x1, y1}, XY{x0, y1})
}

func (p pen) rule(colour color.RGBA, x0, y0, x1, y1 float64) {
	p.stroke(lineStyle{colour: colour, width: 0.7}, XY{x0, y0}, XY{x1, y1})
}

func seriesStyle(i int) lineStyle {
	return lineStyle{colour: [...]color.RGBA{blue, vermilion, green, purple, sky}[i%5], width: 1.3}
}

// mark draws the sign of series i: a dot, a square, a triangle or a cross. Their
// sizes differ, so that all show where they coincide.
func (p pen) mark(i int, at XY) {
	style := lineStyle{colour: seriesStyle(i).colour, width: 0.8}
	radius, corners := 2.4+0.5*float64(i%4), [...]int{16, 4, 3, 4}[i%4]
	outline := make([]XY, corners+1)
	for k := range outline {
		sin, cos := math.Sincos(math.Pi * float64(2*k+1) / float64(corners))
		outline[k] = XY{at.X + radius*sin, at.Y - radius*cos}
	}
	switch i % 4 {
	case 0:
		p.fill(style.colour, outline[1:]...)
	case 3:
		p.stroke(style, outline[0], outline[2])
		p.stroke(style, outline[1], outline[3])
	default:
		p.stroke(style, outline...)
	}
}

// series draws the line of series i through its marks.
func (p pen) series(i int, path []XY) {
	for _, at := range path {
		p.mark(i, at)
	}
	p.stroke(seriesStyle(i), path...)
}

// legendEntry draws a piece of a line and its name, and returns the piece's middle.
func (p pen) legendEntry(name string, style lineStyle, y float64) XY {
	p.stroke(style, XY{plotLeft, y}, XY{plotLeft + 24, y})
	p.text(name, plotLeft+32, y, left, textSize, ink)
	return XY{plotLeft + 12, y}
}
