package page

import (
	"cmp"
	"slices"

	"github.com/unimod-go/unimod/container/internal/source"
)

// A Piece is a range of a span's stored bytes, and where the input has them: byte i
// of the span is at the address Start+i.
type Piece struct{ From, To, Start int64 }

func (p Piece) clip(from, to int64) Piece { return Piece{max(p.From, from), min(p.To, to), p.Start} }

// A Map reads a span's stored bytes from wherever they were found. It holds until
// the next scan, and is safe for concurrent use.
type Map struct {
	src           *source.Source
	size, horizon int64
	runs          []run
	// order sorts the runs by their first byte. It is also a balanced tree, and
	// furthest has the greatest last byte under each node.
	order    []int32
	furthest []int64
	// Found is how many bytes were found, repeats included.
	Found int64
}

// Map returns the map of the pages found so far.
func (s *Span) Map() *Map {
	horizon := s.index.horizon()
	if s.index.guessed {
		horizon = s.index.src.Size()
	}
	if m := s.cached; m != nil && m.horizon == horizon {
		return m
	}
	m := &Map{src: s.index.src, size: s.Reach() * Size, horizon: horizon, runs: s.runs}
	m.order, m.furthest = make([]int32, len(m.runs)), make([]int64, len(m.runs))
	for i := range m.runs {
		m.order[i] = int32(i)
		p := m.piece(int32(i), Likely)
		m.Found += max(0, p.To-p.From)
	}
	slices.SortFunc(m.order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(m.piece(a, Possible).From, m.piece(b, Possible).From), cmp.Compare(a, b))
	})
	m.summarise(0, len(m.order))
	s.cached = m
	return m
}

// Confidence says how much of a run to take.
type Confidence int

const (
	// Headed is the pages from its first header to its last.
	Headed Confidence = iota
	// Likely adds the bytes on both sides that no other header claims.
	Likely
	// Possible adds the page of the header before, since a cut may have joined the two,
	// and the rest of the page in which the header after lies, since that may be a stray.
	Possible
	// Leading is the part of Possible that lies before its first header.
	Leading
)

func (m *Map) piece(i int32, c Confidence) Piece {
	r := &m.runs[i]
	p := Piece{r.before - r.start, min(r.after, m.horizon) - r.start, r.start}.clip(0, m.size)
	switch c {
	case Headed:
		return p.clip(r.first*Size, (r.last+1)*Size)
	case Likely:
		return p.clip(min(r.free-r.start, r.first*Size), m.size)
	case Leading:
		return p.clip(0, r.first*Size)
	default:
		return Piece{p.From, CeilDiv(p.To, Size) * Size, r.start}.clip(0, m.horizon-r.start)
	}
}

func (m *Map) summarise(low, high int) int64 {
	if low == high {
		return 0
	}
	mid := (low + high) / 2
	m.furthest[mid] = max(m.piece(m.order[mid], Possible).To, m.summarise(low, mid), m.summarise(mid+1, high))
	return m.furthest[mid]
}

// visit calls f, until it returns false, with the runs that may hold some of a range.
func (m *Map) visit(low, high int, from, to int64, f func(run int32) bool) bool {
	mid := (low + high) / 2
	if low == high || m.furthest[mid] <= from {
		return true
	}
	p := m.piece(m.order[mid], Possible)
	return m.visit(low, mid, from, to, f) && p.From < to && (p.To <= from || f(m.order[mid])) && m.visit(mid+1, high, from, to, f)
}

// maxReadings bounds the memory and the work for one range, which is never more than a
// few hundred pages. Only a forgery has that many pieces there.
const maxReadings = 1 << 14

// Readings appends to dst every place that has some of a range, in order.
func (m *Map) Readings(dst []Piece, from, to int64, c Confidence) []Piece {
	n := len(dst)
	m.visit(0, len(m.order), from, to, func(run int32) bool {
		if p := m.piece(run, c); max(p.From, from) < min(p.To, to) {
			dst = append(dst, p)
		}
		return len(dst)-n < maxReadings
	})
	// They are sorted before they are clipped, so that every range prefers the same one.
	slices.SortStableFunc(dst[n:], func(a, b Piece) int { return cmp.Compare(a.From, b.From) })
	for i := n; i < len(dst); i++ {
		dst[i] = dst[i].clip(from, to)
	}
	return dst
}

// Runs yields the [Headed] part of every run.
func (m *Map) Runs(yield func(Piece) bool) {
	for i := range m.runs {
		if !yield(m.piece(int32(i), Headed)) {
			return
		}
	}
}

// NextFound returns the first byte from the given one on that may have been found,
// or the span's size.
func (m *Map) NextFound(from int64) int64 {
	next := m.size
	m.visit(0, len(m.order), from, m.size, func(run int32) bool {
		next = max(from, m.piece(run, Possible).From)
		return false
	})
	return next
}

// Best appends to dst one reading of each byte of a range that was found, in order.
func (m *Map) Best(dst []Piece, from, to int64) []Piece {
	var headed, likely [8]Piece
	return cover(dst, m.Readings(headed[:0], from, to, Headed), from, to, func(dst []Piece, from, to int64) []Piece {
		return cover(dst, m.Readings(likely[:0], from, to, Likely), from, to, func(dst []Piece, _, _ int64) []Piece { return dst })
	})
}

// cover appends pieces to dst without their overlaps, and has fill see to the gaps.
func cover(dst, pieces []Piece, from, to int64, fill func(dst []Piece, from, to int64) []Piece) []Piece {
	for _, p := range pieces {
		if p.From > from {
			dst = fill(dst, from, p.From)
		}
		if p.To > from {
			dst, from = append(dst, p.clip(from, to)), p.To
		}
	}
	if from < to {
		dst = fill(dst, from, to)
	}
	return dst
}

// Read fills buf, which stands for the span's bytes from at on, from pieces that are
// in order and lie within it. The rest becomes zeros.
func (m *Map) Read(buf []byte, at int64, pieces ...Piece) error {
	done := int64(0)
	for _, p := range pieces {
		clear(buf[done : p.From-at])
		done = p.To - at
		if err := m.src.ReadAt(buf[p.From-at:done], p.Start+p.From); err != nil {
			return err
		}
	}
	clear(buf[done:])
	return nil
}

// Tail returns the reading of the last page that ends where the last run does. It is
// right if bytes were dropped from there and no header followed.
func (m *Map) Tail() Piece {
	if len(m.runs) == 0 {
		return Piece{}
	}
	return Piece{m.size - Size, m.size, min(m.runs[len(m.runs)-1].after, m.horizon) - m.size}
}
