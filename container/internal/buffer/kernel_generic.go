//go:build !amd64 || purego

package buffer

// Stream is copy, for slices that do not overlap and a dst that will not be read soon.
func Stream(dst, src []byte) int { return copy(dst, src) }

// Differences counts the bytes and bits in which two slices of one length differ.
func Differences(a, b []byte) (bytes, bits int) { return differencesGeneric(a, b) }
