package container

import (
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
)

// leastPages is the size of the smallest span.
const leastPages = 2

// A ledger builds a Report from the batches as they are read.
type ledger struct {
	Report
	damaged, lost rangeSet
	inputs        map[int]*inputTally

	outline   page.Outline // of the latest span
	spanStart int64        // the pages before the span that is being read
	nextAt    int64        // the address at which the next page should lie
	owed      int64        // the size of the pages missing since then
	highAt    int64        // the end of the furthest page so far
	cutShort  bool         // the latest page lacks its end
	sawLast   bool         // the last span has been read
	endKnown  bool
	confirmed bool // the span's first batch was exact; empty content can show no loss
	closed    bool
}

func newLedger() ledger {
	return ledger{damaged: rangeSet{limit: 1 << 12}, lost: rangeSet{limit: 1 << 16}, inputs: map[int]*inputTally{}}
}

// beginSpan enters a span, and the pages of any that are missing before it.
func (l *ledger) beginSpan(s *page.Span) {
	if l.Segments++; l.Segments == 1 {
		if l.Version = s.Version; s.Compact {
			l.Profile = Compact
		}
	}
	if missing := s.Offset - l.Size; missing > 0 {
		// The pages that the content alone would fill are a lower bound.
		perPage := int64(14 * shard.DataSize)
		if s.Compact {
			perPage = 21 * shard.DataSize
		}
		l.addMissing(missing / perPage)
		l.Margin = 1
	}
	l.spanStart = l.Pages
}

// noteCode enters what the headers say of the code, once they do.
func (l *ledger) noteCode(s *page.Span) {
	if l.DataShards == 0 {
		l.DataShards, l.ParityShards, l.Tolerance = s.Data, s.Parity, s.Tolerance
	}
	l.outline, l.Tolerance = s.Outline, min(l.Tolerance, s.Tolerance)
}

func (l *ledger) endSpan(s *page.Span) {
	l.noteCode(s)
	if !s.Open {
		l.Size = s.End()
	}
	l.sawLast = s.Last
	l.endKnown = s.Last && !s.Open && (s.Length > 0 || l.confirmed)
}

func (l *ledger) lose(offset, length int64) {
	l.lost.add(Range{offset, length})
	l.LostBytes += length
}

// addBatch enters a batch of the span s.
func (d *decoder) addBatch(s *page.Span, b *page.Batch) {
	d.noteCode(s)
	d.Margin = max(d.Margin, b.Margin)
	d.WrongBytes, d.WrongBits = d.WrongBytes+b.Bytes, d.WrongBits+b.Bits
	if d.Pages == d.spanStart {
		d.confirmed = b.Exact() && len(b.Content) > 0
	}

	d.Size += int64(len(b.Head))
	d.lose(d.Size, b.Gap)
	d.Size += b.Gap
	for _, r := range b.Lost {
		d.lose(r.Offset, r.Length)
	}
	for _, content := range b.Content {
		d.Size += int64(len(content))
	}
	// If only the means to confirm the content are lost, that must not pass for success,
	// and one byte is the least that says so.
	if n := len(b.Content) - 1; !b.Exact() && d.LostBytes == 0 && (!s.Open || b.Starved != nil) && n >= 0 && len(b.Content[n]) > 0 {
		b.Content[n][len(b.Content[n])-1] = 0
		d.lose(d.Size-1, 1)
	}
	d.owe(b.Missing)
	d.addPages(b.Pages, len(b.Stored) == 0)
}

// skim enters the pages of s that were not read.
func (d *decoder) skim(s *page.Span) {
	var states [256]page.State
	var pieces []page.Piece
	found := s.Map()
	for n := d.Pages - d.spanStart; n < s.Reach(); n = d.Pages - d.spanStart {
		if next := found.NextFound(n*page.Size) / page.Size; next > n {
			d.owe(next - n)
			continue
		}
		some := states[:min(int64(len(states)), s.Reach()-n)]
		pieces = found.Best(pieces[:0], n*page.Size, (n+int64(len(some)))*page.Size)
		page.States(some, n, pieces)
		d.addPages(some, true)
		d.UncheckedPages += int64(len(some))
	}
}

func (l *ledger) addMissing(pages int64) {
	l.Pages += pages
	l.MissingPages += pages
	l.DamagedPages += pages
}

// owe enters missing pages. Deleted pages take no room, so they all show at one place.
// Those past the end of the file are added when that is known.
func (d *decoder) owe(pages int64) {
	if pages > 0 {
		d.addMissing(pages)
		d.damaged.add(Range{d.nextAt, page.Size})
		d.owed += pages * page.Size
	}
}

// addPages enters pages in order. blame has their damage counted against their inputs.
func (d *decoder) addPages(states []page.State, blame bool) {
	loose := d.loose()
	for _, s := range states {
		if !s.Found() {
			d.owe(1)
			continue
		}
		d.Pages++
		if s.Damaged && (blame || len(d.src.Inputs) == 1) {
			d.input(d.src.Find(s.At+int64(s.From))).damaged++
		}
		if s.Damaged || !loose && s.At != d.nextAt && s.At != d.nextAt+d.owed {
			d.DamagedPages++
			d.damaged.add(Range{max(s.At, 0), page.Size})
		}
		if d.highAt = max(d.highAt, d.nextAt); !loose {
			d.damaged.add(Range{d.highAt, s.At - d.highAt}) // what lies in between is no page
		}
		d.nextAt, d.owed, d.cutShort = s.At+page.Size, 0, s.To < page.Size
	}
}

// closeBooks enters the end of the input.
func (d *decoder) closeBooks() {
	d.closed, d.EndLost = true, !d.endKnown
	size := d.src.Size()
	if !d.sawLast {
		d.addMissing(leastPages)
		d.owed += leastPages * page.Size
	}
	if d.EndLost {
		d.Margin = 1
	}
	end, own := d.nextAt+d.owed, d.Pages*page.Size
	switch {
	case d.loose():
		d.Truncated = (d.owed > 0 || d.cutShort) && size < own
	case d.owed == 0 && size > max(end, d.highAt) && size%512 == 0 && d.chosen.Latest < end:
		d.TrailingBytes = size - end
	default:
		d.Truncated = size < end && size < own
		d.damaged.add(Range{min(d.nextAt, size), max(end, size) - min(d.nextAt, size)})
	}
}
