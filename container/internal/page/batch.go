package page

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Goal says what a span is read for.
type Goal struct {
	// Parity has the parity pages checked as well, however many they are.
	Parity bool
	// Stored asks for the pages as they were written. It needs Parity.
	Stored bool
	// Salvage has no effort spared on what is beyond repair as a whole.
	Salvage bool
	// Sparse says that only parts of the span will be read, in any order.
	Sparse bool
}

// A Range is a run of content.
type Range struct{ Offset, Length int64 }

// A Batch is the next part of a span, decoded, and what was wrong with it.
type Batch struct {
	// Head is content that comes before the Gap, from a copy of the first bytes.
	Head []byte
	// Gap is how much content before Content is lost.
	Gap int64
	// Content has zeros for the ranges in Lost.
	Content   [][]byte
	Confirmed []bool // by entry of Content: it has passed its digest
	Lost      []Range
	// Starved is why the loss might have been avoided with more room.
	Starved error

	// Missing is the number of pages before Pages of which nothing was found.
	Missing int64
	Pages   []State
	Stored  []byte // Pages as they were written, if that was asked for and is known
	Errors
	// Margin estimates the share of the span's correcting power that is used.
	Margin float64
	// Done means that the span has no more for this goal.
	Done bool

	// Memory is what Content lies in. It is used again by the next call with this Batch.
	Memory []byte
}

// Reset empties b and keeps its memory.
func (b *Batch) Reset() {
	*b = Batch{Content: b.Content[:0], Confirmed: b.Confirmed[:0], Lost: b.Lost[:0], Pages: b.Pages[:0], Stored: b.Stored[:0], Memory: b.Memory}
}

// Lose adds to b.Lost a range that follows those in it.
func (b *Batch) Lose(offset, length int64) {
	if n := len(b.Lost) - 1; n >= 0 && b.Lost[n].Offset+b.Lost[n].Length == offset {
		b.Lost[n].Length += length
	} else if length > 0 {
		b.Lost = append(b.Lost, Range{offset, length})
	}
}

// Exact reports whether all of the batch's content is known to be right.
func (b *Batch) Exact() bool {
	return b.Gap == 0 && len(b.Lost) == 0 && !slices.Contains(b.Confirmed, false)
}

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
	found, written = found[s.From:s.To], written[s.From:s.To]
	if string(found) == string(written) {
		return
	}
	const low7 = 0x7f7f7f7f7f7f7f7f
	var wrongBytes, wrongBits int
	for ; len(found) >= 8 && len(written) >= 8; found, written = found[8:], written[8:] {
		x := binary.LittleEndian.Uint64(found) ^ binary.LittleEndian.Uint64(written)
		wrongBytes += bits.OnesCount64((x&low7 + low7 | x) &^ low7)
		wrongBits += bits.OnesCount64(x)
	}
	for i := range found {
		n := bits.OnesCount8(found[i] ^ written[i])
		wrongBytes, wrongBits = wrongBytes+min(n, 1), wrongBits+n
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

// A Lead gathers the first bytes of the content from the copies that spans keep.
type Lead struct {
	Bytes [MaxLead]byte
	Known [MaxLead]bool
}

// Learn enters the bytes from an offset on.
func (l *Lead) Learn(offset int, b []byte) {
	for i := range copy(l.Bytes[offset:], b) {
		l.Known[offset+i] = true
	}
}

// Prefix returns how many bytes are known without a gap.
func (l *Lead) Prefix() (n int) {
	for n < MaxLead && l.Known[n] {
		n++
	}
	return n
}
