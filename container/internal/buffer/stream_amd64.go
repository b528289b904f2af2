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
