package message

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unimod-go/unimod"
)

// maul applies one kind of damage at a random place.
func maul(rng *rand.Rand, msg []byte) []byte {
	at := rng.IntN(len(msg))
	run := msg[at:min(at+1<<rng.IntN(rng.IntN(18)+1), len(msg))]
	switch rng.IntN(7) {
	case 0:
		clear(run)
	case 1:
		copy(run, randomBytes(at, len(run)))
	case 2:
		return slices.Concat(msg[:at], run, msg[at:])
	case 3:
		return slices.Concat(msg[:at], msg[at+len(run):], []byte{0})
	default:
		msg[at] ^= 1 << rng.IntN(8)
	}
	return msg
}

// Any mix of damage gives the exact plaintext, or an error and a true prefix.
func TestMixedDamage(t *testing.T) {
	keys, outcomes := []*unimod.Key{defaultKey(1), must(unimod.Golden(10))}, map[bool]int{}
	for seed := range max(trials(100), 6) {
		rng, key, format := rand.New(seeded(seed)), keys[seed%2], formats()[seed/2%2]
		size := rng.IntN(300)
		if seed%20 == 0 {
			size = rng.IntN(3 * groupPlain)
		}
		plain := randomBytes(seed, size)
		msg := encrypted(plain, key, Options{Format: format})
		for range 1 + rng.IntN(4) {
			msg = maul(rng, msg)
		}
		var rescued bytes.Buffer
		got, _, err := decrypted(msg, key)
		r, salvageErr := Salvage(t.Context(), &rescued, bytes.NewReader(msg), key)
		if !bytes.HasPrefix(plain, got) || err == nil && len(got) != len(plain) || errors.Is(err, ErrDamaged) != errors.Is(salvageErr, ErrDamaged) {
			t.Fatalf("seed %d: %d bytes of %d, and the errors %v and %v", seed, len(got), len(plain), err, salvageErr)
		}
		// Outside its listed spans, what was salvaged is right.
		want := append(slices.Clone(plain), make([]byte, rescued.Len())...)[:rescued.Len()]
		for _, s := range slices.Concat(r.Lost, r.Unconfirmed) {
			copy(want[s.Offset:s.Offset+s.Length], rescued.Bytes()[s.Offset:])
		}
		if !bytes.Equal(rescued.Bytes(), want) {
			t.Fatalf("seed %d: wrong bytes outside %v and %v", seed, r.Lost, r.Unconfirmed)
		}
		outcomes[err == nil]++
	}
	t.Log(outcomes[true], "exact,", outcomes[false], "refused")
	if len(outcomes) != 2 {
		t.Error("the damage did not fall on both sides of the limit")
	}
}
