package wire

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/unimod-go/unimod/higher"
)

func goldenHeader(t testing.TB, a Alphabet) Header {
	key, err := higher.QP(1, 10)
	if err != nil {
		t.Fatal(err)
	}
	return NewHeader(key, a)
}

// firstFrame reads the header and the first group of a message.
func firstFrame(msg []byte) (*Reader, Frame, error) {
	r, err := NewReader(bytes.NewReader(msg))
	if err != nil {
		return nil, Frame{}, err
	}
	if r.HeaderLost {
		return nil, Frame{}, ErrNoHeader
	}
	f, err := r.Next()
	return r, f, err
}

func TestForgedHeaders(t *testing.T) {
	for name, c := range map[string]struct {
		at    int
		value byte
		want  error
	}{
		"unchanged":             {8, 1, nil},
		"version":               {8, 2, ErrVersion},
		"a later version":       {8, 3, ErrVersion},
		"an order in version 1": {10, 3 << 4, ErrNotMessage},
		"alphabet":              {9, 6, ErrNotMessage},
		"no alphabet":           {9, codeCustom, ErrNotMessage},
		"det size":              {11, 0, ErrNotMessage},
		"ratio digits":          {12, 18, ErrNotMessage},
		"no entry size":         {13, 0, ErrNotMessage},
		"a huge entry size":     {14, 255, ErrNotMessage},
	} {
		body := goldenHeader(t, Letters()).appendBinary(nil)[:headerSize]
		body[c.at] = c.value
		if _, _, err := firstFrame(appendRecord(nil, body)); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestLargestKeyFitsTheHeader(t *testing.T) {
	key, err := higher.QP(1, 11800)
	if err != nil {
		t.Fatal(err)
	}
	h := NewHeader(key, Bytes(key))
	b := plainBlock(key, h, []uint32{1 << 24, 1 << 24, 1, 1 << 24})
	for _, msg := range [][]byte{h.AppendBlock(h.appendBinary(nil), b), AppendJSONBlock(h.appendJSON(nil), b)} {
		if r, f, err := firstFrame(msg); err != nil || len(r.Blocks(f)) != 1 || !r.Blocks(f)[0].C.Equal(b.C) || f.Trailer != nil {
			t.Errorf("%.20q: %v", msg, err)
		}
	}
}

// FuzzRead gives the header a true CRC, so that its fields are reached.
func FuzzRead(f *testing.F) {
	for _, a := range []Alphabet{Letters(), {Width: 3}, {Custom: "αβ"}} {
		h := goldenHeader(f, a)
		msg := h.appendBinary(nil)
		rest := slices.Concat(msg[recordSize(headerSize):], make([]byte, h.BlockSize()))
		f.Add(msg[:headerSize], Trailer{Length: 3, End: Last}.appendBinary(rest))
	}
	f.Fuzz(func(t *testing.T, header, rest []byte) {
		msg := append(appendRecord(nil, header), rest...)
		r, frame, err := firstFrame(msg)
		if err != nil {
			return
		}
		if len(r.Blocks(frame)) > len(msg) || frame.Trailer != nil && frame.Trailer.Length > MaxLength || r.Header.Alphabet.Range().Max.Sign() <= 0 {
			t.Fatalf("got %+v and %+v", r.Header, frame)
		}
	})
}
