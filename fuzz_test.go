package unimod

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
)

// TestMain seeds the property tests. The flag -rapid.seed=0 draws a new seed.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func TestStoredKeys(t *testing.T) {
	for name, want := range map[string]string{
		"v1-general.key":    "348850448829,72809328072,92013706919,19204378847 4,3,2,1",
		"v1-recurrence.key": "55,21,34,13 1,2,3,4",
	} {
		key := must(ParseKey(must(os.ReadFile(filepath.Join("testdata", name)))))
		if got := key.Mn().String() + " " + key.Permutation().String(); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func FuzzParseKey(f *testing.F) {
	f.Add([]byte(keyText))
	f.Add([]byte("t: -2\nd: 1\nm0: [1 0]\n [1 1]\nn: 1000000"))
	f.Add([]byte("\xff\xfeu\x00=\x001\x00"))
	f.Fuzz(func(t *testing.T, text []byte) {
		key, err := ParseKey(text)
		if err != nil {
			return
		}
		if back, err := ParseKey(must(key.MarshalText())); err != nil || !back.Equivalent(key) {
			t.Fatalf("the key does not survive being written: %v", err)
		}
		p := NewMatrix(1, -2, 3, 4)
		if back, err := key.Decrypt(key.Encrypt(p)); err != nil || !back.Equal(p) {
			t.Fatalf("the key does not decrypt: %v", err)
		}
		if c := key.Convergence(); (c.Phi == nil) != (c.Speed == Periodic) {
			t.Fatalf("the convergence is %+v", c)
		}
	})
}
