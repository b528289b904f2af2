// Package buffer allocates, copies and compares large byte slices.
package buffer

// hugePage is the size of a huge page where the system has them.
const hugePage = 2 << 20

// Grow returns b with its contents and a capacity of at least n. Memory that is
// never touched costs nothing, so callers ask once for all that they may need.
func Grow(b []byte, n int) []byte {
	if cap(b) >= n {
		return b
	}
	grown := make([]byte, n)
	if n >= 2*hugePage {
		preferHugePages(grown)
	}
	return grown[:copy(grown, b)]
}

// Roomy returns n with enough added for the segments after the first, which are
// a little larger. A second buffer for them would double the memory in use.
func Roomy(n int) int { return n + n/32 }

// Sized returns a slice of length n with any contents, reusing b if it can.
func Sized(b []byte, n int) []byte {
	if cap(b) < n {
		b = Grow(nil, Roomy(n))
	}
	return b[:n]
}
