package block

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"testing"

	"github.com/unimod-go/unimod/container/internal/shard"
)

const testSeed = 0xfffffffa // wraps within a page

// A page is some shards, before and after Pack. No slice has spare capacity.
type page struct{ data, pad, stored []byte }

func random(rng *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(rng.Uint32())
	}
	return b
}

func newPage(rng *rand.Rand, shards int) page {
	p := page{random(rng, shards*shard.DataSize), random(rng, shards*shard.Size), make([]byte, shards*ShardSize)}
	Pack(p.stored, p.data, p.pad, testSeed)
	return p
}

func TestPackMatchesTheFormatDocument(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range maxShards + 1 {
		p, plain := newPage(rng, n), make([]byte, n*shard.Size)
		shard.Pack(plain, p.data, p.pad, testSeed)
		var want []byte
		for ; len(plain) > 0; plain = plain[12:] {
			var e [4]int64
			for i := range e {
				e[i] = int64(plain[3*i]) | int64(plain[3*i+1])<<8 | int64(plain[3*i+2])<<16
			}
			for _, c := range []int64{149*e[0] + 96*e[1], 96*e[0] + 53*e[1], 149*e[2] + 96*e[3], 96*e[2] + 53*e[3]} {
				want = binary.LittleEndian.AppendUint32(want, uint32(c))
			}
			want = binary.LittleEndian.AppendUint16(want, uint16((e[0]*e[3]-e[1]*e[2])>>16))
		}
		got := make([]byte, len(p.data))
		if !bytes.Equal(p.stored, want) || Unpack(got, want, p.pad, testSeed) != 0 || !bytes.Equal(got, p.data) {
			t.Fatalf("%d shards differ from the definition, or do not come back", n)
		}
	}
}

func TestUnpackNoticesEveryBit(t *testing.T) {
	p := newPage(rand.New(rand.NewPCG(1, 2)), 3)
	got := make([]byte, len(p.data))
	for bit := range 8 * len(p.stored) {
		p.stored[bit/8] ^= 1 << (bit % 8)
		if bad := Unpack(got, p.stored, p.pad, testSeed); bad != 1<<(bit/8/ShardSize) {
			t.Fatalf("bit %d gives the mask %b", bit, bad)
		}
		p.stored[bit/8] ^= 1 << (bit % 8)
	}
	if bad := Unpack(got, p.stored, p.pad, testSeed+1); bad != 7 {
		t.Errorf("moved shards give the mask %b", bad)
	}
}

func TestKernelsMatchGeneric(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	if list := vectorKernels(); len(list) > 0 && bestKernel() != list[0] {
		t.Errorf("kernel %d failed its self-check", list[0])
	}
	for _, k := range vectorKernels() {
		for round := range 300 {
			n := round % (maxShards + 1)
			size := n * shard.Size
			plain := random(rng, size+spill)
			if round%4 == 0 { // the extreme symbols
				for i := range size {
					plain[i] = -(plain[i/3*3] & 1)
				}
			}
			// What follows each output must stay as it is.
			got, want := bytes.Repeat([]byte{7}, n*ShardSize+64), bytes.Repeat([]byte{7}, n*ShardSize+64)
			k.encode(got[:n*ShardSize], plain)
			generic.encode(want[:n*ShardSize], plain)
			if !bytes.Equal(got, want) {
				t.Fatalf("kernel %d encodes %d shards differently", k, n)
			}
			for range 8 * n {
				got[rng.IntN(n*ShardSize)] ^= 1 << rng.IntN(8)
			}
			fast, slow := bytes.Repeat([]byte{7}, size+64), bytes.Repeat([]byte{7}, size+64)
			var faults, wantFaults [maxShards + 1]uint16
			k.decode(fast, got, faults[:n])
			generic.decode(slow, got, wantFaults[:n])
			copy(fast[size:size+spill], slow[size:])
			if faults != wantFaults || !bytes.Equal(fast, slow) {
				t.Fatalf("kernel %d decodes %d shards differently: faults %x, want %x", k, n, faults, wantFaults)
			}
		}
	}
}

func TestSiftKernelMatchesGeneric(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	for range 1000 {
		var got, want tripleSet
		c, sheaves := rng.Uint64(), triples()[rng.IntN(modulus/2)].sheaves[:1+rng.IntN(maxSheaves)]
		bestKernel().sift(&got, sheaves, c)
		if siftGeneric(&want, sheaves, c); got != want {
			t.Fatalf("row %x: got %x, want %x", c, got, want)
		}
	}
}

func BenchmarkPage(b *testing.B) {
	p := newPage(rand.New(rand.NewPCG(1, 4)), maxShards)
	for name, f := range map[string]func(){
		"pack":   func() { Pack(p.stored, p.data, p.pad, testSeed) },
		"unpack": func() { Unpack(p.data, p.stored, p.pad, testSeed) },
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(p.data)))
			for b.Loop() {
				f()
			}
		})
	}
}
