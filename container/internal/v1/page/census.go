package page

import "cmp"

// maxFiles bounds the containers that a census tells apart.
const maxFiles = 1024

// A file is the sightings that share an id.
type file struct {
	span   // from the first one's start to the last one's end
	pages  int64
	enough int64 // about the fewest pages from which one of its segments can be recovered
}

func (f *file) add(offset int64) {
	if f.pages++; f.pages == 1 {
		f.from = offset
	}
	f.to = offset + Size
}

// A census decides which container a stream holds. Sectors of another may have
// been written into it, even over its start, so the pages vote until the first
// segment has been collected.
type census struct {
	files  map[uint64]*file
	id     uint64 // the leader
	closed bool
	extent span // of the leader's segments so far
}

// count records a header, and reports whether it may belong to the container.
func (c *census) count(s *Segment, offset int64) bool {
	f := c.files[s.ID]
	if f == nil {
		if len(c.files) == maxFiles {
			return false
		}
		if c.files == nil {
			c.files, c.id = map[uint64]*file{}, s.ID
		}
		f = &file{enough: int64(s.Pages() * 2 / 3)}
		if s.Compact {
			f.enough = int64(s.DataShards() / CompactPageShards)
		}
		c.files[s.ID] = f
	}
	f.add(offset)
	if !c.closed && f.pages > c.files[c.id].pages {
		c.id = s.ID
	}
	return !c.closed || s.ID == c.id
}

// cover extends the container's extent over one of its segments.
func (c *census) cover(t *tally, start int64) {
	if t.Offset == 0 {
		c.extent.from = start
	}
	c.extent.to = t.end
}

// boundary looks for another container that is more than damage to this one: it
// is of a later format, lies outside this one, could be recovered and comes before
// or after all of this one's pages, or has more than half as many pages. Which of
// the two is meant cannot be known, and a repair must not drop either.
func (c *census) boundary(newer file) (first int64) {
	note := func(at int64) {
		if at > 0 && (first == 0 || at < first) {
			first = at
		}
	}
	if newer.pages >= 2 {
		note(cmp.Or(newer.from, newer.to))
	}
	own := c.files[c.id]
	for _, f := range c.files {
		switch {
		case f == own || f.pages < 2:
		case f.from < c.extent.from:
			note(c.extent.from)
		case f.pages >= f.enough && f.from < own.from:
			note(min(f.to, own.from))
		case f.to-Size >= c.extent.to, f.pages >= f.enough && f.to > own.to:
			note(min(f.from, c.extent.to))
		}
	}
	if first != 0 {
		return first
	}
	// One page may hold all of a small file, so in a close vote even a single one counts.
	for _, f := range c.files {
		if f != own && 2*f.pages > own.pages {
			note(max(f.from, own.from))
		}
	}
	return first
}
