package message

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/wire"
)

// Every block of a message has the pattern, so each message is 10,000 trials.
// Wrong entries have a flipped bit, a garbled run of low bits, or any value.
func TestEveryPatternInEveryBlock(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(800)) // big integers leave much garbage
	const sentence = "It was a bright morning, and the library had not yet opened; 12 people stood waiting in the rain.\n"
	blocks := trials(10_000) / stride(2)
	size := 12 * blocks
	for i, pattern := range unimod.Patterns() {
		for j, plain := range [][]byte{
			randomBytes(i, size),
			bytes.Repeat([]byte(sentence), size/len(sentence)+1)[:size],
			bytes.Repeat([]byte{"\x00\xff A\x80"[i%5]}, size),
		} {
			seed := 3*i + j
			key, rng := defaultKey(seed), rand.New(seeded(seed))
			msg := encrypted(plain, key, Options{})
			for n := range blocks {
				block, how := msg[headerBytes+n*blockBytes+n/wire.GroupBlocks*trailerBytes:], rng.IntN(3)
				for e := range 4 {
					noise := [3]uint64{1 << rng.IntN(64), rng.Uint64()>>rng.IntN(64) | 1, rng.Uint64()}[how]
					if pattern&(unimod.C11<<e) != 0 {
						binary.LittleEndian.PutUint64(block[8*e:], binary.LittleEndian.Uint64(block[8*e:])^noise)
					}
				}
			}
			what := fmt.Sprintf("%v wrong in %s data", pattern, []string{"random", "text", "constant"}[j])
			if r := wantExact(t, what, msg, key, plain); r.Corrected != int64(blocks) || r.Corrections[7] != (Correction{7, pattern}) {
				t.Errorf("%s: %d blocks were corrected, beginning with %v", what, r.Corrected, r.Corrections[:8])
			}
		}
	}
}
