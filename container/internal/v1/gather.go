package v1

import (
	"bytes"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/internal/header"
	released "github.com/unimod-go/unimod/internal/page"
)

// gatherPages is how many pages are read at a time.
const gatherPages = 128

// A reading is what was found of one page.
type reading struct {
	page.State
	Bytes *[page.Size]byte // nil if the page is missing
	// Other is a second reading: a copy that differs, or the page as placed by the
	// header after it, if bytes were inserted or deleted in between.
	Other  *[page.Size]byte
	Header bool // its header was read; otherwise its neighbours placed it
	Exact  bool // and had no wrong bit

	otherHeader bool
	swapped     bool // Bytes is not the reading at State.At
}

func (r *reading) page() []byte {
	if r.Bytes == nil {
		return absent[:]
	}
	return r.Bytes[:]
}

// gather reads the pages of s from the given one on into d.stored and d.readings. It
// reports whether one of them belongs elsewhere.
func (d *Decoder) gather(g *gatherer, s Segment, found *page.Map, first int) (misplaced bool, err error) {
	end := min(first+gatherPages, s.Pages())
	from, to := int64(first)*page.Size, int64(end)*page.Size
	var states [gatherPages]page.State
	best := found.Best(nil, from, to)
	page.States(states[:end-first], int64(first), best)
	if err := found.Read(d.stored[from:to], from, best...); err != nil {
		return false, err
	}
	for n := first; n < end; n++ {
		r := &d.readings[n]
		if *r = (reading{State: states[n-first]}); r.Found() {
			r.Bytes = (*[page.Size]byte)(d.stored[n*page.Size:])
			r.Header, r.Exact = headed(s, n, r.Bytes)
			r.Exact = r.Exact && !r.Damaged
			misplaced = misplaced || !r.Header && bytes.Contains(r.Bytes[:], []byte(header.Mark))
		}
	}

	// A page has room for one other reading. That counted back from the next header comes
	// first, as it has what follows a shift.
	others := found.Readings(nil, from, to, page.Leading)
	if end == s.Pages() {
		others = append(others, found.Tail())
	}
	leading := len(others)
	for i, p := range found.Readings(others, from, to, page.Possible) {
		for n := p.From / page.Size; n*page.Size < p.To; n++ {
			r, at := &d.readings[n], n*page.Size
			part := page.Piece{From: max(p.From, at), To: min(p.To, at+page.Size), Start: p.Start}
			if r.Found() && r.At == p.Start+at {
				if r.Damaged && !r.swapped { // there may be more of the same reading
					err = found.Read(d.stored[part.From:part.To], part.From, part)
				}
				if err != nil {
					return false, err
				}
				continue
			}
			// What runs on into the page's own header was inserted before it.
			overrun := i >= leading && r.Header && p.Start+at < r.At && r.At < p.Start+p.To
			if r.otherHeader || overrun {
				continue
			}
			g.spare = buffer.Sized(g.spare, page.Size)
			if err := found.Read(g.spare, at, part); err != nil {
				return false, err
			}
			if r.offer(s, int(n), (*[page.Size]byte)(g.spare)) {
				g.spare = nil
			}
		}
	}
	return misplaced, nil
}

// offer reports whether r keeps another reading of page n. One that has the header
// comes first.
func (r *reading) offer(s Segment, n int, b *[page.Size]byte) bool {
	has, exact := headed(s, n, b)
	switch {
	case r.Bytes != nil && *r.Bytes == *b, r.Other != nil && !has:
		return false
	case has && !r.Header && r.Bytes != nil:
		*r.Bytes, *b = *b, *r.Bytes
		r.Header, r.Exact, r.Damaged, r.swapped, has = true, exact, true, true, false
	}
	if *b == absent {
		return false
	}
	r.Other, r.otherHeader = b, has
	return true
}

// headed reports whether b starts with the header of page n, and with no wrong bit.
func headed(s Segment, n int, b *[page.Size]byte) (has, exact bool) {
	var want [page.HeaderSize]byte
	f := released.Fields(s, n)
	return header.Resembles(b[:], f.Put(want[:])), [page.HeaderSize]byte(b[:]) == want
}
