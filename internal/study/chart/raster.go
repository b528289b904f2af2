package chart

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

// pngScale is the number of pixels in a point.
const pngScale = 2

type pngCanvas struct {
	image *image.RGBA
	font  *opentype.Font
	err   error
}

func (c *pngCanvas) pixel(p XY) (x, y float64) {
	return pngScale * p.X, float64(c.image.Rect.Dy()) - pngScale*p.Y
}

// paint fills the union of polygons that all turn the same way.
func (c *pngCanvas) paint(colour color.RGBA, polygons ...[]XY) {
	var box image.Rectangle
	for _, corners := range polygons {
		for _, p := range corners {
			x, y := c.pixel(p)
			box = box.Union(image.Rect(int(x)-1, int(y)-1, int(x)+1, int(y)+1))
		}
	}
	if box = box.Intersect(c.image.Rect); box.Empty() {
		return
	}
	r := vector.NewRasterizer(box.Dx(), box.Dy())
	for _, corners := range polygons {
		to := r.MoveTo
		for _, p := range corners {
			x, y := c.pixel(p)
			to(float32(x)-float32(box.Min.X), float32(y)-float32(box.Min.Y))
			to = r.LineTo
		}
		r.ClosePath()
	}
	r.Draw(c.image, box, image.NewUniform(colour), image.Point{})
}

func (c *pngCanvas) fill(colour color.RGBA, corners ...XY) { c.paint(colour, corners) }

// stroke paints a thin rectangle for each straight piece, or each part of a dash.
func (c *pngCanvas) stroke(style lineStyle, path ...XY) {
	var pieces [][]XY
	dash, rest := 0, math.Inf(1) // rest is what is left of this dash or gap
	if style.dashes != nil {
		rest = style.dashes[0]
	}
	for i := 1; i < len(path); i++ {
		from := path[i-1]
		length := math.Hypot(path[i].X-from.X, path[i].Y-from.Y)
		dx, dy := (path[i].X-from.X)/length, (path[i].Y-from.Y)/length
		nx, ny := -dy*style.width/2, dx*style.width/2
		for length > 0 {
			step := min(length, rest)
			to := XY{from.X + step*dx, from.Y + step*dy}
			if dash%2 == 0 {
				pieces = append(pieces, []XY{{from.X + nx, from.Y + ny}, {to.X + nx, to.Y + ny}, {to.X - nx, to.Y - ny}, {from.X - nx, from.Y - ny}})
			}
			if from, length, rest = to, length-step, rest-step; rest == 0 {
				dash++
				rest = style.dashes[dash%len(style.dashes)]
			}
		}
	}
	c.paint(style.colour, pieces...)
}

func (c *pngCanvas) write(s string, at XY, size float64, colour color.RGBA, up bool) {
	face, err := opentype.NewFace(c.font, &opentype.FaceOptions{Size: size, DPI: 72 * pngScale})
	if err != nil {
		c.err = err
		return
	}
	x, y := c.pixel(at)
	d := font.Drawer{Dst: c.image, Src: image.NewUniform(colour), Face: face}
	if up {
		d.Dst, x, y = turned{c.image}, -y, x
	}
	d.Dot = fixed.Point26_6{X: fixed.Int26_6(64 * x), Y: fixed.Int26_6(64 * y)}
	d.DrawString(s)
}

// turned is an image in which rightwards is the original's upwards.
type turned struct{ draw.Image }

func (t turned) Bounds() image.Rectangle {
	b := t.Image.Bounds()
	return image.Rect(1-b.Max.Y, b.Min.X, 1-b.Min.Y, b.Max.X)
}

func (t turned) At(x, y int) color.Color { return t.Image.At(y, -x) }

func (t turned) Set(x, y int, c color.Color) { t.Image.Set(y, -x, c) }

func (c *pngCanvas) finish(w io.Writer) error {
	if c.err != nil {
		return c.err
	}
	return png.Encode(w, c.image)
}
