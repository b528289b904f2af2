// Package span is version 2 of the container format.
//
//	content → stretches with digests → shards → (word code) → data pages → parity pages
//
// A span is a run of content with its own parity: a whole file, or a segment of a
// stream. Its data comes first and in order, so what was not hit can always be read.
// Each outer codeword takes one shard from every row, and so reaches over all of it.
//
// Read geometry.go and stretch.go for the layout, shards.go for one page, and
// decoder.go for the way from found pages to content.
package span

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/unimod-go/unimod/container/internal/block"
	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/internal/header"
)

// Version is the format version.
const Version = 2

// Kind says what a span is, and how its headers describe it.
type Kind uint8

const (
	// Segment is a bounded span that another follows.
	Segment Kind = iota
	// LastSegment is a bounded span that ends its container.
	LastSegment
	// Whole is a span of any size that is all of its container.
	Whole
	// Open is a Whole span whose end is not known yet. The pages before its last
	// stretch say this, even when it is.
	Open
)

// Limits on the content.
const (
	MaxSegment = 64 << 20
	MaxWhole   = 1<<44 - 1
	maxEnd     = 1<<48 - 1
	// maxSegmentPages is what a header can number, with one left for the closing header.
	maxSegmentPages = 1<<16 - 1
)

// Geometry describes a span. Length, Parity and Columns are 0 if it is [Open].
type Geometry struct {
	ID             uint64
	Kind           Kind
	Compact        bool
	Offset, Length int64 // of its content
	Parity         int   // rows
	Columns        int64 // outer codewords
}

// shardSize is the length of a stored shard.
func (g *Geometry) shardSize() int64 {
	if g.Compact {
		return shard.Size
	}
	return block.ShardSize
}

// perPage is the number of shards in a page.
func (g *Geometry) perPage() int64 {
	if g.Compact {
		return page.PayloadSize / shard.Size
	}
	return page.PayloadSize / block.ShardSize
}

// dataShards is how many shards hold the stretches.
func (g *Geometry) dataShards() int64 {
	last := g.lastStretch()
	s := g.stretch(last, last)
	return last*g.stretchShards() + page.CeilDiv(int64(s.size()), shard.DataSize)
}

// A grid is a Geometry with all that follows from it.
//
// Its shards lie in rows. Zeros that are not stored come first, so many that the data
// ends with a row. Shards of zeros that are stored fill up the last page, all but its
// last place, which ends with the closing header.
type grid struct {
	Geometry
	last         int64 // its last stretch
	data, shards int64 // the data shards, and those with the parity
	rows         int   // of data
	unstored     int64
	pages        int64
}

// endless stands for the sizes of an open span.
const endless = 1 << 50

func (g Geometry) grid() grid {
	if g.Kind == Open {
		return grid{Geometry: g, last: endless, data: endless, shards: endless, pages: endless}
	}
	d := grid{Geometry: g, last: g.lastStretch(), data: g.dataShards()}
	rows := page.CeilDiv(d.data, g.Columns)
	d.rows, d.unstored = int(min(rows, outer.MaxShards)), rows*g.Columns-d.data
	d.shards = d.data + int64(g.Parity)*g.Columns
	d.pages = page.CeilDiv(d.shards+1, g.perPage())
	return d
}

// place returns the row and column of a shard.
func (g *grid) place(i int64) (row int, column int64) {
	return int((i + g.unstored) / g.Columns), (i + g.unstored) % g.Columns
}

// index returns the shard in a row and column. It is negative for one that is not stored.
func (g *grid) index(row int, column int64) int64 { return int64(row)*g.Columns + column - g.unstored }

// slots is the number of shards that are stored, with those that fill the last page.
func (g *grid) slots() int64 { return g.pages*g.perPage() - 1 }

// position returns where a shard is stored. A page's header counts as part of its first.
func (g *grid) position(i int64) int64 {
	switch n, slot := i/g.perPage(), i%g.perPage(); {
	case i == g.slots():
		return g.pages * page.Size
	case slot == 0:
		return n * page.Size
	default:
		return n*page.Size + page.HeaderSize + slot*g.shardSize()
	}
}

// Outline implements [page.Layout].
func (g Geometry) Outline() page.Outline {
	o := page.Outline{ID: g.ID, Version: Version, Compact: g.Compact, Last: g.Kind != Segment, Open: g.Kind == Open}
	if o.Open {
		return o
	}
	d := g.grid()
	o.Offset, o.Length, o.Pages, o.Data, o.Parity = g.Offset, g.Length, d.pages, d.rows, g.Parity
	// Any run of this many shards costs each column no more than its parity.
	parity := d.shards - d.data
	o.Tolerance = (parity-1)*g.shardSize() + parity/g.perPage()*page.HeaderSize
	return o
}

