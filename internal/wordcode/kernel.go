package wordcode

import (
	"math"
	"slices"
)

// vectorConstants holds each constant of the kernel once for every lane. The
// generator in tools/asmgen knows the order of the rows.
type vectorConstants [21][8]uint32

func newVectorConstants(c *Code) (v vectorConstants) {
	fixed := []uint32{
		maxSymbol, 1<<(detBits-32) - 1, 1, 1 << ratioBits,
		math.Float32bits(1), math.Float32bits(1 << ratioBits), math.Float32bits(1 << 32),
	}
	for i, x := range slices.Concat(fixed, c.m[:], c.inverse[:], planeMask[:]) {
		for lane := range v[i] {
			v[i][lane] = x
		}
	}
	return v
}
