package message

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

func encryptedHigher(plain []byte, key *higher.Key, opt Options) []byte {
	var b bytes.Buffer
	if err := EncryptHigher(context.Background(), &b, bytes.NewReader(plain), key, opt); err != nil {
		panic(err)
	}
	return b.Bytes()
}

func wantExactHigher(t *testing.T, what string, msg []byte, key *higher.Key, plain []byte) Report {
	t.Helper()
	var got bytes.Buffer
	report, err := DecryptHigher(t.Context(), &got, bytes.NewReader(msg), key)
	if err != nil || !bytes.Equal(got.Bytes(), plain) {
		t.Fatalf("%s: got %d bytes of %d, error %v", what, got.Len(), len(plain), err)
	}
	return report
}

func TestEveryOrderRoundTrips(t *testing.T) {
	for k := 3; k <= higher.MaxOrder; k++ {
		keys := []*higher.Key{must(higher.GenerateKey(seeded(k), k, 0)), must(higher.QP(k-1, k))}
		sizes := []int{0, 1, k*k - 1, k * k, k*k + 1}
		if k == 3 {
			sizes = append(sizes, 9*wire.GroupBlocks, 9*wire.GroupBlocks+1)
		}
		for _, key := range append(keys, must(higher.GenerateKey(seeded(k), k, 200))) {
			for i, size := range slices.Concat(sizes, sizes) {
				plain, opt := randomBytes(size, size), Options{Format: formats()[i/len(sizes)]}
				what := fmt.Sprintf("order %d, %d bits, %s, %d bytes", k, key.Bits(), opt.Format, size)
				if r := wantExactHigher(t, what, encryptedHigher(plain, key, opt), key, plain); r.Corrected != 0 || r.Framing {
					t.Fatalf("%s: the report is %+v", what, r)
				}
			}
		}
	}
}

func TestTheLargestKeyOfTheHighestOrder(t *testing.T) {
	key, plain := must(higher.Bonacci(8, 2054)), bytes.Repeat([]byte{255, 0, 255}, 30)
	if key.Bits() != higher.MaxBits(8) {
		t.Fatalf("the key has %d bits", key.Bits())
	}
	for _, format := range formats() {
		wantExactHigher(t, string(format), encryptedHigher(plain, key, Options{Format: format}), key, plain)
	}
}

func TestDamageAtOrder3(t *testing.T) {
	key, plain := must(higher.GenerateKey(seeded(1), 3, 0)), randomBytes(1, 400)
	msg, size := encryptedHigher(plain, key, Options{}), wire.NewHeader(key, wire.Bytes(key)).BlockSize()
	for at := 0; at < headerBytes+2*size; at += stride(7) {
		flipped := bytes.Clone(msg)
		flipped[at] ^= 0x55
		if r := wantExactHigher(t, fmt.Sprint("a wrong byte at ", at), flipped, key, plain); (r.Corrected == 1) == (at < headerBytes) && !r.Framing {
			t.Fatalf("a wrong byte at %d: the report is %+v", at, r)
		}
		wantExactHigher(t, fmt.Sprint("a dropped byte at ", at), slices.Delete(bytes.Clone(msg), at, at+1), key, plain)
	}
	headless := bytes.Clone(msg)
	clear(headless[:headerBytes])
	wantExactHigher(t, "no header", headless, key, plain)
	_, lines, _ := bytes.Cut(encryptedHigher(plain, key, Options{Format: JSON}), []byte("\n"))
	wantExactHigher(t, "no JSON header", lines, key, plain)

	rows := bytes.Clone(msg)
	clear(rows[headerBytes+size:][:6*6]) // two rows of the second block
	want := HigherCorrection{1, higher.Fields{Entries: [higher.MaxOrder]uint8{7, 7}}}
	if r := wantExactHigher(t, "two rows", rows, key, plain); !slices.Equal(r.HigherCorrections, []HigherCorrection{want}) || r.Corrections != nil {
		t.Errorf("two rows: the report is %+v", r)
	}

	var out bytes.Buffer
	clear(msg[headerBytes+size:][:size])
	r, err := SalvageHigher(t.Context(), &out, bytes.NewReader(msg), key)
	if clear(plain[9:18]); !errors.Is(err, ErrDamaged) || !slices.Equal(r.Lost, []Span{{9, 9}}) || !bytes.Equal(out.Bytes(), plain) {
		t.Errorf("a lost block: got %+v, %v", r, err)
	}
	wantError(t, "a key of order 2", msg, defaultKey(1), nil, ErrWrongKey)
	if _, err := DecryptHigher(t.Context(), io.Discard, bytes.NewReader(msg), must(higher.QP(2, 9))); !errors.Is(err, ErrWrongKey) {
		t.Errorf("another key of order 3: got %v", err)
	}
}

type storedHigher struct {
	key   *higher.Key
	opt   Options
	plain string
}

// storedVersion2 describes files of testdata, which are never regenerated.
func storedVersion2() map[string]storedHigher {
	general := must(higher.ParseKey([]byte("u = 1,1,0,2,0,1,1,0,0\nstart = 15212137,41056518,7457416\nn = 9")))
	signed := must(higher.MatrixKey(higher.NewMatrix(600, 24, 1, -13, 1600, 10, -20, 17, -1500)))
	const text = "A matrix of any order\x00\xff, and a little more than one block of the largest.\n"
	return map[string]storedHigher{
		"v2-bytes.umc":     {general, Options{Bytes, Binary}, text},
		"v2-bytes.jsonl":   {general, Options{Bytes, JSON}, text},
		"v2-order8.umc":    {must(higher.Bonacci(8, 90)), Options{Bytes, Binary}, text},
		"v2-letters.jsonl": {must(higher.QP(2, 20)), Options{Letters, JSON}, "AAAFIBONACCI\n"},
		"v2-custom.umc":    {signed, Options{"αβ😀 ", Binary}, "αβ 😀βα 😀😀β\r\n"},
	}
}

func TestStoredVersion2(t *testing.T) {
	for name, s := range storedVersion2() {
		msg := must(os.ReadFile(filepath.Join("testdata", name)))
		if r := wantExactHigher(t, name, msg, s.key, []byte(s.plain)); r.Corrected != 0 || r.Framing {
			t.Errorf("%s: the report is %+v", name, r)
		}
		if !bytes.Equal(encryptedHigher([]byte(s.plain), s.key, s.opt), msg) {
			t.Errorf("%s: this platform writes another message", name)
		}
		at := len(msg) - trailerBytes - 30
		if s.opt.Format == JSON {
			at = bytes.Index(msg, []byte(`"],"det"`)) - 1
		}
		msg[at] ^= 1
		if r := wantExactHigher(t, name+", damaged", msg, s.key, []byte(s.plain)); r.Corrected != 1 {
			t.Errorf("%s, damaged: the report is %+v", name, r)
		}
	}
}

// FuzzOrder3 requires that whatever is written is a part of the true plaintext.
func FuzzOrder3(f *testing.F) {
	s := storedVersion2()["v2-bytes.umc"]
	for _, format := range formats() {
		f.Add(encryptedHigher([]byte(s.plain), s.key, Options{Format: format}))
	}
	f.Fuzz(func(t *testing.T, msg []byte) {
		var out bytes.Buffer
		if _, err := DecryptHigher(t.Context(), &out, bytes.NewReader(msg), s.key); out.String() != s.plain && (err == nil || out.Len() > 0) {
			t.Fatalf("got %q, %v", out.Bytes(), err)
		}
	})
}
