package scramble

import (
	"fmt"
	"image"
	"image/draw"
	"math/big"
	"slices"
)

// MaxPixels is the size of the largest picture: 8192×8192, or any other shape.
const MaxPixels = 1 << 26

func checkSize(width, height int) error {
	if width < 1 || height < 1 {
		return fmt.Errorf("a picture of %d×%d has no pixels", width, height)
	}
	if width > MaxPixels/height {
		return fmt.Errorf("a picture of %d×%d is too large: the limit is %d pixels, as in 8192×8192", width, height, MaxPixels)
	}
	return nil
}

// A Picture is pixels that a PNG can hold exactly. They are moved as bytes, so no
// colour is converted: not even one that is transparent.
type Picture struct {
	image  image.Image
	pix    []byte
	stride int
	depth  int // bytes in a pixel
}

// newPicture shares img's pixels if they are of a kind that PNG decodes to.
func newPicture(img image.Image) *Picture {
	switch m := img.(type) {
	case *image.Paletted:
		return &Picture{m, m.Pix, m.Stride, 1}
	case *image.Gray:
		return &Picture{m, m.Pix, m.Stride, 1}
	case *image.Gray16:
		return &Picture{m, m.Pix, m.Stride, 2}
	case *image.RGBA:
		return &Picture{m, m.Pix, m.Stride, 4}
	case *image.NRGBA:
		return &Picture{m, m.Pix, m.Stride, 4}
	case *image.RGBA64:
		return &Picture{m, m.Pix, m.Stride, 8}
	case *image.NRGBA64:
		return &Picture{m, m.Pix, m.Stride, 8}
	}
	rgb := image.NewRGBA(img.Bounds())
	draw.Draw(rgb, rgb.Rect, img, rgb.Rect.Min, draw.Src)
	return newPicture(rgb)
}

// Size returns the width and height.
func (p *Picture) Size() (width, height int) { return p.image.Bounds().Dx(), p.image.Bounds().Dy() }

// Apply moves the pixels of p by n steps, or back if n is negative, and returns
// the period. Each pixel goes straight to its place in its cycle, so the time
// does not depend on n.
func (m Map) Apply(p *Picture, n *big.Int) (period *big.Int) {
	width, height := p.Size()
	offset := func(pixel uint32) int {
		return int(pixel/uint32(width))*p.stride + int(pixel%uint32(width))*p.depth
	}
	before := slices.Clone(p.pix)
	shifts := map[int]int{} // n modulo each length of cycle
	return m.on(width, height).cycles(func(cycle []uint32) {
		to, known := shifts[len(cycle)]
		if !known {
			to = int(new(big.Int).Mod(n, big.NewInt(int64(len(cycle)))).Int64())
			shifts[len(cycle)] = to
		}
		for _, from := range cycle {
			copy(p.pix[offset(cycle[to]):], before[offset(from):][:p.depth])
			if to++; to == len(cycle) {
				to = 0
			}
		}
	})
}
