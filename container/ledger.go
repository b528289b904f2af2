package container

import (
	"cmp"
	"slices"

	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/container/internal/v1/page"
	"github.com/unimod-go/unimod/container/internal/v1/segment"
)

// A rangeSet is a bounded list of ranges. When it is full it merges the nearest
// neighbours, so it may cover more than was added but never less.
type rangeSet struct {
	ranges []Range
	limit  int
	gap    int64 // ranges at most this far apart are merged
}

func (s *rangeSet) add(r Range) {
	if r.Length <= 0 {
		return
	}
	if n := len(s.ranges); n > 0 && r.Offset >= s.ranges[n-1].Offset && s.merge(&s.ranges[n-1], r) {
		return
	}
	if s.ranges = append(s.ranges, r); len(s.ranges) > s.limit {
		for s.tidy(); len(s.ranges) > s.limit*3/4; s.tidy() {
			s.gap = 2*s.gap + 256
		}
	}
}

// merge extends a over b, which does not start before it, if they are near.
func (s *rangeSet) merge(a *Range, b Range) bool {
	if b.Offset > a.end()+s.gap {
		return false
	}
	a.Length = max(a.end(), b.end()) - a.Offset
	return true
}

func (s *rangeSet) tidy() {
	slices.SortFunc(s.ranges, func(a, b Range) int { return cmp.Compare(a.Offset, b.Offset) })
	merged := s.ranges[:0]
	for _, r := range s.ranges {
		if len(merged) == 0 || !s.merge(&merged[len(merged)-1], r) {
			merged = append(merged, r)
		}
	}
	s.ranges = merged
}

// dropBelow removes the offsets below end, unless nothing would be left.
func (s *rangeSet) dropBelow(end int64) bool {
	s.tidy()
	i := slices.IndexFunc(s.ranges, func(r Range) bool { return r.end() > end })
	if i < 0 {
		return false
	}
	s.ranges = s.ranges[i:]
	start := max(s.ranges[0].Offset, end)
	s.ranges[0] = Range{start, s.ranges[0].end() - start}
	return true
}

// list returns a sorted copy, which is never nil.
func (s *rangeSet) list() []Range {
	s.tidy()
	return append([]Range{}, s.ranges...)
}

// A ledger builds a Report from the segments as they are read.
type ledger struct {
	Report
	damaged, lost rangeSet
	next          int64 // the stored offset at which the next page should lie
	owed          int64 // the size of the pages missing since then
	high          int64 // the end of the furthest page so far
	finished      bool
	ended         bool // the last segment has been seen
}

func newLedger() ledger {
	return ledger{damaged: rangeSet{limit: 1 << 12}, lost: rangeSet{limit: 1 << 16}}
}

// add records a segment, and any that are missing before it.
func (l *ledger) add(f *page.Found, r *segment.Result) {
	if l.Segments == 0 {
		l.Version, l.DataShards, l.ParityShards, l.Tolerance = page.Version, f.Data, f.Parity, int64(f.Tolerance())
		if f.Compact {
			l.Profile = Compact
		}
	}
	l.Segments++
	l.Tolerance = min(l.Tolerance, int64(f.Tolerance()))
	l.Margin = max(l.Margin, r.Margin)
	l.WrongBytes += r.WrongBytes
	l.WrongBits += r.WrongBits

	if missing := f.Offset - l.Size; missing > 0 {
		l.lost.add(Range{l.Size, missing})
		// The pages that the content alone would fill are a lower bound.
		l.addMissing(missing / (page.StripeShards * shard.DataSize) * int64(f.StripePages()))
		l.Margin = 1
	}
	for _, s := range r.Lost {
		l.lost.add(Range{f.Offset + int64(s.Offset), int64(s.Length)})
	}
	l.Size, l.ended = f.End(), f.Last && (r.Recovered || f.Length > 0)
	if len(f.Copies) == 0 {
		l.addMissing(int64(f.Pages()))
		l.damaged.add(Range{l.next, f.Start + int64(f.StoredSize()) - l.next})
		l.next = f.Start + int64(f.StoredSize())
	}
	l.addPages(f.Copies, r.Pages)
}

func (l *ledger) addMissing(pages int64) {
	l.Pages += pages
	l.MissingPages += pages
	l.DamagedPages += pages
}

func (l *ledger) addPages(copies []page.Copy, damaged []bool) {
	for i, c := range copies {
		if c.Bytes == nil {
			// Deleted pages take no room, so they all show at one place. Those past
			// the end of the file are added when that is known.
			l.addMissing(1)
			l.damaged.add(Range{l.next, page.Size})
			l.owed += page.Size
			continue
		}
		l.Pages++
		if damaged[i] || c.Offset != l.next && c.Offset != l.next+l.owed {
			l.DamagedPages++
			l.damaged.add(Range{max(c.Offset, 0), page.Size})
		}
		l.high = max(l.high, l.next)
		l.damaged.add(Range{l.high, c.Offset - l.high}) // what lies in between is no page
		l.next, l.owed = c.Offset+page.Size, 0
	}
}

// finish records the end of the stream.
func (l *ledger) finish(size, boundary int64) {
	if l.finished {
		return
	}
	l.finished = true
	l.EndLost, l.SecondContainer = !l.ended, boundary
	end := l.next + l.owed
	if l.EndLost {
		least := int64(Options{Profile: l.Profile}.shape(0, 0).Pages())
		if l.Segments == 0 {
			least = int64(Options{Profile: Compact}.shape(0, 0).Pages())
		}
		l.addMissing(least)
		end += least * page.Size
		l.Margin = 1
	}
	l.Truncated = size < end && size < l.Pages*page.Size
	l.damaged.add(Range{min(l.next, size), max(end, size) - min(l.next, size)})
}

func (l *ledger) report(f *page.Finder) Report {
	r := l.Report
	r.StoredSize, r.UnreadableBytes, r.ExpectedSize = f.Size(), f.Unreadable(), l.Pages*page.Size
	r.Damaged, r.Lost = l.damaged.list(), l.lost.list()
	return r
}
