package main

import (
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod/internal/header"
)

// yieldsTo reports whether a rival may rightly be taken for the container that is meant:
// it starts an input, or less than a quarter of the sample's pages can still be told.
// This is judged from the bytes alone, not by the code under test.
func (t *trial) yieldsTo(rival *sample) bool {
	inputs, slack := t.inputs, 8
	if t.beforeText != nil {
		inputs, slack = t.beforeText, 0 // a conversion is undone only in a whole mark
	}
	own := map[int]bool{}
	for _, in := range inputs {
		first := true
		for b := in.bytes; len(b) >= header.Size; b = b[1:] {
			if distance(b, t.stored[:8]) > slack {
				continue
			}
			if page := t.pageOf(b); page >= 0 {
				own[page], first = true, false
			} else if first && rival.pageOf(b) >= 0 {
				return true
			}
		}
	}
	return 4*len(own) < len(t.stored)/sector
}

// pageOf returns the page whose header b starts with, but for a few bits, or -1.
func (s *sample) pageOf(b []byte) int {
	return slices.IndexFunc(slices.Collect(slices.Chunk(s.stored, sector)), func(page []byte) bool {
		return distance(b, page[:header.Size]) <= 8
	})
}

// distance counts the bits in which the start of b differs from want.
func distance(b, want []byte) (n int) {
	for i := range want {
		n += bits.OnesCount8(b[i] ^ want[i])
	}
	return n
}
