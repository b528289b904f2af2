package block

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestRoundTrip(t *testing.T) {
	data, pad, stored, got := make([]byte, 14*188), make([]byte, 14*192), make([]byte, 14*ShardSize), make([]byte, 14*188)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	Pack(stored, data, pad, 5)
	stored[300] ^= 4
	if Unpack(got, stored, pad, 5) != 2 || Correct(got, stored, pad, 5, 2, false) != 2 || !bytes.Equal(got, data) {
		t.Error("one flip was not found and corrected")
	}
}
