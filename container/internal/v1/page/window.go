package page

import (
	"math"
	"sort"
)

// A span is the stream's bytes from one offset up to another.
type span struct{ from, to int64 }

// A run is a span that the window holds, and where.
type run struct {
	span
	at int
}

// A window holds parts of a stream in one buffer. The stream is read straight
// into it and pages are decoded where they lie, so an intact file is not copied.
type window struct {
	bytes []byte
	runs  []run // in stream order; the last ends where reading goes on
}

// end is the offset of the next byte to be read.
func (w *window) end() int64 { return w.runs[len(w.runs)-1].to }

// free returns the room for more of the stream.
func (w *window) free() []byte { return w.bytes[len(w.bytes):cap(w.bytes)] }

// extend takes in n bytes that were put in free().
func (w *window) extend(n int) {
	w.bytes = w.bytes[:len(w.bytes)+n]
	w.runs[len(w.runs)-1].to += int64(n)
}

// runAt returns the first run that ends after offset, or else the last.
func (w *window) runAt(offset int64) run {
	i := len(w.runs) - 1
	if offset < w.runs[i].from {
		i = sort.Search(i, func(i int) bool { return w.runs[i].to > offset })
	}
	return w.runs[i]
}

// before counts the bytes that the window holds before the given offset.
func (w *window) before(offset int64) int {
	r := w.runAt(offset)
	return r.at + int(min(max(offset, r.from), r.to)-r.from)
}

// from returns what the window holds from the given offset without a break.
func (w *window) from(offset int64) []byte {
	r := w.runAt(offset)
	if offset < r.from || offset >= r.to {
		return nil
	}
	return w.bytes[r.at+int(offset-r.from) : r.at+int(r.to-r.from)]
}

// page returns the page at the given offset, or nil if the window lacks some of it.
func (w *window) page(offset int64) *[Size]byte {
	if b := w.from(offset); len(b) >= Size {
		return (*[Size]byte)(b)
	}
	return nil
}

// keep drops all but the given spans, which are sorted by their starts and may
// overlap. The last must reach the window's end.
func (w *window) keep(spans ...span) { w.keepIn(w.bytes, spans...) }

// keepIn is keep, but moves the window to dst, which must have room.
func (w *window) keepIn(dst []byte, spans ...span) {
	old, end := w.runs, w.end()
	moving := &dst[:1][0] != &w.bytes[:1][0]
	w.runs = nil
	size, done := 0, int64(math.MinInt64)
	for _, s := range spans {
		for ; len(old) > 0; old = old[1:] {
			r := old[0]
			if from, to := max(s.from, r.from, done), min(s.to, r.to); from < to {
				if at := r.at + int(from-r.from); moving || at != size {
					copy(dst[size:cap(dst)], w.bytes[at:at+int(to-from)])
				}
				if len(w.runs) == 0 || done != from {
					w.runs = append(w.runs, run{span{from, from}, size})
				}
				w.runs[len(w.runs)-1].to = to
				size, done = size+int(to-from), to
			}
			if r.to > s.to {
				break
			}
		}
	}
	if len(w.runs) == 0 || done != end {
		w.runs = append(w.runs, run{span{end, end}, size})
	}
	w.bytes = dst[:size]
}
