package page

import "slices"

// Found is what the stream holds of one segment.
type Found struct {
	Segment
	// Start is where its first page is or should be in the stream.
	Start int64
	// StreamEnd is how much of the stream has been read. Zeros complete a page that
	// reaches past it, or starts before 0.
	StreamEnd int64
	// Copies has an entry for each page. It is empty if the stream is made of
	// segments with next to none of their pages, which are not worth the time.
	Copies []Copy
}

// Copy is what was found of one page.
type Copy struct {
	Bytes  *[Size]byte // nil if the page is missing
	Offset int64       // of Bytes in the stream
	// Other is a second reading: a duplicate, or the page as placed by the header
	// after it, if bytes were inserted or deleted in between.
	Other  *[Size]byte
	Header bool // its header was read; otherwise its neighbours placed it
	Exact  bool // and had no wrong bit
}

// gather sets f.found to the pages of t, whose sightings are among the first n.
func (f *Finder) gather(t *tally, n int) {
	queue := f.queue[:n]
	first := queue[slices.IndexFunc(queue, func(s sighting) bool { return s.tally == t })]
	*f.found = Found{Segment: t.Segment, Start: first.offset - int64(first.page)*Size, StreamEnd: f.size, Copies: f.found.Copies[:0]}
	pages := t.pages
	if f.listed+int64(pages) > 3*maxStored/Size+16*f.size/Size {
		return
	}
	f.listed += int64(pages)
	copies := slices.Grow(f.found.Copies, pages)[:pages]
	clear(copies)
	f.found.Copies = copies

	for _, s := range queue {
		if s.tally == t {
			f.place(&copies[s.page], s.offset, s.exact, true)
		}
	}
	// Pages without a header fill the gaps, counted on from the header before
	// and back from the one after. Without insertions or deletions the two agree.
	for i, s := range queue {
		if s.tally != t {
			continue
		}
		next := f.size
		if i+1 < len(f.queue) {
			next = f.queue[i+1].offset
		}
		for page, offset := s.page+1, s.offset+Size; page < pages && offset < next; page, offset = page+1, offset+Size {
			if copies[page].Bytes == nil {
				f.place(&copies[page], offset, false, false)
			}
		}
	}
	for i, s := range queue {
		if s.tally == t {
			f.placeBefore(i, s.page, s.offset)
		}
	}
	switch {
	case n < len(f.queue) && f.queue[n].tally.ID == t.ID && f.queue[n].tally.Offset == t.End():
		f.placeBefore(n, pages+f.queue[n].page, f.queue[n].offset)
	case n == len(f.queue) && t.Last:
		// The stream's end is no header: it may as well be a cut.
		f.placeOther(&copies[pages-1], f.size-Size)
	}
}

// placeBefore counts back from the given page, at the given offset, to the
// sighting before queue[i].
func (f *Finder) placeBefore(i, page int, offset int64) {
	previous := max(f.start-HeaderSize, 0)
	if i > 0 {
		previous = f.queue[i-1].offset
	}
	for ; page > 0 && offset > previous; page, offset = page-1, offset-Size {
		switch {
		case page > len(f.found.Copies):
		case offset-Size == previous:
			// That is the other sighting's page, unless a deletion joined its header
			// to this one's payload.
			f.placeOther(&f.found.Copies[page-1], previous)
		default:
			f.place(&f.found.Copies[page-1], offset-Size, false, false)
		}
	}
}

// place adds a reading of a page, if it is among the first two.
func (f *Finder) place(c *Copy, offset int64, exact, header bool) {
	if c.Bytes != nil {
		f.placeOther(c, offset)
	} else if c.Bytes = f.window.page(offset); c.Bytes != nil {
		c.Offset, c.Header, c.Exact = offset, header, exact
	}
}

// placeOther adds a second reading of a page, even if there is no first.
func (f *Finder) placeOther(c *Copy, offset int64) {
	if b := f.window.page(offset); c.Other == nil && b != c.Bytes {
		c.Other = b
	}
}
