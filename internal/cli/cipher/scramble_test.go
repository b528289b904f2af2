package cipher_test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"os"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/unimod-go/unimod/internal/cli/cmdio/cmdtest"
)

// TestScramble gives its script two commands: "picture FILE WIDTH HEIGHT" writes
// a PNG or JPEG whose greys count its pixels, and "greys FILE" prints a PNG's.
func TestScramble(t *testing.T) {
	params := cmdtest.Params("testdata/scramble")
	params.Cmds["picture"] = func(ts *testscript.TestScript, _ bool, args []string) {
		var size image.Point
		_, err := fmt.Sscan(args[1]+" "+args[2], &size.X, &size.Y)
		ts.Check(err)
		img := image.NewGray(image.Rectangle{Max: size})
		for i := range img.Pix {
			img.Pix[i] = byte(i)
		}
		var file bytes.Buffer
		if strings.HasSuffix(args[0], ".png") {
			ts.Check(png.Encode(&file, img))
		} else {
			ts.Check(jpeg.Encode(&file, &image.YCbCr{
				Y: img.Pix, Cb: img.Pix, Cr: img.Pix, YStride: size.X, CStride: size.X, Rect: img.Rect,
			}, nil))
		}
		ts.Check(os.WriteFile(ts.MkAbs(args[0]), file.Bytes(), 0o666))
	}
	params.Cmds["greys"] = func(ts *testscript.TestScript, _ bool, args []string) {
		img, err := png.Decode(strings.NewReader(ts.ReadFile(args[0])))
		ts.Check(err)
		for y := range img.Bounds().Dy() {
			row := make([]uint8, img.Bounds().Dx())
			for x := range row {
				row[x] = color.GrayModel.Convert(img.At(x, y)).(color.Gray).Y
			}
			fmt.Fprintf(ts.Stdout(), "%d", row)
		}
	}
	testscript.Run(t, params)
}
