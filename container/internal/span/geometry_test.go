package span

import (
	"math/rand/v2"
	"testing"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/internal/header"
)

func TestStretchesTileTheContent(t *testing.T) {
	for _, g := range []Geometry{{}, {Compact: true}} {
		offset := int64(0)
		for j := range int64(300) {
			s := g.stretch(j, endless)
			if s.offset != offset || s.size() != g.stretchSize() || g.stretchAt(offset) != j || g.stretchAt(offset+int64(s.content)-1) != j {
				t.Fatalf("stretch %d at %d: %+v", j, offset, s)
			}
			offset += int64(s.content)
		}
	}
}

// The promises about size and holes follow from the geometry alone, at any size.
func TestThePlanKeepsThePromises(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 3000 {
		g, share, most, hole := Geometry{Kind: Whole, Length: rng.Int64N(2 << rng.IntN(44))}, Share{3, 7}, 2.25, 0.30
		if g.Compact = i%2 == 1; g.Compact {
			share, most, hole = Share{1, 7}, 1.2, 0.12
		}
		if i%3 == 0 {
			g.Length = 8<<20 + rng.Int64N(1<<20)
		}
		g = Plan(g, share)
		o := g.Outline()
		stored, plaintext := float64(o.Pages*page.Size), float64(g.Length)*4096/4097-2000 // age adds its header and tags
		if err := g.Validate(); err != nil || float64(o.Tolerance) < hole*stored || o.Tolerance < page.Size || g.Length >= 8<<20 && stored > most*plaintext {
			t.Fatalf("%+v: %v, %.4f times the size, a hole of %.4f", g, err, stored/plaintext, float64(o.Tolerance)/stored)
		}
	}
}

func TestEveryShareCanBePlanned(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 3000 {
		g, percent := Geometry{Kind: LastSegment, Length: rng.Int64N(36 << rng.IntN(21)), Compact: true}, rng.Int64N(100)+1
		share := Share{percent, 100}
		if rng.IntN(2) == 0 {
			g.Compact, share = false, Share{100 + 4*percent, 300}
		}
		if g = Plan(g, share); g.Validate() != nil || int64(g.Parity)*share.Data < int64(g.grid().rows)*share.Parity {
			t.Fatalf("%+v at %v: %v", g, share, g.Validate())
		}
	}
}

// FuzzParse checks that whatever fields are accepted are within the limits, and are the
// ones that a writer would produce.
func FuzzParse(f *testing.F) {
	for _, g := range []Geometry{{Kind: Whole, Length: MaxWhole}, {Offset: 1 << 40, Length: 1 << 20, Compact: true}, {Kind: LastSegment}} {
		g = Plan(g, Share{3, 7})
		for _, n := range []int64{0, g.Outline().Pages} {
			fields := g.Fields(n)
			f.Add(fields[:])
		}
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		var fields header.Fields
		copy(fields[:], raw)
		layout, n, err := Parse(&fields)
		if err != nil {
			return
		}
		g, o := layout.(Geometry), layout.Outline()
		if g.Fields(n) != fields || n < 0 || !o.Open && (n > o.Pages || o.Data+o.Parity > 256 || int64(o.Data)*g.Columns*shardData < g.Length) {
			t.Fatalf("accepted %x as page %d of %+v", fields, n, g)
		}
	})
}

func TestAShapeWithFewRowsIsReadInShortOnes(t *testing.T) {
	g := Geometry{Kind: Whole, Length: 1 << 30, Parity: 1}
	g.Columns = g.dataShards()
	if err := g.Validate(); err != nil {
		t.Fatal(err)
	}
	if d := g.grid(); d.position(d.groupColumns()) > 4<<20 {
		t.Errorf("a group has %d columns", d.groupColumns())
	}
}
