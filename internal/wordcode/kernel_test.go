package wordcode

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func newPlanes(groups int) *Planes {
	var p Planes
	for w := range p {
		p[w] = make([]byte, groups*PlaneSize)
	}
	return &p
}

// hardSymbols favours the values that stress a kernel: zeros, extremes, small
// numbers, and equal rows, whose ratio falls just short of a whole number.
func hardSymbols(rng *rand.Rand) Symbols {
	var p [4]uint32
	for i := range p {
		p[i] = [...]uint32{0, 1, maxSymbol, rng.Uint32() >> 8 >> rng.IntN(24), rng.Uint32() >> 8, rng.Uint32() >> 8}[rng.IntN(6)]
	}
	if rng.IntN(4) == 0 {
		shift := rng.IntN(3)
		p[2], p[3] = p[0]>>shift, p[1]>>shift
	}
	return Symbols{p[0], p[1], p[2], p[3]}
}

func TestKernelMatchesGeneric(t *testing.T) {
	const groups = 4000
	rng := rand.New(rand.NewPCG(1, 2))
	data := make([]byte, groups*GroupSize)
	for i := range groups * GroupBlocks {
		hardSymbols(rng).Put(data[i/GroupBlocks*GroupSize:], i%GroupBlocks)
	}
	for _, c := range []*Code{Standard(), golden()} {
		want := newPlanes(groups)
		c.EncodeGroups(want, data)
		damaged, wantBad := newPlanes(groups), make([]uint16, groups)
		for i := range groups * GroupBlocks {
			var b Block
			want.Load(&b, i)
			if rng.IntN(3) == 0 {
				b[rng.IntN(Words)] ^= 1 << rng.IntN(32)
			}
			damaged.Store(&b, i)
		}
		wantData := make([]byte, len(data))
		c.checkGeneric(wantData, wantBad, damaged)

		gotData, gotBad := make([]byte, len(data)), make([]uint16, groups)
		c.CheckGroups(gotData, gotBad, want)
		if !bytes.Equal(gotData, data) || slices.Max(gotBad) != 0 {
			t.Error("intact blocks do not round-trip")
		}
		c.CheckGroups(gotData, gotBad, damaged)
		if !bytes.Equal(gotData, wantData) || !slices.Equal(gotBad, wantBad) {
			t.Error("the kernel checks damaged blocks differently")
		}
	}
}

func BenchmarkKernel(b *testing.B) {
	const groups = 63
	c, data, planes, bad := Standard(), make([]byte, groups*GroupSize), newPlanes(groups), make([]uint16, groups)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	c.EncodeGroups(planes, data)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		c.CheckGroups(data, bad, planes)
	}
}
