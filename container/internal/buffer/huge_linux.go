package buffer

import "golang.org/x/sys/unix"

// preferHugePages spares the first pass over b nearly all of its page faults.
// Go starts a large slice on a page boundary, as the call requires.
func preferHugePages(b []byte) {
	_ = unix.Madvise(b, unix.MADV_HUGEPAGE) // only a hint
}
