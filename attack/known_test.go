package attack_test

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
)

func TestKnownPlaintext(t *testing.T) {
	r := seeded(1)
	for _, bits := range []int{8, 39, 256, 2048} {
		for range rounds(20) {
			key := randomKey(t, r, unimod.FamilyUnimodular, bits)
			symbols := byteSymbols([]byte(note), 3)
			got, err := attack.KnownPlaintext(t.Context(), encrypt(key, symbols), symbols[:9], attack.Bytes(3))
			wantKey(t, got, err, key, attack.Derived)
		}
	}
}

// A derived key must be right for every matrix and every plaintext, however
// small and repetitive.
func TestDerivedKeyIsNeverWrong(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := rapid.SliceOfN(rapid.Int64Range(-4, 4), 4, 4).Draw(t, "Mn")
		key, err := unimod.NewRecurrenceKey(big.NewInt(1), -1, unimod.NewMatrix(e[0], e[1], e[2], e[3]), 0)
		if err != nil {
			t.Skip()
		}
		key, _ = key.WithPermutation(unimod.Permutation(rapid.Permutation([]int{1, 2, 3, 4}).Draw(t, "perm")))
		var symbols []*big.Int
		for _, s := range rapid.SliceOfN(rapid.Int64Range(0, 3), 4, 40).Draw(t, "symbols") {
			symbols = append(symbols, big.NewInt(s))
		}
		blocks := encrypt(key, symbols)
		known := symbols[:rapid.IntRange(0, len(symbols)).Draw(t, "known")]
		got, err := attack.KnownPlaintext(t.Context(), blocks, known, attack.Letters())
		if err == nil && got.Certainty == attack.Derived && !decryptsTo(got.Key, blocks, symbols) {
			t.Fatalf("derived %v %v", got.Key.Mn(), got.Key.Permutation())
		}
	})
}

func TestKnownPlaintextSurvivesDamageAndSlips(t *testing.T) {
	key := randomKey(t, seeded(2), unimod.FamilyUnimodular, 0)
	symbols := byteSymbols([]byte(note), 3)
	blocks := encrypt(key, symbols)
	blocks[0].C[1] = big.NewInt(7)
	got, err := attack.KnownPlaintext(t.Context(), blocks, symbols[:12], attack.Bytes(3))
	wantKey(t, got, err, key, attack.Derived)
	_, err = attack.KnownPlaintext(t.Context(), blocks, symbols[:4], attack.Bytes(3))
	wantError(t, err, attack.ErrTooLittleData, "damaged")

	// A known block that is wrong leaves the result in doubt until it is confirmed.
	slipped := slices.Clone(symbols[:16])
	slipped[5] = big.NewInt(99)
	opt := attack.Bytes(3)
	got, err = attack.KnownPlaintext(t.Context(), blocks, slipped, opt)
	wantKey(t, got, err, key, attack.Statistical)
	opt.Confirm = key.Equivalent
	got, err = attack.KnownPlaintext(t.Context(), blocks, slipped, opt)
	wantKey(t, got, err, key, attack.Confirmed)
}

func TestKnownPlaintextSaysWhyItFails(t *testing.T) {
	key := randomKey(t, seeded(3), unimod.FamilyUnimodular, 0)
	symbols := byteSymbols([]byte("------------------------"+note), 3)
	blocks := encrypt(key, symbols)
	for _, test := range []struct {
		known []*big.Int
		want  error
		text  string
	}{
		{symbols[:3], attack.ErrTooLittleData, "3 symbols"},
		{symbols[:8], attack.ErrTooLittleData, "one line"},
		{symbols[8:], attack.ErrNoKey, "not the start"},
		{[]*big.Int{big.NewInt(0)}, nil, "outside 1..16777216"},
		{[]*big.Int{nil}, nil, "outside"},
	} {
		_, err := attack.KnownPlaintext(t.Context(), blocks, test.known, attack.Bytes(3))
		wantError(t, err, test.want, test.text)
	}
}

func TestEncryptingTwiceIsOneKey(t *testing.T) {
	r := seeded(4)
	symbols := byteSymbols([]byte(note), 3)
	for range rounds(20) {
		first, second := randomKey(t, r, unimod.FamilyUnimodular, 0), randomKey(t, r, unimod.FamilyUnimodular, 256)
		blocks := encrypt(first, symbols)
		for i, b := range blocks {
			blocks[i] = unimod.Block{C: second.Encrypt(b.C).C}
		}
		got, err := attack.KnownPlaintext(t.Context(), blocks, symbols[:8], attack.Bytes(3))
		if err != nil || !decryptsTo(got.Key, blocks, symbols) {
			t.Fatalf("known plaintext: %+v, %v", got, err)
		}
		got, err = attack.CiphertextOnly(t.Context(), blocks, attack.Bytes(3))
		if err != nil || !decryptsTo(got.Key, blocks, symbols) {
			t.Fatalf("ciphertext only: %+v, %v", got, err)
		}
	}
}

func TestCascade(t *testing.T) {
	r := seeded(5)
	symbols := byteSymbols([]byte(note), 3)
	for round := range rounds(30) {
		var blocks []unimod.Matrix
		for chunk := range slices.Chunk(symbols, 4) {
			blocks = append(blocks, unimod.Matrix(chunk))
		}
		for range 2 + round%3 {
			key := randomKey(t, r, unimod.FamilyUnimodular, 0)
			for i, b := range blocks {
				blocks[i] = key.Encrypt(key.Place(b)).C
			}
		}
		got, err := attack.Cascade(t.Context(), blocks, symbols[:16+round%8])
		if err != nil || !slices.EqualFunc(got, symbols, func(a, b *big.Int) bool { return a.Cmp(b) == 0 }) {
			t.Fatalf("got %v, %v", got, err)
		}
		_, err = attack.Cascade(t.Context(), blocks, symbols[:15])
		wantError(t, err, attack.ErrTooLittleData, "3 independent blocks")
		_, err = attack.Cascade(t.Context(), blocks, symbols[1:])
		wantError(t, err, attack.ErrNoKey, "block 5")
		blocks[9][0] = big.NewInt(1)
		_, err = attack.Cascade(t.Context(), blocks, symbols[:16])
		wantError(t, err, attack.ErrNoKey, "block 10")
	}
}
