package page

import "github.com/unimod-go/unimod/container/internal/buffer"

// slide frees the window of what is done with if it is full, and reports whether
// there is then room to read on.
func (f *Finder) slide() bool {
	if len(f.queue) > Size+cap(f.window.bytes)/(Size/2) {
		return false // headers far denser than pages
	}
	if len(f.window.free()) >= 2*Size {
		return true
	}
	if f.wouldFree(256) {
		f.window.keep(f.needed())
	}
	return len(f.window.free()) >= windowSlack/2
}

// wouldFree reports whether one part in n of the window's bytes is done with. Each
// move must free a share, or a run of tiny segments would have the same bytes moved
// over and over.
func (f *Finder) wouldFree(n int) bool {
	return f.window.before(f.needed().from) >= len(f.window.bytes)/n
}

// squeeze frees the window of all but the wanted pages and their surroundings,
// where pages with lost headers may lie, and if need be of the surroundings too.
func (f *Finder) squeeze() {
	if f.keepWanted(4 * Size); len(f.window.free()) < windowSlack/2 {
		f.keepWanted(0)
	}
}

// keepWanted keeps one copy of each wanted page with a margin around it, and the
// latest bytes, in which the next segment may be turning up.
func (f *Finder) keepWanted(margin int64) {
	recent := span{f.from - 32*Size, f.window.end()}
	t := f.target()
	var spans []span
	seen := map[int]bool{}
	kept := f.queue[:0]
	for _, s := range f.queue {
		switch {
		case s.offset-margin >= recent.from:
		case s.tally == t && !seen[s.page]:
			seen[s.page] = true
			spans = append(spans, span{s.offset - margin, s.offset + Size + margin})
		default:
			f.forget(s)
			continue
		}
		kept = append(kept, s)
	}
	f.queue = kept
	f.window.keep(append(spans, recent)...)
}

// needed is the part of the stream that is not done with. After a deletion, a
// page may be placed so that it starts inside the one before.
func (f *Finder) needed() span { return span{f.start - HeaderSize - Size, f.window.end()} }

// littleLeft reports whether what the window holds of the next segment is cheap to move.
func (f *Finder) littleLeft() bool {
	return f.window.end()-f.start <= windowSlack/2+int64(cap(f.window.bytes)/16) && f.wouldFree(8)
}

// Detach lets the last result of Next live through one more call, so that it can
// be decoded meanwhile. It takes a second window, and declines if that would be
// too much memory or there is nothing more to find.
func (f *Finder) Detach() bool {
	if f.Exhausted() || !f.littleLeft() || cap(f.window.bytes) > maxStored*2/3 {
		return false
	}
	other := buffer.Grow(f.detached[:0], cap(f.window.bytes))
	f.detached = f.window.bytes
	f.window.keepIn(other, f.needed())
	f.found, f.foundBefore = f.foundBefore, f.found
	return true
}

// Spare lends n bytes of the window, if it has them free. It ends the life of
// the last result of Next, and the loan lasts until the next call.
func (f *Finder) Spare(n int) []byte {
	if !f.littleLeft() {
		return nil
	}
	f.window.keep(f.needed())
	if free := f.window.free(); len(free) >= n {
		return free[:n]
	}
	return nil
}
