package page

import (
	"bytes"
	"errors"

	"github.com/unimod-go/unimod/container/internal/source"
	"github.com/unimod-go/unimod/internal/header"
)

const (
	windowSize = 1 << 20  // how much a scan reads at a time
	markSlack  = 8        // wrong bits; noise comes this near once in 4·10⁹ places
	dueSlack   = 16       // the same, where a header is due
	nearby     = 4 * Size // how far past a header a search tries every byte
)

// A sighting is a header that was found.
type sighting struct {
	layout  Layout
	outline Outline
	at      int64 // the header's address
	start   int64 // the address of the span's first byte, if nothing between was moved
	page    int64
}

// A scanner goes through a source once, and finds the headers. It looks first where
// one is due, a page after the last, and only if that fails at the bytes between.
type scanner struct {
	src     *source.Source
	parse   Parser
	headers header.Reader

	window []byte
	base   int64 // the address of window
	from   int64 // where a search would begin
	due    int64
	last   sighting
	ended  bool

	evidence
}

// step scans the next window, and calls found for each header in it.
func (s *scanner) step(found func(*sighting)) error {
	kept := s.window[s.from-s.base:]
	fresh := int(min(s.src.Size()-s.from-int64(len(kept)), windowSize))
	if n := len(kept) + fresh; n > cap(s.window) {
		s.window = make([]byte, min(2*n, windowSize+2*Size))
	}
	s.window, s.base = s.window[:len(kept)+fresh], s.from
	copy(s.window, kept)
	if err := s.src.ReadAt(s.window[len(kept):], s.base+int64(len(kept))); err != nil {
		return err
	}
	if s.base == 0 {
		s.head = bytes.Clone(s.window[:min(len(s.window), 4*len(header.Mark))])
	}

	end := s.horizon() - HeaderSize + 1 // a header starts below this
	s.ended = s.horizon() == s.src.Size() && !s.src.Streaming()
	for s.due < end || s.ended && s.from < end {
		if s.next(end) {
			found(&s.last)
			s.unconverted = s.unconverted || header.MarkDistance(s.window[s.last.at-s.base:]) == 0
			s.from, s.due = s.last.at+HeaderSize, s.last.start+(s.last.page+1)*Size
		} else {
			s.from, s.due = min(s.due+1, end), s.due+Size
		}
	}
	return nil
}

// next sets s.last if a header starts where one is due or before, and below end. Bytes
// are passed over only if they are the payload of the last header: after a page without
// one, a header in its place does not show that none lies out of place before it.
func (s *scanner) next(end int64) bool {
	due := func() bool { return s.due < end && s.try(s.due, dueSlack) }
	if s.from == s.last.at+HeaderSize {
		return due() || s.search(min(s.due, end))
	}
	return s.search(min(s.due, end)) || due()
}

// horizon is the address after the last byte that was scanned.
func (s *scanner) horizon() int64 { return s.base + int64(len(s.window)) }

// search looks for a header from s.from up to end. Far from the last one it goes by the
// mark's first byte, which is as fast as memory; one that it finds leads to its neighbours.
func (s *scanner) search(end int64) bool {
	for at := s.from; at < end; at++ {
		if at > s.last.at+nearby {
			i := bytes.IndexByte(s.window[at-s.base:end-s.base], header.Mark[0])
			if i < 0 {
				break
			}
			at += int64(i)
		}
		// A wrong mark that lies in two inputs is the end of one part before the start of another.
		if wrong := header.MarkDistance(s.window[at-s.base:]); wrong <= markSlack &&
			(wrong == 0 || s.src.Find(at) == s.src.Find(at+int64(len(header.Mark))-1)) && s.try(at, markSlack) {
			return true
		}
	}
	return false
}

// try sets s.last if there is a header at an address in the window.
func (s *scanner) try(at int64, slack int) bool {
	h := s.window[at-s.base:][:HeaderSize]
	if l, page := &s.last, (at-s.last.start)/Size; l.layout != nil && (at-l.start)%Size == 0 && (l.outline.Open || page < l.outline.Pages) {
		if f := l.layout.Fields(page); header.Resembles(h, f.Hash()) {
			l.at, l.page = at, page
			return true
		}
	}
	if header.MarkDistance(h) > slack {
		return false
	}
	if at == s.due {
		s.marks++
	}
	seen, ok := s.read(h, at)
	if ok {
		s.last = seen
	}
	return ok
}

// read decodes and parses the header h, which lies at an address.
func (s *scanner) read(h []byte, at int64) (seen sighting, ok bool) {
	if !s.headers.Read(h, s.horizon()) {
		return seen, false
	}
	layout, page, err := s.parse(&s.headers.Fields)
	if err != nil {
		if later := errors.Is(err, ErrVersion); s.refusal == nil || later && !errors.Is(s.refusal, ErrVersion) {
			s.refusal, s.refusalAt = err, at
		}
		return seen, false
	}
	seen = sighting{layout: layout, outline: layout.Outline(), at: at, start: at - page*Size, page: page}
	if !seen.outline.Open && page == seen.outline.Pages { // it ends the last page
		seen.page, seen.start = page-1, seen.start+HeaderSize
	}
	return seen, true
}
