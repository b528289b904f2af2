package outer

import (
	"slices"
	"sync"
)

const (
	stripSize = 64 // the bytes of a row that a kernel takes at a time
	groupRows = 4  // the rows that it computes together
)

// A solver computes some rows of a table as weighted sums of others. That takes
// time in proportion to the rows wanted, where the codec's transforms take the
// same for one as for all, and it needs next to no setting up.
type solver struct {
	known, wanted []int         // where each row starts, in the source and in the table
	points        []uint8       // of the known rows
	weights       []pointValues // for each wanted row, as byte offsets into products
	nibbles       []byte        // a strip of each known row, half a byte to a byte
}

// plan prepares to compute the rows in wanted from those in known, of which there
// are t.Data. The first zeros of those are taken to be zero. start says where each
// of the others lies in the source.
//
// A column is the values of a polynomial: parity row j at the point j, data row i
// at first+i, and zeros after those. Let L(x) be the product of x+v over the
// points v ≠ x whose values are not known. The product over all points but x is 1,
// so Lagrange's weight of the known x at the wanted u is L(x) / (L(u)·(x+u)).
func (s *solver) plan(t Table, known, wanted []uint8, zeros int, start func(row int) int) {
	f, first := gf(), MaxShards-MaxData(t.Parity)
	point := func(row uint8) uint8 {
		if int(row) < t.Data {
			return row + uint8(first)
		}
		return row - uint8(t.Data)
	}
	var isKnown [MaxShards]bool
	for _, row := range known {
		isKnown[point(row)] = true
	}
	logs := f.logProducts(isKnown[:first+t.Data])

	s.known, s.points = s.known[:0], s.points[:0]
	for _, row := range known[zeros:] {
		s.known, s.points = append(s.known, start(int(row))), append(s.points, point(row))
	}
	s.nibbles = sized(s.nibbles, 2*stripSize*len(s.known))
	words := int(slices.Max(s.points))/4 + 1

	n := (len(wanted) + groupRows - 1) / groupRows * groupRows
	s.wanted, s.weights = sized(s.wanted, n), sized(s.weights, n)
	for j := range n {
		row := wanted[min(j, len(wanted)-1)] // the last fills its group
		s.wanted[j] = int(row) * t.RowSize()
		f.weigh(s.weights[j][:words], &logs, point(row))
	}
}

// logProducts returns log L(x) for the first len(isKnown) points.
func (f *fieldTables) logProducts(isKnown []bool) (sums pointValues) {
	var room [MaxShards]uint8
	unknown := room[:0]
	for v, known := range isKnown {
		if !known {
			unknown = append(unknown, spreadIndex(uint8(v)))
		}
	}
	for i := uint8(0); 4*int(i) < len(isKnown); i += 2 {
		var even, odd uint64
		for _, v := range unknown {
			even += f.spread[v^i]
			odd += f.spread[v^i^1]
		}
		sums[i], sums[i+1] = even, odd
	}
	return sums
}

// weigh finds the weights for the wanted point u.
func (f *fieldTables) weigh(weights []uint64, logs *pointValues, u uint8) {
	inverse, v := uint64(2*order-logs.at(u)%order)*lanes, spreadIndex(u)
	for i := range weights {
		weights[i] = fold(fold(logs[i&63]+inverse-f.spread[v^uint8(i)])) * uint64(len(f.products[0]))
	}
}

// run computes size bytes of the wanted rows, a strip or more. The rows start
// where plan was told, in table and in source.
func (s *solver) run(table, source []byte, size int) {
	// The kernels check nothing.
	_, _ = table[slices.Max(s.wanted)+size-1], source[slices.Max(s.known)+size-1]
	products := &gf().products[0][0]
	for next := 0; next < size; next += stripSize {
		at := min(next, size-stripSize) // the last strip overlaps the one before
		split(&s.nibbles[0], &source[at], &s.known[0], len(s.known))
		for j := 0; j < len(s.wanted); j += groupRows {
			combine(&table[at], &s.wanted[j], &s.nibbles[0], products, &s.weights[j][0], &s.points[0], len(s.known))
		}
	}
}

func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// canSolve reports whether this processor has the solver's kernels and runs them
// correctly: in a small table, they must give what the tables of products do.
var canSolve = sync.OnceValue(func() bool {
	if !haveKernels() {
		return false
	}
	t := Table{Data: 3, Parity: groupRows, Columns: 1}
	t.Bytes = make([]byte, t.Rows()*t.RowSize())
	for i := range t.Bytes {
		t.Bytes[i] = byte(i * 167)
	}
	var s solver
	s.plan(t, []uint8{0, 1, 2}, []uint8{3, 4, 5, 6}, 0, t.start)
	s.run(t.Bytes, t.Bytes, t.RowSize())
	for j, row := range s.wanted {
		for at, sum := range t.Bytes[row:][:t.RowSize()] {
			for i, known := range s.known {
				b, products := t.Bytes[known+at], &gf().products[s.weights[j].at(s.points[i])/32]
				sum ^= products[b&15] ^ products[16+b>>4]
			}
			if sum != 0 {
				return false
			}
		}
	}
	return true
})
