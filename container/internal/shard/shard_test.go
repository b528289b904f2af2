package shard

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func random(seed byte, n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

func TestKernelMatchesGeneric(t *testing.T) {
	for n := range 65 {
		data, pad, seed := random(byte(n), n*DataSize), random(99, n*Size), uint32(0xffffffe0)
		got, want := make([]byte, n*Size), make([]byte, n*Size)
		Pack(got, data, pad, seed)
		packGeneric(want, data, pad, seed)
		if !bytes.Equal(got, want) {
			t.Fatalf("%d shards pack differently", n)
		}
		var wantBad uint64
		for i := n % 3; i < n; i += 3 {
			got[i*Size+(n*7+i)%Size] ^= 0x10
			wantBad |= 1 << i
		}
		fast, plain := make([]byte, len(data)), make([]byte, len(data))
		if a, b := Unpack(fast, got, pad, seed), unpackGeneric(plain, got, pad, seed); a != wantBad || b != wantBad || !bytes.Equal(fast, plain) {
			t.Fatalf("%d shards: bad masks %x and %x, want %x, or the data differs", n, a, b, wantBad)
		}
		if Unpack(fast, want, pad, seed) != 0 || !bytes.Equal(fast, data) {
			t.Fatalf("%d shards do not round-trip", n)
		}
	}
}

func TestMovedAndZeroedShardsFail(t *testing.T) {
	data, pad, stored := make([]byte, DataSize), random(1, Size), make([]byte, Size)
	if Unpack(data, stored, pad, 7) == 0 {
		t.Error("a zeroed shard passed")
	}
	Pack(stored, data, pad, 7)
	if Unpack(data, stored, pad, 8) == 0 {
		t.Error("a shard passed at another position")
	}
}

func TestMendFixesEveryBitAndNoPair(t *testing.T) {
	data, pad, stored, got := random(1, DataSize), random(2, Size), make([]byte, Size), make([]byte, DataSize)
	Pack(stored, data, pad, 7)
	for bit := range 8 * Size {
		damaged := bytes.Clone(stored)
		damaged[bit/8] ^= 1 << (bit % 8)
		if !Mend(got, damaged, pad, 7) || !bytes.Equal(got, data) {
			t.Fatalf("bit %d was not mended", bit)
		}
		damaged[(bit/8+1+bit%100)%Size] ^= 1
		if Mend(got, damaged, pad, 7) {
			t.Fatalf("two flips, one at bit %d, passed for one", bit)
		}
	}
}

func BenchmarkPack(b *testing.B) {
	data, pad, stored := random(1, 63*DataSize), random(2, 63*Size), make([]byte, 63*Size)
	for name, f := range map[string]func(){
		"pack":           func() { Pack(stored, data, pad, 0) },
		"pack/generic":   func() { packGeneric(stored, data, pad, 0) },
		"unpack":         func() { Unpack(data, stored, pad, 0) },
		"unpack/generic": func() { unpackGeneric(data, stored, pad, 0) },
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				f()
			}
		})
	}
}
