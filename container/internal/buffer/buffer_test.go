package buffer

import (
	"bytes"
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestStreamMatchesCopy(t *testing.T) {
	src := make([]byte, 9000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(src)
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		got, want := make([]byte, len(src)), make([]byte, len(src))
		at, end, from := rng.IntN(130), 4000+rng.IntN(4000), src[rng.IntN(130):4000+rng.IntN(4000)]
		if Stream(got[at:end], from) != copy(want[at:end], from) || !bytes.Equal(got, want) {
			t.Fatalf("%d bytes into [%d:%d] differ from copy", len(from), at, end)
		}
	}
}

func TestGrowKeepsTheContents(t *testing.T) {
	b := Grow([]byte("kept"), 3*hugePage)
	if string(b) != "kept" || cap(b) < 3*hugePage {
		t.Errorf("got %q with capacity %d", b, cap(b))
	}
	if again := Sized(b, 100); len(again) != 100 || &again[0] != &b[0] {
		t.Error("Sized did not reuse a slice that was large enough")
	}
}

func TestDifferencesMatchesACount(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := range 300 {
		a, b := make([]byte, n), make([]byte, n)
		var want [2]int
		for i := range a {
			x := byte(rng.IntN(256) * rng.IntN(2))
			a[i] = byte(rng.IntN(256))
			b[i], want = a[i]^x, [2]int{want[0] + min(int(x), 1), want[1] + bits.OnesCount8(x)}
		}
		for _, f := range []func(a, b []byte) (int, int){Differences, differencesGeneric} {
			if wrongBytes, wrongBits := f(a, b); [2]int{wrongBytes, wrongBits} != want {
				t.Fatalf("%d bytes: got %d and %d, want %v", n, wrongBytes, wrongBits, want)
			}
		}
	}
}
