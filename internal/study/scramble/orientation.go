package scramble

import (
	"bytes"
	"encoding/binary"
	"image"
)

// jpegOrientation returns the Exif orientation, by which a camera says how its
// picture is to be turned for viewing. It is 1 if none is to be found.
func jpegOrientation(file []byte) int {
	const app1, startOfScan = 0xe1, 0xda
	for rest := file[len(jpegMark):]; len(rest) >= 4 && rest[0] == 0xff && rest[1] != startOfScan; {
		end := min(max(2+int(binary.BigEndian.Uint16(rest[2:])), 4), len(rest))
		if tiff, ok := bytes.CutPrefix(rest[4:end], []byte("Exif\x00\x00")); ok && rest[1] == app1 {
			return tiffOrientation(tiff)
		}
		rest = rest[end:]
	}
	return 1
}

// tiffOrientation looks through the first directory of a TIFF structure.
func tiffOrientation(tiff []byte) int {
	const orientationTag, entrySize = 0x0112, 12
	if len(tiff) < 8 {
		return 1
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	start := uint64(order.Uint32(tiff[4:]))
	if start+2 > uint64(len(tiff)) {
		return 1
	}
	entries := tiff[start+2:]
	for i := range min(int(order.Uint16(tiff[start:])), len(entries)/entrySize) {
		if entry := entries[i*entrySize:]; order.Uint16(entry) == orientationTag {
			return int(order.Uint16(entry[8:]))
		}
	}
	return 1
}

// upright returns a picture of 8-bit colours as a viewer shows it.
func upright(img image.Image, orientation int) image.Image {
	if orientation < 2 || orientation > 8 {
		return img
	}
	// Orientations 5 to 8 are 1 to 4 after exchanging rows and columns.
	transpose, turn := orientation > 4, (orientation-1)%4
	mirror, flip := turn == 1 || turn == 2, turn >= 2
	size := img.Bounds().Size()
	if transpose {
		size.X, size.Y = size.Y, size.X
	}
	stored := newPicture(img).image.(image.RGBA64Image)
	shown := image.NewRGBA(image.Rectangle{Max: size})
	for y := range size.Y {
		for x := range size.X {
			from := image.Pt(x, y)
			if mirror {
				from.X = size.X - 1 - x
			}
			if flip {
				from.Y = size.Y - 1 - y
			}
			if transpose {
				from.X, from.Y = from.Y, from.X
			}
			shown.SetRGBA64(x, y, stored.RGBA64At(from.X, from.Y))
		}
	}
	return shown
}
