package message

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

// Sizes under a default key.
const (
	headerBytes  = 87
	trailerBytes = 99
	blockBytes   = 47
	groupPlain   = 12 * wire.GroupBlocks
	groupBytes   = blockBytes*wire.GroupBlocks + trailerBytes
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func seeded(seed int) *rand.ChaCha8 { return rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}) }

func defaultKey(seed int) *unimod.Key {
	return must(unimod.GenerateKey(seeded(seed), unimod.FamilyUnimodular, 0))
}

func headerOf(key *unimod.Key) wire.Header {
	return wire.NewHeader(higher.FromOrder2(key), wire.Bytes(higher.FromOrder2(key)))
}

func randomBytes(seed, n int) []byte { return must(io.ReadAll(io.LimitReader(seeded(seed), int64(n)))) }

// trials returns n, or a small part of it with -short.
func trials(n int) int {
	if testing.Short() {
		return max(n/100, 1)
	}
	return n
}

// stride is the step of a sweep: 1, or n with -short.
func stride(n int) int {
	if testing.Short() {
		return n
	}
	return 1
}

func encrypted(plain []byte, key *unimod.Key, opt Options) []byte {
	var b bytes.Buffer
	if err := Encrypt(context.Background(), &b, bytes.NewReader(plain), key, opt); err != nil {
		panic(err)
	}
	return b.Bytes()
}

func decrypted(msg []byte, key *unimod.Key) ([]byte, Report, error) {
	var b bytes.Buffer
	report, err := Decrypt(context.Background(), &b, bytes.NewReader(msg), key)
	return b.Bytes(), report, err
}

func wantExact(t testing.TB, what string, msg []byte, key *unimod.Key, plain []byte) Report {
	t.Helper()
	got, report, err := decrypted(msg, key)
	if err != nil || !bytes.Equal(got, plain) {
		t.Fatalf("%s: got %d bytes of %d, error %v", what, len(got), len(plain), err)
	}
	return report
}

// wantError also requires that whatever was written is right.
func wantError(t testing.TB, what string, msg []byte, key *unimod.Key, plain []byte, want error) {
	t.Helper()
	got, _, err := decrypted(msg, key)
	if !errors.Is(err, want) || !bytes.HasPrefix(plain, got) {
		t.Fatalf("%s: got %d bytes and the error %v, want a prefix and %v", what, len(got), err, want)
	}
}

func formats() []Format { return []Format{Binary, JSON} }

func someKeys() map[string]*unimod.Key {
	return map[string]*unimod.Key{
		"default":  defaultKey(1),
		"golden":   must(unimod.Golden(10)),
		"identity": must(unimod.Golden(0)),
		"28 bits":  must(unimod.GenerateKey(seeded(1), unimod.FamilyUnimodular, 28)),
		"256 bits": must(unimod.GenerateKey(seeded(1), unimod.FamilyUnimodular, 256)),
		"negative": must(unimod.NewKey(unimod.NewMatrix(-3, 2, 1, -1), big.NewInt(5), big.NewInt(-7), 6)),
		"lopsided": must(unimod.NewRecurrenceKey(big.NewInt(1), 1, unimod.NewMatrix(1<<40, 0, 1, 2), 0)),
	}
}

func TestRoundTrip(t *testing.T) {
	for name, key := range someKeys() {
		group := wire.GroupBlocks * headerOf(key).PerBlock()
		for _, format := range formats() {
			sizes := []int{0, 1, 3, 4, 5, 11, 12, 13}
			if name == "default" && format == Binary || !testing.Short() {
				sizes = append(sizes, group-1, group, group+1, 2*group)
			}
			for _, size := range sizes {
				for _, plain := range [][]byte{randomBytes(size, size), make([]byte, size), bytes.Repeat([]byte{255}, size)} {
					what := fmt.Sprintf("%s, %s, %d bytes", name, format, size)
					r := wantExact(t, what, encrypted(plain, key, Options{Format: format}), key, plain)
					if r.Corrected != 0 || r.Framing || r.Length != int64(size) || r.Format != format || r.Alphabet != Bytes {
						t.Fatalf("%s: the report is %+v", what, r)
					}
					if size > 13 && format == JSON {
						break
					}
				}
			}
		}
	}
}

func TestTextAlphabets(t *testing.T) {
	for _, c := range []struct {
		alphabet Alphabet
		text     string
	}{
		{Letters, ""}, {Letters, "\n"}, {Letters, "MATH"}, {Letters, "MATHS\n"}, {Letters, "AAAAAAZ\r\n"},
		{Letters, strings.Repeat("WXYZ", wire.GroupBlocks) + "\n"}, {Letters, strings.Repeat("WXYZ", wire.GroupBlocks) + "A"},
		{"01", "0110100"}, {"ab\n", "a\nb\n"}, {"ab\n", "a\nb\r\n"}, {`αβ😀 "\{}`, `😀 {α"}\β`},
	} {
		for name, key := range someKeys() {
			if len(c.text) > 100 && (name != "default" || testing.Short()) {
				continue
			}
			for _, format := range formats() {
				msg := encrypted([]byte(c.text), key, Options{c.alphabet, format})
				r := wantExact(t, fmt.Sprintf("%s, %s, %.20q", name, format, c.text), msg, key, []byte(c.text))
				if r.Alphabet != c.alphabet || r.Corrected != 0 || r.Framing {
					t.Errorf("%s, %s, %.20q: the report is %+v", name, format, c.text, r)
				}
			}
		}
	}
}

