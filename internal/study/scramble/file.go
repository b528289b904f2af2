package scramble

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image/jpeg"
	"image/png"
	"io"
)

// maxHead is how far into a file its size must be stated.
const maxHead = 16 << 20

const pngMark, jpegMark = "\x89PNG\r\n\x1a\n", "\xff\xd8"

// Read decodes a PNG or a JPEG, after checking its size against [MaxPixels]. A
// JPEG is turned upright, since the note of its orientation is not kept.
func Read(r io.Reader) (*Picture, error) {
	head, err := io.ReadAll(io.LimitReader(r, maxHead))
	if err != nil {
		return nil, err
	}
	kind, measure, decode, orientation := "PNG", png.DecodeConfig, png.Decode, 1
	switch {
	case len(head) == 0:
		return nil, errors.New("it is empty")
	case bytes.HasPrefix(head, []byte(jpegMark)):
		kind, measure, decode, orientation = "JPEG", jpeg.DecodeConfig, jpeg.Decode, jpegOrientation(head)
	case !bytes.HasPrefix(head, []byte(pngMark)):
		return nil, errors.New("it is neither a PNG nor a JPEG")
	case animated(head):
		return nil, errors.New("it is an animated PNG, and all but one frame would be lost")
	}
	unreadable := func(err error) error {
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return fmt.Errorf("the %s is cut short", kind)
		}
		return fmt.Errorf("the %s cannot be decoded: %w", kind, err)
	}
	config, err := measure(bytes.NewReader(head))
	if errors.Is(err, io.ErrUnexpectedEOF) && len(head) == maxHead {
		return nil, fmt.Errorf("the %s does not state its size in its first %d MiB", kind, maxHead>>20)
	} else if err != nil {
		return nil, unreadable(err)
	}
	if err := checkSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	img, err := decode(io.MultiReader(bytes.NewReader(head), bufio.NewReader(r)))
	if err != nil {
		return nil, unreadable(err)
	}
	return newPicture(upright(img, orientation)), nil
}

// animated reports whether a PNG announces an animation before its pixels.
func animated(file []byte) bool {
	for rest := file[len(pngMark):]; len(rest) >= 8 && string(rest[4:8]) != "IDAT"; {
		if string(rest[4:8]) == "acTL" {
			return true
		}
		rest = rest[min(12+uint64(binary.BigEndian.Uint32(rest)), uint64(len(rest))):]
	}
	return false
}

// WritePNG writes the pixels, and no metadata.
func (p *Picture) WritePNG(w io.Writer) error {
	buffered := bufio.NewWriter(w)
	if err := png.Encode(buffered, p.image); err != nil {
		return err
	}
	return buffered.Flush()
}
