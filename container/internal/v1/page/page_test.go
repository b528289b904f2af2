package page

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

var sample = Segment{ID: 7, Offset: 1 << 40, Length: 1 << 20, Data: 224, Parity: 32, Last: true}

func TestAHeaderSurvivesAnyOneByte(t *testing.T) {
	var h [HeaderSize]byte
	for at := range h {
		sample.PutHeader(h[:], 99)
		h[at] ^= 0xff
		var r headerReader
		exact, ok := r.read(h[:], 0)
		if s, page, err := parseFields(&r.fields); exact || !ok || err != nil || s != sample || page != 99 {
			t.Fatalf("byte %d: %v, %v, %v, %+v, %d", at, exact, ok, err, s, page)
		}
	}
}

func TestALaterVersionIsNamed(t *testing.T) {
	for _, change := range [][2]byte{{0, Version + 1}, {1, 4}} {
		fields := sample.fields(0)
		fields[change[0]] = change[1]
		var h [HeaderSize]byte
		putFields(&h, &fields)
		if _, err := NewFinder(bytes.NewReader(h[:])).Next(t.Context()); !errors.Is(err, ErrVersion) {
			t.Errorf("byte %d = %d: %v", change[0], change[1], err)
		}

		// After a container that this release knows, it is a second one, not junk.
		known := Segment{Data: 1, Parity: 32, Compact: true, Last: true}
		stream := make([]byte, known.StoredSize()+2*Size)
		for page := range known.Pages() {
			known.PutHeader(stream[page*Size:], page)
		}
		copy(stream[known.StoredSize():], h[:])
		copy(stream[known.StoredSize()+Size:], h[:])
		f := NewFinder(bytes.NewReader(stream))
		if _, err := f.Next(t.Context()); err != nil || f.Boundary() != int64(known.StoredSize()) {
			t.Errorf("byte %d = %d after a known container: %v, boundary %d", change[0], change[1], err, f.Boundary())
		}
	}
}

// FuzzHeader checks that whatever fields are accepted are within the limits, and
// are the ones that a writer would produce.
func FuzzHeader(f *testing.F) {
	fields := sample.fields(3)
	f.Add(fields[:], []byte{1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x81})
	f.Fuzz(func(t *testing.T, raw, noise []byte) {
		var fields [fieldsSize]byte
		var h [HeaderSize]byte
		copy(fields[:], raw)
		putFields(&h, &fields)
		for i, b := range noise {
			h[i%HeaderSize] ^= b
		}
		var r headerReader
		if _, ok := r.read(h[:], 0); !ok {
			return
		}
		s, page, err := parseFields(&r.fields)
		if err == nil && (s.fields(page) != r.fields || s.StoredSize() > maxStored || s.Data*s.Columns() < s.DataShards()) {
			t.Fatalf("accepted %x as page %d of %+v", r.fields, page, s)
		}
	})
}

// The window must behave like a set of offsets into the stream.
func TestWindowMatchesAModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, held := window{bytes: make([]byte, 0, 256), runs: []run{{}}}, map[int64]bool{}
		for range 6 {
			n := rapid.IntRange(0, 40).Draw(t, "read")
			for i := range n {
				w.free()[i], held[w.end()+int64(i)] = byte(w.end())+byte(i), true
			}
			w.extend(n)
			end := w.end()
			var spans []span
			for _, from := range rapid.SliceOfN(rapid.Int64Range(-5, end), 1, 5).Draw(t, "starts") {
				spans = append(spans, span{from, from + rapid.Int64Range(0, 30).Draw(t, "length")})
			}
			slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
			spans[len(spans)-1].to = end
			w.keep(spans...)
			var want []byte
			for at := end - 1; at >= 0; at-- {
				held[at] = held[at] && slices.ContainsFunc(spans, func(s span) bool { return s.from <= at && at < s.to })
				if want = append([]byte{byte(at)}, want...); !held[at] {
					want = nil
				}
				if got := w.from(at); !bytes.Equal(got, want) || w.end() != end {
					t.Fatalf("from %d: got %v, want %v", at, got, want)
				}
			}
		}
	})
}
