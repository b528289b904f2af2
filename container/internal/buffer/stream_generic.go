//go:build !amd64 || purego

package buffer

// Stream is copy, for slices that do not overlap and a dst that will not be read soon.
func Stream(dst, src []byte) int { return copy(dst, src) }
