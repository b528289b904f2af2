package page

import (
	"bytes"
	"testing"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod/container/internal/source"
	"github.com/unimod-go/unimod/internal/header"
)

// A toy is a span of so many pages, whose headers hold only a number.
type toy int64

func (l toy) Outline() Outline             { return Outline{Last: true, Pages: int64(l)} }
func (l toy) Fields(n int64) header.Fields { return header.Fields{byte(l), byte(n)} }

// Whatever is done to the order of a span's pages, the best reading of one that is whole
// in some input is that page, and no byte of the span is read twice.
func TestMapMatchesAModel(t *testing.T) {
	const pages = toy(12)
	stored := make([]byte, pages*Size)
	for i := range stored {
		stored[i] = byte(i/Size*7 + i%251)
	}
	for n := range int64(pages) {
		f := pages.Fields(n)
		f.Put(stored[n*Size:])
	}
	rapid.Check(t, func(r *rapid.T) {
		src, held := source.New(Marks()), map[int]bool{}
		for range rapid.IntRange(1, 6).Draw(r, "inputs") {
			from := rapid.IntRange(0, len(stored)-1).Draw(r, "from")
			to := rapid.IntRange(from+1, len(stored)).Draw(r, "to")
			if to-from < 2*Size+HeaderSize {
				continue
			}
			for n := CeilDiv(from, Size); (n+1)*Size <= to; n++ {
				held[n] = true
			}
			if err := src.Add(t.Context(), "", bytes.NewReader(stored[from:to])); err != nil {
				r.Fatal(err)
			}
		}
		if len(held) == 0 {
			return
		}
		x := NewIndex(src, func(f *header.Fields) (Layout, int64, error) { return toy(f[0]), int64(f[1]), nil })
		if err := x.ScanAll(t.Context()); err != nil {
			r.Fatal(err)
		}
		s, _ := x.Containers[0].Bounds()
		best, got, end := s.Map().Best(nil, 0, int64(len(stored))), make([]byte, len(stored)), int64(0)
		if err := s.Map().Read(got, 0, best...); err != nil {
			r.Fatal(err)
		}
		for _, p := range best {
			if p.From < end || !bytes.Equal(got[p.From:p.To], stored[p.From:p.To]) {
				r.Fatalf("%+v is wrong, among %+v", p, best)
			}
			end = p.To
		}
		for n := range held {
			if !bytes.Equal(got[n*Size:][:Size], stored[n*Size:][:Size]) {
				r.Fatalf("page %d is not in %+v", n, best)
			}
		}
	})
}

func TestTheEndOfOneInputDoesNotCompleteAMarkInTheNext(t *testing.T) {
	var stored [Size]byte
	f := toy(12).Fields(7)
	f.Put(stored[:])
	src := source.New(Marks())
	for _, part := range [][]byte{make([]byte, 100), stored[1:]} {
		if err := src.Add(t.Context(), "", bytes.NewReader(part)); err != nil {
			t.Fatal(err)
		}
	}
	x := NewIndex(src, func(f *header.Fields) (Layout, int64, error) { return toy(f[0]), int64(f[1]), nil })
	if err := x.ScanAll(t.Context()); err != nil || len(x.Containers) > 0 {
		t.Errorf("found %d containers: %v", len(x.Containers), err)
	}
}

func TestEndlessRepeatsOfAPageAreNotAllRead(t *testing.T) {
	var h [HeaderSize + 3]byte
	f := toy(12).Fields(7)
	f.Put(h[:])
	src := source.New(Marks())
	if err := src.Add(t.Context(), "", bytes.NewReader(bytes.Repeat(h[:], 2*maxReadings))); err != nil {
		t.Fatal(err)
	}
	x := NewIndex(src, func(f *header.Fields) (Layout, int64, error) { return toy(f[0]), int64(f[1]), nil })
	if err := x.ScanAll(t.Context()); err != nil {
		t.Fatal(err)
	}
	s, _ := x.Containers[0].Bounds()
	if n := len(s.Map().Readings(nil, 0, 12*Size, Possible)); n != maxReadings {
		t.Errorf("%d readings", n)
	}
}
