package unimod

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
)

func seeded(seed int) *rand.ChaCha8 { return rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}) }

func TestGenerateKeySizes(t *testing.T) {
	for _, family := range []Family{FamilyUnimodular, FamilyGolden, FamilyKGolden} {
		for _, bits := range []int{8, 9, 10, 13, 24, 38, 39, 40, 64, 256, 1000, MaxKeyBits} {
			if bits > 1000 && testing.Short() {
				continue
			}
			key, err := GenerateKey(seeded(bits), family, bits)
			if err != nil {
				t.Fatalf("%s, %d bits: %v", family, bits, err)
			}
			if got := key.Bits(); got > bits || got < bits/2 || family == FamilyUnimodular && got != bits {
				t.Errorf("%s, %d bits: the key has %d", family, bits, got)
			}
			if back := must(ParseKey(must(key.MarshalText()))); !back.Equivalent(key) {
				t.Errorf("%s, %d bits: the key file gives another key", family, bits)
			}
		}
	}
}

func TestDefaultKeys(t *testing.T) {
	symbols, perms, n := NewRange(1, 1<<24), map[Permutation]bool{}, trials(300)
	for seed := range n {
		key := must(GenerateKey(seeded(seed), FamilyUnimodular, 0))
		if r := key.EntryRange(0, symbols); r.Min.Sign() <= 0 || !r.Max.IsUint64() {
			t.Fatalf("Mn %v: entries span %v, which is not a machine word", key.Mn(), r)
		}
		if !key.AlwaysCorrectsOne(symbols, RatioDigits) {
			t.Fatalf("Mn %v has no guarantee", key.Mn())
		}
		perms[key.Permutation()] = true
	}
	if n >= 300 && len(perms) != 24 {
		t.Errorf("saw %d of the 24 permutations", len(perms))
	}
}

func TestGenerateKeyRefusals(t *testing.T) {
	for _, bits := range []int{-1, MinKeyBits - 1, MaxKeyBits + 1} {
		if _, err := GenerateKey(nil, FamilyUnimodular, bits); err == nil {
			t.Errorf("%d bits were accepted", bits)
		}
	}
	if _, err := GenerateKey(nil, "silver", 0); err == nil {
		t.Error("an unknown family was accepted")
	}
	if _, err := GenerateKey(bytes.NewReader([]byte{1}), FamilyUnimodular, 0); !errors.Is(err, io.EOF) {
		t.Errorf("with a source that runs dry: %v", err)
	}
	if a, b := must(GenerateKey(nil, FamilyUnimodular, 0)), must(GenerateKey(nil, FamilyUnimodular, 0)); a.Equivalent(b) {
		t.Error("crypto/rand gave one key twice")
	}
}
