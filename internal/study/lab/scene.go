package lab

import (
	"math"
	"math/rand/v2"
)

// The picture is stored as raw pixels, three bytes each, so that a lost range of
// the file is a lost stripe of the picture. It fills twelve of age's chunks.
const (
	pictureWidth  = 640
	pictureHeight = 400
	pictureSize   = 3 * pictureWidth * pictureHeight
)

// paint draws Arnold's cat on a hill at dusk.
func paint() []byte {
	pixels := make([]byte, 0, pictureSize)
	for y := range pictureHeight {
		for x := range pictureWidth {
			c := shade(vec{float64(x), float64(y)})
			pixels = append(pixels, byte(c[0]), byte(c[1]), byte(c[2]))
		}
	}
	return pixels
}

type (
	vec struct{ x, y float64 }
	rgb [3]float64
)

// mix moves c towards other by t, which is clamped to 0…1.
func (c rgb) mix(other rgb, t float64) rgb {
	t = min(max(t, 0), 1)
	for i := range c {
		c[i] += t * (other[i] - c[i])
	}
	return c
}

// fill paints a shape with a smooth edge, given the distance outside it.
func (c rgb) fill(ink rgb, distance float64) rgb { return c.mix(ink, 0.5-distance) }

// shade returns the colour at p, painting from the back to the front.
func shade(p vec) rgb {
	c := rgb{24, 28, 78}.mix(rgb{150, 70, 140}, p.y/170).mix(rgb{255, 160, 95}, (p.y-130)/150)
	c = c.mix(rgb{255, 250, 230}, max(0.5-star(p), 0)*(1-p.y/170))
	moon := p.circle(vec{420, 165}, 105)
	c = c.mix(rgb{255, 205, 140}, 0.5*math.Exp(-max(moon, 0)/45))
	c = c.fill(rgb{255, 243, 200}.mix(rgb{255, 196, 110}, (p.y-70)/200), moon)

	for i, ink := range [...]rgb{{178, 88, 128}, {122, 58, 118}, {72, 40, 98}} {
		n := float64(i)
		ridge := 246 + 36*n + (22-4*n)*math.Sin(p.x/(74+15*n)+2.2*n+2.6) + 7*math.Sin(p.x/27+4*n) + 2*math.Sin(p.x/11+n)
		c = c.fill(ink.mix(rgb{240, 140, 110}, min((p.y-ridge)/260, 0.3)), ridge-p.y)
	}
	hill := 312 + (p.x-420)*(p.x-420)/1150 - p.y
	c = c.fill(rgb{22, 17, 42}, min(hill, cat(p)))
	eyes := min(p.circle(vec{401, 163}, 4.5), p.circle(vec{427, 163}, 4.5))
	return c.fill(rgb{255, 210, 90}, eyes)
}

// star returns the distance to the one star in p's cell of the sky.
func star(p vec) float64 {
	const cell = 32
	column, row := math.Floor(p.x/cell), math.Floor(p.y/cell)
	var source rand.PCG
	source.Seed(uint64(column), uint64(row))
	draw := func() float64 { return float64(source.Uint64()>>11) / (1 << 53) }
	return p.circle(vec{cell * (column + 0.1 + 0.8*draw()), cell * (row + 0.1 + 0.8*draw())}, 1.8*draw()-0.4)
}

// cat returns the distance to the cat, which is made of tapering strokes.
func cat(p vec) float64 {
	d := min(
		p.stroke(vec{408, 166}, vec{420, 166}, 27, 27),  // head
		p.stroke(vec{397, 153}, vec{388, 121}, 14, 1.5), // ears
		p.stroke(vec{431, 153}, vec{440, 121}, 14, 1.5),
		p.stroke(vec{414, 196}, vec{424, 282}, 22, 48), // body
	)
	tail := [...]vec{{455, 308}, {484, 304}, {502, 290}, {508, 270}, {503, 250}, {503, 234}, {512, 222}}
	for i := range len(tail) - 1 {
		d = min(d, p.stroke(tail[i], tail[i+1], 6.5, 6.5))
	}
	for _, side := range [...]float64{-1, 1} {
		for _, drop := range [...]float64{-5, 4, 13} {
			d = min(d, p.stroke(vec{414 + 20*side, 176}, vec{414 + 56*side, 174 + drop}, 0.6, 0.2))
		}
	}
	return d
}

func (p vec) circle(centre vec, radius float64) float64 {
	dx, dy := p.x-centre.x, p.y-centre.y
	return math.Sqrt(dx*dx+dy*dy) - radius
}

// stroke returns the distance to a line whose radius goes from ra at a to rb at b.
func (p vec) stroke(a, b vec, ra, rb float64) float64 {
	dx, dy := b.x-a.x, b.y-a.y
	t := min(max(((p.x-a.x)*dx+(p.y-a.y)*dy)/(dx*dx+dy*dy), 0), 1)
	return p.circle(vec{a.x + t*dx, a.y + t*dy}, ra+t*(rb-ra))
}
