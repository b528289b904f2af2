package page

import "github.com/unimod-go/unimod/container/internal/buffer"

// State is what became of one page.
type State struct {
	At       int64 // its address
	From, To int16 // which of its bytes were found; equal if none
	Damaged  bool
}

// Found reports whether any of the page was found.
func (s State) Found() bool { return s.From < s.To }

// States sets states to those of the pages from first on, as the pieces of a
// [Map.Best] have them. A page that was not found in full is damaged.
func States(states []State, first int64, pieces []Piece) {
	clear(states)
	for _, p := range pieces {
		for n := p.From / Size; n*Size < p.To; n++ {
			s, part := &states[n-first], p.clip(n*Size, (n+1)*Size)
			if !s.Found() {
				s.At, s.From = p.Start+n*Size, int16(part.From-n*Size)
			}
			s.To = int16(part.To - n*Size)
		}
	}
	for i := range states {
		states[i].Damaged = states[i].To-states[i].From < Size
	}
}

// Errors counts differences between pages as found and as written.
type Errors struct {
	Bytes, Bits int64
	// Flipped counts the wrong bits of pages that are otherwise right, and Wiped the
	// bytes that are missing or wrong in bulk.
	Flipped, Wiped int64
}

// Add adds other to e.
func (e *Errors) Add(other Errors) {
	*e = Errors{e.Bytes + other.Bytes, e.Bits + other.Bits, e.Flipped + other.Flipped, e.Wiped + other.Wiped}
}

// Compare counts the errors of a page, and marks it if it has any. What was not found
// of it is missing, not wrong.
func (e *Errors) Compare(s *State, found, written []byte) {
	e.Wiped += int64(Size - (s.To - s.From))
	wrongBytes, wrongBits := buffer.Differences(found[s.From:s.To], written[s.From:s.To])
	if wrongBytes == 0 {
		return
	}
	s.Damaged = true
	e.Bytes, e.Bits = e.Bytes+int64(wrongBytes), e.Bits+int64(wrongBits)
	// A flipped byte has one wrong bit or so, and an overwritten one four.
	if wrongBits > 2*wrongBytes {
		e.Wiped += int64(wrongBytes)
	} else {
		e.Flipped += int64(wrongBits)
	}
}
