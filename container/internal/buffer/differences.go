package buffer

import (
	"encoding/binary"
	"math/bits"
)

func differencesGeneric(a, b []byte) (wrongBytes, wrongBits int) {
	const low7 = 0x7f7f7f7f7f7f7f7f
	for ; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
		x := binary.LittleEndian.Uint64(a) ^ binary.LittleEndian.Uint64(b)
		wrongBytes += bits.OnesCount64((x&low7 + low7 | x) &^ low7)
		wrongBits += bits.OnesCount64(x)
	}
	for i := range a {
		n := bits.OnesCount8(a[i] ^ b[i])
		wrongBytes, wrongBits = wrongBytes+min(n, 1), wrongBits+n
	}
	return wrongBytes, wrongBits
}