// Validate checks g against the format and its limits. The other methods need it to pass.
func (g Geometry) Validate() error {
	bounded := g.Kind == Segment || g.Kind == LastSegment
	switch {
	case g.Kind == Open:
		return nil
	case bounded && g.Length > MaxSegment:
		return fmt.Errorf("a segment of %d bytes is over the limit of %d", g.Length, MaxSegment)
	case g.Length > MaxWhole:
		return fmt.Errorf("content of %d bytes is over the limit of %d for one span", g.Length, int64(MaxWhole))
	case g.Offset+g.Length > maxEnd:
		return fmt.Errorf("content of %d bytes is over the limit of %d", g.Offset+g.Length, int64(maxEnd))
	case g.Length == 0 && (g.Kind == Segment || g.Offset > 0):
		return fmt.Errorf("the segment at offset %d is empty but not the only one", g.Offset)
	case g.Columns < 1 || g.Columns > g.dataShards():
		return fmt.Errorf("%d shards cannot have %d columns", g.dataShards(), g.Columns)
	}
	switch d := g.grid(); {
	case d.rows > outer.MaxData(g.Parity):
		return fmt.Errorf("there is no outer code of %d+%d shards", page.CeilDiv(d.data, g.Columns), g.Parity)
	case d.shards > 4*d.data+64:
		return fmt.Errorf("%d parity shards are over the limit for %d of data", d.shards-d.data, d.data)
	case bounded && d.pages > maxSegmentPages:
		return fmt.Errorf("a segment of %d pages is over the limit of %d", d.pages, maxSegmentPages)
	}
	return nil
}

// widths returns how many bits a header gives to columns, length, page and offset.
func (k Kind) widths() [4]uint {
	if k == Whole || k == Open {
		return [4]uint{31, 44, 35, 0}
	}
	return [4]uint{19, 27, 16, 48}
}

var le = binary.LittleEndian

// A number is 128 bits, taken and given from the low end.
type number struct{ low, high uint64 }

func (n *number) push(v uint64, width uint) {
	*n = number{n.low<<width | v&(1<<width-1), n.high<<width | n.low>>(64-width)}
}

func (n *number) pop(width uint) int64 {
	v := n.low & (1<<width - 1)
	*n = number{n.low>>width | n.high<<(64-width), n.high >> width}
	return int64(v)
}

// Fields implements [page.Layout].
func (g Geometry) Fields(n int64) header.Fields {
	if g.Kind == Whole {
		return g.fields(n, g.lastStretch())
	}
	return g.fields(n, 0)
}

// fields is Fields for a caller that knows the last stretch.
func (g *Geometry) fields(n, last int64) (f header.Fields) {
	kind, parity, values := g.Kind, g.Parity-1, [4]int64{g.Columns, g.Length, n, g.Offset}
	if kind == Open || kind == Whole && n < last*stretchPages {
		kind, parity, values = Open, 0, [4]int64{2: n}
	}
	var bits number
	for i, widths := 3, kind.widths(); i >= 0; i-- {
		bits.push(uint64(values[i]), widths[i])
	}
	bits.push(uint64(parity), 7)
	bits.push(uint64(kind), 2)
	if bits.push(0, 1); g.Compact {
		bits.low |= 1
	}
	bits.push(Version, 8)
	le.PutUint64(f[0:], bits.low)
	le.PutUint64(f[8:], bits.high)
	le.PutUint64(f[16:], g.ID)
	return f
}

// Parse is the [page.Parser] of this version.
func Parse(f *header.Fields) (page.Layout, int64, error) {
	bits := number{le.Uint64(f[0:]), le.Uint64(f[8:])}
	bits.pop(8)
	g := Geometry{ID: le.Uint64(f[16:]), Compact: bits.pop(1) == 1}
	g.Kind, g.Parity = Kind(bits.pop(2)), int(bits.pop(7))+1
	w := g.Kind.widths()
	g.Columns, g.Length = bits.pop(w[0]), bits.pop(w[1])
	n := bits.pop(w[2])
	if g.Offset = bits.pop(w[3]); g.Kind == Open {
		g.Parity, g.Columns, g.Length = 0, 0, 0
	}
	err := g.Validate()
	switch {
	case err != nil:
	case n > g.grid().pages:
		err = fmt.Errorf("page %d lies outside its span", n)
	case g.Fields(n) != *f:
		err = errors.New("a header has fields that its page cannot have")
	}
	if err != nil {
		return nil, 0, fmt.Errorf("%w: %w", page.ErrNotContainer, err)
	}
	return g, n, nil
}
