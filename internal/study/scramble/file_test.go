package scramble

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod"
)

func encodePNG(t testing.TB, img image.Image) []byte {
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// scrambleFile returns the PNG that n steps of the cat map make of a file.
func scrambleFile(t *testing.T, file []byte, n int64) []byte {
	t.Helper()
	p, err := Read(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	mustMap(t, unimod.NewMatrix(2, 1, 1, 1)).Apply(p, big.NewInt(n))
	var out bytes.Buffer
	if err := p.WritePNG(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestEveryKindOfPNGComesBack(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	r := image.Rect(0, 0, 37, 21)
	palette := make(color.Palette, 256)
	for i := range palette {
		palette[i] = color.NRGBA{byte(i), 200, byte(7 * i), byte((i + 1) % 4 * 85)}
	}
	for _, img := range []image.Image{
		image.NewPaletted(r, palette), image.NewGray(r), image.NewGray16(r),
		image.NewRGBA(r), image.NewNRGBA(r), image.NewRGBA64(r), image.NewNRGBA64(r),
	} {
		p := newPicture(img)
		_, _ = random.Read(p.pix)
		if model := img.ColorModel(); p.depth > 2 && (model == color.RGBAModel || model == color.RGBA64Model) {
			for end := p.depth; end <= len(p.pix); end += p.depth {
				copy(p.pix[end-p.depth/4:end], "\xff\xff") // PNG gives these kinds only when opaque
			}
		}
		file := encodePNG(t, img)
		scrambled := scrambleFile(t, file, 5)
		back, err := png.Decode(bytes.NewReader(scrambleFile(t, scrambled, -5)))
		if err != nil || bytes.Equal(scrambled, file) || !reflect.DeepEqual(back, img) {
			t.Errorf("%T did not move, or came back changed as %T: %v", img, back, err)
		}
	}
}

// exifJPEG returns a JPEG of 3×2 squares, whose greys rise row by row.
func exifJPEG(t testing.TB, order binary.AppendByteOrder, mark string, orientation uint16) []byte {
	img := image.NewGray(image.Rect(0, 0, 24, 16))
	for i := range img.Pix {
		img.Pix[i] = byte(30 * (1 + i%24/8 + i/24/8*3))
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, img, &jpeg.Options{Quality: 100}); err != nil {
		t.Fatal(err)
	}
	exif := order.AppendUint32(order.AppendUint16([]byte("Exif\x00\x00"+mark), 42), 8)
	exif = order.AppendUint16(order.AppendUint16(order.AppendUint16(exif, 1), 0x0112), 3)
	exif = append(order.AppendUint16(order.AppendUint32(exif, 1), orientation), 0, 0, 0, 0, 0, 0)
	return slices.Concat([]byte{0xff, 0xd8, 0xff, 0xe1, 0, byte(2 + len(exif))}, exif, file.Bytes()[2:])
}

func TestJPEGIsTurnedUpright(t *testing.T) {
	for orientation, want := range []string{
		"123/456/", "123/456/", "321/654/", "654/321/", "456/123/", "14/25/36/", "41/52/63/", "63/52/41/", "36/25/14/", "123/456/",
	} {
		for mark, order := range map[string]binary.AppendByteOrder{"II": binary.LittleEndian, "MM": binary.BigEndian} {
			img, err := png.Decode(bytes.NewReader(scrambleFile(t, scrambleFile(t, exifJPEG(t, order, mark, uint16(orientation)), 2), -2)))
			if err != nil {
				t.Fatal(err)
			}
			var got []byte
			for y := 4; y < img.Bounds().Dy(); y += 8 {
				for x := 4; x < img.Bounds().Dx(); x += 8 {
					got = append(got, '0'+(color.GrayModel.Convert(img.At(x, y)).(color.Gray).Y+15)/30)
				}
				got = append(got, '/')
			}
			if string(got) != want {
				t.Errorf("orientation %d, %s: got %s, want %s", orientation, mark, got, want)
			}
		}
	}
}

func chunk(name string, words ...uint32) []byte {
	body := []byte(name)
	for _, word := range words {
		body = binary.BigEndian.AppendUint32(body, word)
	}
	if name == "IHDR" {
		body = append(body, 8, 0, 0, 0, 0)
	}
	return binary.BigEndian.AppendUint32(append(binary.BigEndian.AppendUint32(nil, uint32(len(body)-4)), body...), crc32.ChecksumIEEE(body))
}

func TestBadFilesAreNamed(t *testing.T) {
	good := encodePNG(t, image.NewGray(image.Rect(0, 0, 9, 9)))
	const afterHeader = 33
	flipped := slices.Clone(good)
	flipped[len(good)-14] ^= 1
	for want, file := range map[string][]byte{
		"empty":             nil,
		"neither":           []byte("GIF89a"),
		"PNG is cut short":  good[:len(good)-5],
		"JPEG is cut short": []byte(jpegMark),
		"invalid checksum":  flipped,
		"animated":          slices.Concat(good[:afterHeader], chunk("acTL", 2, 0), good[afterHeader:]),
		// These have no pixels, so only a check before decoding can call them large.
		"8193×8192 is too large":   append([]byte(pngMark), chunk("IHDR", 8193, 8192)...),
		"65535×65535 is too large": []byte(jpegMark + "\xff\xc0\x00\x0b\x08\xff\xff\xff\xff\x01\x01\x11\x00\xff\xda\x00\x02"),
	} {
		if _, err := Read(bytes.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzMetadata(f *testing.F) {
	f.Add(exifJPEG(f, binary.BigEndian, "MM", 6)[len(jpegMark):])
	f.Add(chunk("acTL", 1, 0))
	f.Fuzz(func(t *testing.T, rest []byte) {
		if jpegOrientation(append([]byte(jpegMark), rest...)) != 1 && !bytes.Contains(rest, []byte("Exif")) {
			t.Error("an orientation was found without Exif")
		}
		if animated(append([]byte(pngMark), rest...)) && !bytes.Contains(rest, []byte("acTL")) {
			t.Error("an animation was found without its chunk")
		}
	})
}
