package container

import (
	"cmp"
	"slices"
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

// list returns a sorted copy, which is never nil.
func (s *rangeSet) list() []Range {
	s.tidy()
	return append([]Range{}, s.ranges...)
}
