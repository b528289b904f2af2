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

func TestKernelsMatchGeneric(t *testing.T) {
	if list := vectorKernels(); len(list) > 0 && bestKernel() != list[0] {
		t.Errorf("kernel %s failed its start-up check", list[0])
	}
	t.Logf("vector kernels on this processor: %v", vectorKernels())
	const groups = 4000
	rng := rand.New(rand.NewPCG(1, 2))
	data := make([]byte, groups*GroupSize)
	for i := range groups * GroupBlocks {
		hardSymbols(rng).Put(data[i/GroupBlocks*GroupSize:], i%GroupBlocks)
	}
	for _, c := range []*Code{Standard(), golden()} {
		want := newPlanes(groups)
		c.encodeGeneric(want, data)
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

		for _, k := range append(vectorKernels(), generic) {
			got, gotData, gotBad := newPlanes(groups), make([]byte, len(data)), make([]uint16, groups)
			c.encodeWith(k, got, data)
			if !slices.EqualFunc(got[:], want[:], bytes.Equal) {
				t.Errorf("%s encodes differently", k)
			}
			c.checkWith(k, gotData, gotBad, got)
			if !bytes.Equal(gotData, data) || slices.Max(gotBad) != 0 {
				t.Errorf("%s does not round-trip", k)
			}
			c.checkWith(k, gotData, gotBad, damaged)
			if !bytes.Equal(gotData, wantData) || !slices.Equal(gotBad, wantBad) {
				t.Errorf("%s checks damaged blocks differently", k)
			}
		}
	}
}

func BenchmarkKernel(b *testing.B) {
	const groups = 63
	c, data, planes, bad := Standard(), make([]byte, groups*GroupSize), newPlanes(groups), make([]uint16, groups)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	c.EncodeGroups(planes, data)
	for _, k := range append(vectorKernels(), generic) {
		b.Run("encode/"+string(k), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				c.encodeWith(k, planes, data)
			}
		})
		b.Run("check/"+string(k), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				c.checkWith(k, data, bad, planes)
			}
		})
	}
}
