package page

// maxFiles bounds the containers that a census tells apart.
const maxFiles = 1024

// A file is the sightings that share an id.
type file struct {
	span  // from the first one's start to the last one's end
	pages int64
	whole int64 // the pages of the complete container, if it has just one segment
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
func (c *census) count(s Segment, offset int64) bool {
	f := c.files[s.ID]
	if f == nil {
		if len(c.files) == maxFiles {
			return false
		}
		if c.files == nil {
			c.files, c.id = map[uint64]*file{}, s.ID
		}
		f = &file{span: span{from: offset}}
		if s.Offset == 0 && s.Last {
			f.whole = int64(s.Pages())
		}
		c.files[s.ID] = f
	}
	f.pages++
	f.to = offset + Size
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
// lies outside this one, or is complete and begins or ends the stream. Which of
// the two is meant cannot be known, and a repair must not drop either.
func (c *census) boundary(size int64) (first int64) {
	for id, f := range c.files {
		var at int64
		switch complete := f.pages == f.whole; {
		case id == c.id || f.pages < 2:
		case f.from < c.extent.from:
			at = c.extent.from
		case complete && f.from == 0:
			at = f.to
		case complete && f.to == size:
			at = f.from
		case f.to-Size >= c.extent.to:
			at = c.extent.to
		}
		if at > 0 && (first == 0 || at < first) {
			first = at
		}
	}
	return first
}
