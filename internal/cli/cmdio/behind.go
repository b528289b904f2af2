package cmdio

import (
	"os"
	"sync/atomic"
)

// behindStep is how much is written between two nudges.
const behindStep = 8 << 20

// A writeBehind has the disk work while the output is still being made, so that less
// is left for the sync at the end. The kernel would wait until much more is dirty.
type writeBehind struct {
	pending int64
	busy    atomic.Bool
}

// wrote notes n more bytes, at any offset of file.
func (w *writeBehind) wrote(file *os.File, n int) {
	if w.pending += int64(n); w.pending >= behindStep && w.busy.CompareAndSwap(false, true) {
		w.pending = 0
		go func() { // it may wait for room in the disk's queue
			defer w.busy.Store(false)
			startWriteback(file)
		}()
	}
}
