package buffer

import (
	"bytes"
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
