//go:build !purego

package outer

func haveKernels() bool { return true }

// split copies a strip of each row to nibbles: its low halves, and then its high ones.
//
//go:noescape
func split(nibbles, table *byte, rows *int, count int)

// combine writes a strip of four rows, each a weighted sum of the count strips in nibbles.
//
//go:noescape
func combine(table *byte, rows *int, nibbles, products *byte, weights *uint64, points *byte, count int)
