package page

import "slices"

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
