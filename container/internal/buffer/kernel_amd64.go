//go:build !purego

package buffer

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Stream is copy, for slices that do not overlap and a dst that will not be read
// soon. It does not first fetch the lines that it overwrites.
func Stream(dst, src []byte) int {
	const line = 64
	n := min(len(dst), len(src))
	if n < 64*line || !cpu.X86.HasAVX2 {
		return copy(dst, src)
	}
	head := int(-uintptr(unsafe.Pointer(&dst[0])) % line)
	lines := (n - head) / line
	copy(dst[:head], src)
	streamAVX2(&dst[head], &src[head], lines)
	copy(dst[head+lines*line:], src[head+lines*line:])
	return n
}

// Differences counts the bytes and bits in which two slices of one length differ.
func Differences(a, b []byte) (bytes, bits int) {
	const vector = 32
	n := len(a) / vector * vector
	if n == 0 || !cpu.X86.HasAVX2 || !cpu.X86.HasPOPCNT {
		return differencesGeneric(a, b)
	}
	bytes, bits = differencesGeneric(a[n:], b[n:])
	same, more := differencesAVX2(&a[0], &b[0], n/vector)
	return bytes + n - same, bits + more
}
