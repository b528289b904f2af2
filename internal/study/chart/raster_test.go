package chart

import (
	"bytes"
	"image"
	"image/png"
	"testing"
)

// inked returns the box around the dark pixels of a drawing, and their number.
func inked(t *testing.T, draw func(pen)) (box image.Rectangle, count int) {
	t.Helper()
	var file bytes.Buffer
	if err := (sheet{height: 100, draw: draw}).writePNG(&file); err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			if r, _, _, _ := img.At(x, y).RGBA(); r < 0x8000 {
				box, count = box.Union(image.Rect(x, y, x+1, y+1)), count+1
			}
		}
	}
	return box, count
}

func TestDashesRunOnPastACorner(t *testing.T) {
	box, count := inked(t, func(p pen) {
		p.stroke(lineStyle{ink, 1, []float64{5, 3}}, XY{10, 10}, XY{16, 10}, XY{16, 10}, XY{16, 28})
	})
	// Three dashes of 10×2 pixels, of which the second starts 2 points after the corner.
	if want := image.Rect(20, 150, 33, 181); box != want || count != 60 {
		t.Errorf("%d pixels in %v, want 60 in %v", count, box, want)
	}
}

func TestTextCanRunUpwards(t *testing.T) {
	across, _ := inked(t, func(p pen) { p.write("Label", XY{50, 50}, textSize, ink, false) })
	up, _ := inked(t, func(p pen) { p.write("Label", XY{50, 50}, textSize, ink, true) })
	if across.Empty() || up.Dx() != across.Dy() || up.Dy() != across.Dx() || !up.In(image.Rect(80, 40, 101, 101)) {
		t.Errorf("the text fills %v, and upwards %v", across, up)
	}
}
