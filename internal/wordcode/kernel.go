package wordcode

import (
	"math"
	"slices"
	"sync"
)

// A kernel is a way to process groups. All give identical results.
type kernel string

const generic kernel = "generic"

// bestKernel is the fastest kernel that this processor runs correctly. Nothing
// reads back what an encoder writes, so a vector kernel must first match its
// plain twin here, on the machine that will use it.
var bestKernel = sync.OnceValue(func() kernel {
	for _, k := range vectorKernels() {
		if Standard().agreesWithGeneric(k) {
			return k
		}
	}
	return generic
})

// vectorConstants holds each constant of the kernels once for every lane. The
// generator in tools/asmgen knows the order of the rows.
type vectorConstants [21][GroupBlocks]uint32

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

// agreesWithGeneric runs k on a few groups, some of their blocks damaged.
func (c *Code) agreesWithGeneric(k kernel) bool {
	const groups = 4
	data, state := make([]byte, groups*GroupSize), uint32(1)
	for i := range data {
		state = state*1664525 + 1013904223
		data[i] = byte(state >> 24)
	}
	run := func(k kernel) (out []byte, bad [groups]uint16) {
		out = make([]byte, groups*(Words*PlaneSize+GroupSize))
		var planes Planes
		for w := range planes {
			planes[w] = out[w*groups*PlaneSize:]
		}
		c.encodeWith(k, &planes, data)
		for w := range planes {
			planes[w][37*w] ^= 1
		}
		c.checkWith(k, out[Words*groups*PlaneSize:], bad[:], &planes)
		return out, bad
	}
	got, gotBad := run(k)
	want, wantBad := run(generic)
	return slices.Equal(got, want) && gotBad == wantBad
}
