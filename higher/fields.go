package higher

import (
	"fmt"
	"math/bits"
	"strings"
)

// Fields is a set of the fields of a Block. Rows and columns count from 0.
type Fields struct {
	// Entries[i] has bit j set for the entry in row i and column j.
	Entries [MaxOrder]uint8
	Det     bool
	// Ratios has bit i set for Block.Ratios[i].
	Ratios uint8
}

// Len returns the number of fields in f.
func (f Fields) Len() int {
	n := bits.OnesCount8(f.Ratios)
	for _, row := range f.Entries {
		n += bits.OnesCount8(row)
	}
	if f.Det {
		n++
	}
	return n
}

// Has reports whether f holds the entry in the given row and column.
func (f Fields) Has(row, column int) bool { return f.Entries[row]>>column&1 == 1 }

// Names returns the name of each field in f: c11, c12 and so on, det, and then
// ratio2 for c21/c11, ratio3 for c31/c11 and so on.
func (f Fields) Names() []string {
	names := []string{}
	for i := range MaxOrder * MaxOrder {
		if f.Has(i/MaxOrder, i%MaxOrder) {
			names = append(names, fmt.Sprintf("c%d%d", i/MaxOrder+1, i%MaxOrder+1))
		}
	}
	if f.Det {
		names = append(names, "det")
	}
	for i := range MaxOrder - 1 {
		if f.Ratios>>i&1 == 1 {
			names = append(names, fmt.Sprintf("ratio%d", i+2))
		}
	}
	return names
}

// String returns the names joined by commas.
func (f Fields) String() string { return strings.Join(f.Names(), ",") }