func TestSymbolErrors(t *testing.T) {
	for _, c := range []struct {
		alphabet Alphabet
		text     string
		want     SymbolError
	}{
		{Letters, "MAtH", SymbolError{'t', 2, 1, 3}},
		{Letters, "MA\nTH", SymbolError{'\n', 2, 1, 3}},
		{Letters, "MATH\n\n", SymbolError{'\n', 4, 1, 5}},
		{Letters, "MA\xff", SymbolError{'\ufffd', 2, 1, 3}},
		{Letters, strings.Repeat("A", 4096) + "!", SymbolError{'!', 4096, 1, 4097}},
		{"αβ\n", "α\nββγ", SymbolError{'γ', 7, 2, 3}},
	} {
		err := Encrypt(t.Context(), io.Discard, strings.NewReader(c.text), defaultKey(1), Options{Alphabet: c.alphabet})
		if got, ok := errors.AsType[*SymbolError](err); !ok || *got != c.want {
			t.Errorf("%.20q: got %v, want %v", c.text, err, &c.want)
		}
	}
	for _, opt := range []Options{{Alphabet: "a"}, {Alphabet: "aba"}, {Alphabet: "a\xff"}, {Format: "xml"}} {
		if Encrypt(t.Context(), io.Discard, strings.NewReader(""), defaultKey(1), opt) == nil {
			t.Errorf("%+v was accepted", opt)
		}
	}
}

func TestExpansionIsAtMostFour(t *testing.T) {
	for seed := range trials(100) {
		if h := headerOf(defaultKey(seed)); h.Alphabet.Width != 3 || h.BlockSize() != blockBytes || newWords(higher.FromOrder2(defaultKey(seed)), h) == nil {
			t.Fatalf("seed %d: %+v is not the default layout on the fast path", seed, h)
		}
	}
	for _, size := range []int{3000, 4096, groupPlain + 1, 1 << 20} {
		if got := len(encrypted(make([]byte, size), defaultKey(1), Options{})); got > 4*size {
			t.Errorf("%d bytes became %d", size, got)
		}
	}
}

func TestWrongAndEquivalentKeys(t *testing.T) {
	key, plain := must(unimod.Cat(30)), randomBytes(1, 100)
	twin := must(unimod.NewRecurrenceKey(big.NewInt(7), -1, key.Mn(), 0))
	for _, format := range formats() {
		msg := encrypted(plain, key, Options{Format: format})
		wantExact(t, "an equivalent key", msg, twin, plain)
		wantError(t, "another n", msg, must(unimod.Cat(31)), nil, ErrWrongKey)
		wantError(t, "another permutation", msg, must(key.WithPermutation(unimod.Permutation{2, 1, 3, 4})), nil, ErrWrongKey)
		wantError(t, "an empty message", encrypted(nil, key, Options{Format: format}), defaultKey(1), nil, ErrWrongKey)
	}
}

func TestOtherInput(t *testing.T) {
	key := defaultKey(1)
	for _, input := range []string{"", "hello", "{}", `{"a":1}`, "age-encryption.org/v1\n", string(randomBytes(1, 1<<16)), string(make([]byte, 1<<16))} {
		wantError(t, fmt.Sprintf("%.20q", input), []byte(input), key, nil, ErrNotMessage)
		if Sniff([]byte(input)) {
			t.Errorf("Sniff accepts %.20q", input)
		}
	}
	for _, format := range formats() {
		if msg := encrypted(make([]byte, 999), key, Options{Format: format}); !Sniff(msg[:64]) || !Sniff(msg) {
			t.Errorf("Sniff refuses the %s format", format)
		}
	}
}

// Symbols too wide for the key would make every correction a long search.
func TestForgedWidth(t *testing.T) {
	key := must(unimod.Golden(10))
	for _, form := range []wire.Form{wire.Binary, wire.JSON} {
		wantError(t, "width 3", form.AppendHeader(nil, wire.NewHeader(higher.FromOrder2(key), wire.Alphabet{Width: 3})), key, nil, ErrNotMessage)
	}
}

func TestReencodedBinary(t *testing.T) {
	key := defaultKey(1)
	msg := encrypted(randomBytes(1, 100), key, Options{})
	var utf16, latin1, sevenBits, ascii []byte
	for _, b := range msg {
		utf16, latin1 = append(utf16, b, 0), append(latin1, string(rune(b))...)
		sevenBits = append(sevenBits, b&0x7f)
		if b > 0x7f {
			b = '?'
		}
		ascii = append(ascii, b)
	}
	for name, converted := range map[string][]byte{
		"LF to CRLF":  bytes.ReplaceAll(msg, []byte("\n"), []byte("\r\n")),
		"CRLF to LF":  bytes.ReplaceAll(msg, []byte("\r\n"), []byte("\n")),
		"UTF-16":      append([]byte("\xff\xfe"), utf16...),
		"CR to LF":    bytes.ReplaceAll(msg, []byte("\r"), []byte("\n")),
		"seven bits":  sevenBits,
		"ASCII":       ascii,
		"dropped":     bytes.ToValidUTF8(msg, nil),
		"Latin-1":     latin1,
		"replacement": bytes.ToValidUTF8(msg, []byte("\ufffd")),
	} {
		wantError(t, name, converted, key, nil, ErrReencoded)
	}
}

