package attack_test

import (
	"bytes"
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
)

const note = "Meet me behind the observatory at a quarter to nine, and bring the second notebook. " +
	"Nobody else has been told about the results, so please keep this to yourself until Monday. "

var readOpticks = sync.OnceValues(func() ([]byte, error) {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(strings.TrimSpace(string(root)), "src", "testdata", "Isaac.Newton-Opticks.txt"))
})

// prose returns a random passage of the English book that Go's own tests use.
// The attack's model has never seen it.
func prose(tb testing.TB, r *rand.Rand, size int) []byte {
	book, err := readOpticks()
	if err != nil {
		tb.Skipf("no English text: %v", err)
	}
	start := r.IntN(len(book) - size)
	return book[start : start+size]
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func randomKey(tb testing.TB, r *rand.Rand, family unimod.Family, bits int) *unimod.Key {
	var seed [32]byte
	for i := range seed {
		seed[i] = byte(r.Uint32())
	}
	key, err := unimod.GenerateKey(rand.NewChaCha8(seed), family, bits)
	if err != nil {
		tb.Fatal(err)
	}
	return key
}

// byteSymbols packs the whole blocks of text as attack.Bytes(width) spells them.
func byteSymbols(text []byte, width int) (symbols []*big.Int) {
	for text = text[:len(text)/(4*width)*4*width]; len(text) > 0; text = text[width:] {
		z := new(big.Int).SetBytes(text[:width])
		symbols = append(symbols, z.Add(z, big.NewInt(1)))
	}
	return symbols
}

func letterSymbols(text []byte) (symbols []*big.Int) {
	for _, b := range bytes.ToUpper(text) {
		if 'A' <= b && b <= 'Z' {
			symbols = append(symbols, big.NewInt(int64(b-'A')))
		}
	}
	return symbols[:len(symbols)/4*4]
}

func encrypt(key *unimod.Key, symbols []*big.Int) (blocks []unimod.Block) {
	for ; len(symbols) >= 4; symbols = symbols[4:] {
		blocks = append(blocks, key.Encrypt(key.Place([4]*big.Int(symbols))))
	}
	return blocks
}

// decryptsTo reports whether key takes the ciphertexts to the symbols.
func decryptsTo(key *unimod.Key, blocks []unimod.Block, symbols []*big.Int) bool {
	for i, b := range blocks {
		if !key.Place([4]*big.Int(symbols[4*i:])).Mul(key.Mn()).Equal(b.C) {
			return false
		}
	}
	return true
}

func wantKey(t *testing.T, got *attack.Result, err error, key *unimod.Key, certainty attack.Certainty) {
	t.Helper()
	if err != nil {
		t.Fatalf("key %v: %v", key.Mn(), err)
	}
	if !got.Key.Equivalent(key) || got.Certainty != certainty {
		t.Fatalf("got %v %v (%s), want %v %v (%s)",
			got.Key.Mn(), got.Key.Permutation(), got.Certainty, key.Mn(), key.Permutation(), certainty)
	}
}

func wantError(t *testing.T, err, want error, text string) {
	t.Helper()
	if err == nil || want != nil && !errors.Is(err, want) || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want %v with %q", err, want, text)
	}
}

// rounds is n, or a tenth of it with -short.
func rounds(n int) int {
	if testing.Short() {
		return max(n/10, 1)
	}
	return n
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	symbols := byteSymbols([]byte(note), 3)
	blocks := encrypt(randomKey(t, seeded(1), unimod.FamilyUnimodular, 0), symbols)
	_, err := attack.CiphertextOnly(ctx, blocks, attack.Bytes(3))
	wantError(t, err, context.Canceled, "")
	_, err = attack.KnownPlaintext(ctx, blocks, symbols, attack.Bytes(3))
	wantError(t, err, context.Canceled, "")
	_, err = attack.Cascade(ctx, []unimod.Matrix{blocks[0].C}, symbols)
	wantError(t, err, context.Canceled, "")
}

func TestBadOptions(t *testing.T) {
	for _, opt := range []attack.Options{{}, attack.Bytes(4), {Range: unimod.NewRange(1, 0)}, {Range: unimod.NewRange(0, 1<<40)}} {
		_, err := attack.CiphertextOnly(t.Context(), nil, opt)
		wantError(t, err, nil, "range")
		_, err = attack.KnownPlaintext(t.Context(), nil, nil, opt)
		wantError(t, err, nil, "range")
	}
}
