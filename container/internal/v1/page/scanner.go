package page

import (
	"errors"
	"io"

	"github.com/unimod-go/unimod/container/internal/buffer"
)

const (
	// readSize keeps what was read in the cache until its headers are checked.
	readSize = 256 << 10
	// windowSlack is the window's room beyond one segment.
	windowSlack = 4 * readSize
)

// A scanner finds the headers in a stream. While pages follow one another it
// looks only where the next is due. Otherwise it tries every byte, once.
type scanner struct {
	source  source
	window  window
	headers headerReader
	size    int64 // bytes read
	eof     bool
	from    int64 // no header starts before this that has not been returned
	due     int64 // where the next header should be
	newer   file  // the pages of a later format
	evidence
}

func newScanner(r io.Reader) scanner {
	// A page of zeros before the stream completes a first page whose start is cut off.
	w := window{bytes: make([]byte, Size, windowSlack), runs: []run{{span: span{from: -Size}}}}
	return scanner{source: newSource(r), window: w}
}

// reserve makes the window large enough for a segment of the given size. It
// grows by half at least, so that forged sizes cannot force copy after copy.
func (s *scanner) reserve(stored int) {
	if have := cap(s.window.bytes) - windowSlack; stored > have {
		s.window.bytes = buffer.Grow(s.window.bytes, windowSlack+min(max(buffer.Roomy(stored), have+have/2), maxStored))
	}
}

// starved reports whether scan needs more of the stream.
func (s *scanner) starved() bool { return !s.eof && s.size < s.due+Size+HeaderSize }

// finished reports whether the stream has no more headers.
func (s *scanner) finished() bool { return s.eof && s.from+HeaderSize > s.size }

// fill reads once. The window must have two pages free: one is kept for the
// zeros that complete a page cut short by the end of the stream.
func (s *scanner) fill() error {
	free := s.window.free()
	n, err := s.source.read(free[:min(len(free)-Size, readSize)])
	s.noteHead(free[:n])
	s.window.extend(n)
	s.size += int64(n)
	if err != io.EOF { //nolint:errorlint // only a plain io.EOF is a clean end
		return err
	}
	s.eof = true
	clear(s.window.free()[:Size])
	s.window.extend(Size)
	return nil
}

// scan returns the next header, if there is one less than a page after the place
// where it is due. Its segment is then s.headers.segment.
func (s *scanner) scan() (at sighting, ok bool) {
	base := s.from
	b := s.window.from(base)
	// Headers may start at the first n bytes of b.
	n := int(min(s.due+Size, s.size-HeaderSize+1) - base)
	if i := int(s.due - base); i < n && markDistance(b[i:]) <= 2*markSlack {
		s.marks++
		if at, ok = s.try(b[i:], s.due); ok {
			return at, true
		}
	}
	for i := range n {
		if markDistance(b[i:]) <= markSlack && base+int64(i) != s.due {
			if at, ok = s.try(b[i:], base+int64(i)); ok {
				return at, true
			}
		}
	}
	s.due += Size
	s.from = s.due
	return at, false
}

func (s *scanner) try(h []byte, offset int64) (sighting, bool) {
	exact, ok := s.headers.read(h, offset)
	if !ok {
		return sighting{}, false
	}
	page, err := s.headers.parse()
	if err != nil {
		s.refusal = err
		if errors.Is(err, ErrVersion) {
			s.newer.add(offset)
		}
		return sighting{}, false
	}
	s.from, s.due = offset+HeaderSize, offset+Size
	return sighting{offset: offset, page: page, exact: exact}, true
}