// Noise is damage: it is never blamed on a conversion, a cut or another format.
func TestNoiseIsCalledDamage(t *testing.T) {
	key, plain, r := defaultKey(1), randomBytes(1, 12), rand.New(seeded(2))
	sent := encrypted(plain, key, Options{})
	for trial := range 600 {
		msg, rate := bytes.Clone(sent), []float64{0.01, 0.02, 0.03}[trial%3]
		for bit := range 8 * len(msg) {
			if r.Float64() < rate {
				msg[bit/8] ^= 1 << (bit % 8)
			}
		}
		if trial%2 == 1 { // and a byte that slips in between two copies of the header
			msg = slices.Insert(msg, 20, 0)
		}
		got, _, err := decrypted(msg, key)
		if err == nil && bytes.Equal(got, plain) {
			continue
		}
		if !errors.Is(err, ErrDamaged) || !Sniff(msg) || strings.Contains(err.Error(), "inside its header") {
			t.Errorf("trial %d: Sniff is %v, and the error %v", trial, Sniff(msg), err)
		}
	}
}

type failingWriter struct{ err error }

func (w failingWriter) Write([]byte) (int, error) { return 0, w.err }

// endless repeats its data, and cancels a context once it has been read.
type endless struct {
	data   []byte
	cancel func()
}

func (e endless) Read(p []byte) (int, error) {
	e.cancel()
	return copy(p, e.data), nil
}

func TestFaults(t *testing.T) {
	key, plain, fault := defaultKey(1), randomBytes(1, 500), errors.New("injected")
	for _, format := range formats() {
		opt := Options{Format: format}
		msg := encrypted(plain, key, opt)
		var b bytes.Buffer
		if err := Encrypt(t.Context(), &b, iotest.OneByteReader(bytes.NewReader(plain)), key, opt); err != nil || !bytes.Equal(b.Bytes(), msg) {
			t.Errorf("%s: short reads change the message: %v", format, err)
		}
		b.Reset()
		if _, err := Decrypt(t.Context(), &b, iotest.DataErrReader(iotest.OneByteReader(bytes.NewReader(msg))), key); err != nil || !bytes.Equal(b.Bytes(), plain) {
			t.Errorf("%s: short reads change the plaintext: %v", format, err)
		}
		check := func(what string, err, want error) {
			if !errors.Is(err, want) {
				t.Errorf("%s, %s: got %v", format, what, err)
			}
		}
		broken := func(data []byte) io.Reader { return io.MultiReader(bytes.NewReader(data), iotest.ErrReader(fault)) }
		check("read error", Encrypt(t.Context(), io.Discard, broken(plain), key, opt), fault)
		check("write error", Encrypt(t.Context(), failingWriter{fault}, bytes.NewReader(plain), key, opt), fault)
		for _, n := range []int{0, 50, len(msg) - 200, len(msg)} {
			_, err := Decrypt(t.Context(), io.Discard, broken(msg[:n]), key)
			check("read error", err, fault)
		}
		_, err := Decrypt(t.Context(), failingWriter{fault}, bytes.NewReader(msg), key)
		check("write error", err, fault)

		ctx, cancel := context.WithCancel(t.Context())
		check("cancelled", Encrypt(ctx, io.Discard, endless{plain, cancel}, key, opt), context.Canceled)
		ctx, cancel = context.WithCancel(t.Context())
		_, err = Salvage(ctx, io.Discard, io.MultiReader(bytes.NewReader(msg[:200]), endless{[]byte("  \n"), cancel}), key)
		check("cancelled", err, context.Canceled)
	}
}

func TestReadWithoutKey(t *testing.T) {
	key := must(unimod.Golden(10))
	for _, format := range formats() {
		in := must(wire.NewReader(bytes.NewReader(encrypted([]byte("MATHS"), key, Options{Letters, format}))))
		f := must(in.Next())
		h, blocks := in.Header, in.Blocks(f)
		if f.Trailer.Length != 5 || len(blocks) != 2 || h.Alphabet != wire.Letters() || !h.Matches(higher.FromOrder2(key)) || h.Matches(higher.FromOrder2(defaultKey(1))) {
			t.Fatalf("%s: got %+v and %+v", format, h, f)
		}
		if got := string(wire.AppendJSONBlock(nil, blocks[0])); got != `{"c":["1068","660","2076","1283"],"det":"84","ratio":"1.9438"}`+"\n" {
			t.Errorf("%s: the first block is %s", format, got)
		}
	}
}
