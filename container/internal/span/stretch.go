package span

import (
	"math/bits"

	"github.com/zeebo/xxh3"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
)

const (
	// stretchPages is the length of every stretch but a span's last.
	stretchPages = 64
	// maxStretchPages bounds the last, whose lead comes on top.
	maxStretchPages = stretchPages + 7
	leastLead       = 256
	leadLevels      = 6 // leastLead << leadLevels is page.MaxLead
)

// A stretch is a run of content, a copy of the container's first bytes, and a digest
// of both. It is the unit in which content is checked and handed out.
type stretch struct {
	offset        int64 // of its content within the span
	content, lead int
}

func (s stretch) size() int { return s.content + s.lead + page.DigestSize }

func (g *Geometry) stretchShards() int64 { return stretchPages * g.perPage() }

// stretchSize is the size of every stretch but the last.
func (g *Geometry) stretchSize() int { return int(g.stretchShards()) * shard.DataSize }

// contentBefore returns how much content the first j stretches hold, if none is the last.
func (g *Geometry) contentBefore(j int64) int64 {
	n := max(j-1, 0) // stretches with a lead
	leads := n
	for level := 1; level <= leadLevels; level++ {
		leads += n >> level << (level - 1)
	}
	return j*int64(g.stretchSize()-page.DigestSize) - leads*leastLead
}

// stretchAt returns the stretch that holds an offset within the span.
func (g *Geometry) stretchAt(offset int64) int64 {
	j := offset / int64(g.stretchSize()-page.DigestSize-4*leastLead) // leads average four of the least
	for g.contentBefore(j) > offset {
		j--
	}
	for g.contentBefore(j+1) <= offset {
		j++
	}
	return j
}

func (g *Geometry) lastStretch() int64 { return g.stretchAt(max(g.Length-1, 0)) }

// stretch returns stretch j of a span with the given last one. Leads are like the
// marks on a ruler: a short header has a copy in every stretch, and a long one in some.
func (g *Geometry) stretch(j, last int64) stretch {
	s := stretch{offset: g.contentBefore(j)}
	switch {
	case j == last:
		s.content, s.lead = int(g.Length-s.offset), int(min(g.Length/128, page.MaxLead))
		return s
	case j > 0:
		s.lead = leastLead << min(bits.TrailingZeros64(uint64(j)), leadLevels)
	}
	s.content = g.stretchSize() - s.lead - page.DigestSize
	return s
}

// digest returns what stretch j, whose bytes are b, should end with. Its seed ties it
// to all that the header of its first page says.
func (g *grid) digest(j int64, s stretch, b []byte) [page.DigestSize]byte {
	f := g.fields(j*stretchPages, g.last)
	return xxh3.Hash128Seed(b[:s.content+s.lead], f.Hash()).Bytes()
}
