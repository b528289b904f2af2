package v1

import (
	"bytes"
	"slices"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/internal/header"
	released "github.com/unimod-go/unimod/internal/page"
)

const (
	// gatherPages is how many pages are read at a time.
	gatherPages = 128
	// A segment of up to smallPages may have no page to spare, so each keeps up to
	// maxOthers more readings. In a larger one the outer code makes up for a wrong choice.
	smallPages, maxOthers = 48, 4
)

// A reading is what was found of one page.
type reading struct {
	page.State
	Bytes *[page.Size]byte // nil if the page is missing
	// Others are more readings, the likeliest first: a copy that differs, or the page as
	// placed by the header after it, if bytes were inserted or deleted in between.
	Others []*[page.Size]byte
	Header bool // its header was read; otherwise its neighbours placed it
	Exact  bool // and had no wrong bit

	otherHeader bool // Others[0] has the header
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

	// The reading counted back from the next header comes first, as it has what follows a shift.
	room := 1
	if s.Pages() <= smallPages {
		room = maxOthers
	}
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
			if r.otherHeader && len(r.Others) == room || overrun {
				continue
			}
			g.spare = buffer.Sized(g.spare, page.Size)
			if err := found.Read(g.spare, at, part); err != nil {
				return false, err
			}
			if r.offer(s, int(n), (*[page.Size]byte)(g.spare), room) {
				g.spare = nil
			}
		}
	}
	return misplaced, nil
}

// offer reports whether r, which has room for so many others, keeps a reading of page n.
// One that has the header comes first.
func (r *reading) offer(s Segment, n int, b *[page.Size]byte, room int) bool {
	has, exact := headed(s, n, b)
	same := func(other *[page.Size]byte) bool { return other != nil && *other == *b }
	switch {
	case same(r.Bytes), len(r.Others) == room && !has, slices.ContainsFunc(r.Others, same):
		return false
	case has && !r.Header && r.Bytes != nil:
		*r.Bytes, *b = *b, *r.Bytes
		r.Header, r.Exact, r.Damaged, r.swapped = true, exact, true, true
	}
	if *b == absent {
		return false
	}
	if has && !r.otherHeader {
		r.Others = slices.Insert(r.Others, 0, b)[:min(len(r.Others)+1, room)]
		r.otherHeader, _ = headed(s, n, b)
	} else {
		r.Others = append(r.Others, b)
	}
	return true
}

// headed reports whether b starts with the header of page n, and with no wrong bit.
func headed(s Segment, n int, b *[page.Size]byte) (has, exact bool) {
	var want [page.HeaderSize]byte
	f := released.Fields(s, n)
	return header.Resembles(b[:], f.Put(want[:])), [page.HeaderSize]byte(b[:]) == want
}
