package attack_test

import (
	"bytes"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
)

func TestCiphertextOnlyByStatisticsAlone(t *testing.T) {
	for _, bits := range []int{unimod.DefaultKeyBits, 256} {
		r := seeded(uint64(bits))
		for range rounds(100) {
			key := randomKey(t, r, unimod.FamilyUnimodular, bits)
			got, err := attack.CiphertextOnly(t.Context(), encrypt(key, byteSymbols(prose(t, r, 4096), 3)), attack.Bytes(3))
			wantKey(t, got, err, key, attack.Statistical)
		}
	}
}

func TestCiphertextOnlyOnTwoSentences(t *testing.T) {
	r := seeded(2)
	for _, family := range []unimod.Family{unimod.FamilyUnimodular, unimod.FamilyGolden, unimod.FamilyKGolden} {
		for _, bits := range []int{8, 20, 39, 1024} {
			for width := range 4 {
				opt, symbols := attack.Letters(), letterSymbols([]byte(note))
				want := "MEETMEBEHIND"
				if width > 0 {
					opt, symbols, want = attack.Bytes(width), byteSymbols([]byte(note), width), "Meet me behind"
				}
				key := randomKey(t, r, family, bits)
				got, err := attack.CiphertextOnly(t.Context(), encrypt(key, symbols), opt)
				wantKey(t, got, err, key, attack.Statistical)
				if text := string(got.Readings[0].Text); !strings.HasPrefix(text, want) {
					t.Errorf("the best reading is %q", text)
				}
				if last := got.Steps[len(got.Steps)-1]; !strings.Contains(last.Text, "statistical") || !last.Matrix.Equal(key.Mn()) {
					t.Errorf("the last step is %+v", last)
				}
			}
		}
	}
}

func TestCiphertextOnlyConfirmsAnyData(t *testing.T) {
	r := seeded(3)
	noise, wide := make([]byte, 600), []byte(nil)
	for i := range noise {
		noise[i] = byte(r.Uint32())
	}
	for _, unit := range utf16.Encode([]rune(note)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	var table []byte
	for i := range 100 {
		table = fmt.Appendf(table, "%d,%d\n", i, i*i)
	}
	for name, data := range map[string][]byte{
		"one block":   []byte("Attack at 10"),
		"noise":       noise,
		"UTF-16":      wide,
		"numbers":     table,
		"Greek":       []byte("Το πλοίο φεύγει στις επτά το πρωί από το μικρό λιμάνι του νησιού."),
		"zeros first": append(make([]byte, 12_000), note...),
		"one line":    bytes.Repeat([]byte("twelve bytes"), 500),
	} {
		for range rounds(10) {
			key := randomKey(t, r, unimod.FamilyUnimodular, 0)
			opt := attack.Bytes(3)
			opt.Confirm = key.Equivalent
			got, err := attack.CiphertextOnly(t.Context(), encrypt(key, byteSymbols(data, 3)), opt)
			t.Run(name, func(t *testing.T) { wantKey(t, got, err, key, attack.Confirmed) })
		}
	}
}

func TestCiphertextOnlyIgnoresDamage(t *testing.T) {
	r := seeded(4)
	for range rounds(20) {
		key := randomKey(t, r, unimod.FamilyUnimodular, 0)
		blocks := encrypt(key, byteSymbols([]byte(strings.Repeat(note, 4)), 3))
		for i := 0; i < len(blocks); i += 1 + r.IntN(3) {
			switch b, j := &blocks[i], r.IntN(4); r.IntN(3) {
			case 0:
				b.C[j] = new(big.Int).Xor(b.C[j], big.NewInt(1<<r.IntN(62)))
			case 1:
				b.C[j] = nil
			case 2:
				b.Det = big.NewInt(1)
			}
		}
		got, err := attack.CiphertextOnly(t.Context(), blocks, attack.Bytes(3))
		wantKey(t, got, err, key, attack.Statistical)
	}
}

func TestCiphertextOnlyNeedsNoCheckNumbers(t *testing.T) {
	r := seeded(5)
	symbols := byteSymbols([]byte(note), 3)
	for range rounds(20) {
		blocks := encrypt(randomKey(t, r, unimod.FamilyUnimodular, 0), symbols)
		for i, b := range blocks {
			blocks[i] = unimod.Block{C: b.C}
		}
		got, err := attack.CiphertextOnly(t.Context(), blocks, attack.Bytes(3))
		if err != nil || !decryptsTo(got.Key, blocks, symbols) {
			t.Fatalf("got %+v, %v", got, err)
		}
	}
}

func TestCiphertextOnlySaysWhyItFails(t *testing.T) {
	r := seeded(6)
	key := randomKey(t, r, unimod.FamilyUnimodular, 0)
	noise := make([]byte, 1200)
	for i := range noise {
		noise[i] = byte(r.Uint32())
	}
	for _, test := range []struct {
		data []byte
		want error
		text string
	}{
		{nil, attack.ErrTooLittleData, "no blocks"},
		{make([]byte, 1200), attack.ErrTooLittleData, "one line"},
		{[]byte("Attack at 10"), attack.ErrTooLittleData, "about as likely"},
		{noise, attack.ErrNoKey, "English"},
	} {
		_, err := attack.CiphertextOnly(t.Context(), encrypt(key, byteSymbols(test.data, 3)), attack.Bytes(3))
		wantError(t, err, test.want, test.text)
	}
	_, err := attack.CiphertextOnly(t.Context(), encrypt(key, byteSymbols(noise, 3)), attack.Letters())
	wantError(t, err, attack.ErrNoKey, "0..25")
	_, err = attack.CiphertextOnly(t.Context(), make([]unimod.Block, 3), attack.Letters())
	wantError(t, err, attack.ErrTooLittleData, "no block is intact")
}

func TestRejectedKeyIsNeverConfirmed(t *testing.T) {
	key := randomKey(t, seeded(7), unimod.FamilyUnimodular, 0)
	opt, trials := attack.Bytes(3), 0
	opt.MaxTrials = 30
	opt.Confirm = func(*unimod.Key) bool { trials++; return false }
	got, err := attack.CiphertextOnly(t.Context(), encrypt(key, byteSymbols([]byte(note), 3)), opt)
	wantKey(t, got, err, key, attack.Statistical)
	if trials != 30 {
		t.Errorf("%d trials, want 30", trials)
	}
}
