package message

import (
	"bytes"
	"encoding/base64"
	"io"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

func TestWordsAgreeWithBigIntegers(t *testing.T) {
	fast := 0
	rapid.Check(t, func(t *rapid.T) {
		a := rapid.SampledFrom([]wire.Alphabet{{Width: 1}, {Width: 2}, {Width: 3}, wire.Letters(), {Custom: "01"}}).Draw(t, "alphabet")
		lo, hi := uint32(a.Range().Min.Uint64()), uint32(a.Range().Max.Uint64())
		entry := rapid.Int64Range(0, 1<<(64-a.Range().Max.BitLen()))
		m := unimod.NewMatrix(entry.Draw(t, "m"), entry.Draw(t, "m"), entry.Draw(t, "m"), entry.Draw(t, "m"))
		key, err := unimod.NewRecurrenceKey(big.NewInt(1), 1, m, 0)
		if err != nil {
			return
		}
		key = must(key.WithPermutation(unimod.Permutation(rapid.Permutation([]int{1, 2, 3, 4}).Draw(t, "perm"))))
		general := higher.FromOrder2(key)
		h := wire.NewHeader(general, a)
		w := newWords(general, h)
		encrypt := func(v []uint32) higher.Block {
			p := key.Place(unimod.NewMatrix(int64(v[0]), int64(v[1]), int64(v[2]), int64(v[3])))
			c := p.Mul(key.Mn())
			return higher.Block{C: c[:], Det: p.Det(), Ratios: h.Ratios(c[:])}
		}
		if w == nil {
			return
		}
		fast++
		for range trials(200) {
			values := rapid.SliceOfN(rapid.Uint32Range(lo, hi), 4, 4).Draw(t, "values")
			block := encrypt(values)
			want, got := h.AppendBlock(nil, block), make([]byte, w.size+overrun)
			if w.encrypt(got, values); !bytes.Equal(got[:w.size], want) {
				t.Fatalf("%v: got %x, want %x", block, got[:w.size], want)
			}
			if back := h.ParseBlock(want); !bytes.Equal(wire.AppendJSONBlock(nil, back), wire.AppendJSONBlock(nil, block)) {
				t.Fatalf("%v is read back as %v", block, back)
			}
			var back [4]uint32
			if !w.decrypt(&back, want) || !slices.Equal(back[:], values) {
				t.Fatalf("%v decrypts to %v", block, back)
			}
			// Whatever the fast path accepts is exactly some block's encryption.
			want[rapid.IntRange(0, w.size-1).Draw(t, "at")] ^= rapid.ByteRange(1, 255).Draw(t, "xor")
			if w.decrypt(&back, want) && !bytes.Equal(h.AppendBlock(nil, encrypt(back[:])), want) {
				t.Fatalf("the damaged block %x was accepted", want)
			}
		}
	})
	if fast == 0 {
		t.Error("no key took the fast path")
	}
}

func TestWholeMessageWithoutFastPath(t *testing.T) {
	key, plain := defaultKey(1), randomBytes(1, trials(3*groupPlain))
	var slow, back bytes.Buffer
	general := higher.FromOrder2(key)
	e := encoder{key: general, header: headerOf(key), coder: wire.NewCoder(general, headerOf(key), wire.Binary)}
	if err := e.run(t.Context(), &slow, bytes.NewReader(plain)); err != nil || !bytes.Equal(slow.Bytes(), encrypted(plain, key, Options{})) {
		t.Fatalf("the messages differ: %v", err)
	}
	s := must(newStream(must(open(t.Context(), &slow, general)), &back, general, false))
	s.blocks.fast = nil
	if err := s.run(t.Context()); err != nil || !bytes.Equal(back.Bytes(), plain) {
		t.Fatalf("the plaintexts differ: %v", err)
	}
}

// BenchmarkMessage reports bytes of plaintext. Its base64 line encodes the
// default key's binary message, for comparison.
func BenchmarkMessage(b *testing.B) {
	for _, c := range []struct {
		name        string
		order, bits int
		form        Format
		size        int
	}{
		{"default", 2, 0, Binary, 16 << 20},
		{"json", 2, 0, JSON, 1 << 20},
		{"bits256", 2, 256, Binary, 1 << 20},
		{"order3", 3, 0, Binary, 1 << 20},
		{"order8", 8, 0, Binary, 1 << 20},
	} {
		key, plain := must(higher.GenerateKey(seeded(1), c.order, c.bits)), randomBytes(1, c.size)
		opt := Options{Format: c.form}
		msg := encryptedHigher(plain, key, opt)
		run := func(name string, f func() error) {
			b.Run(c.name+"/"+name, func(b *testing.B) {
				b.SetBytes(int64(len(plain)))
				b.ReportAllocs()
				for b.Loop() {
					if err := f(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		run("encrypt", func() error { return EncryptHigher(b.Context(), io.Discard, bytes.NewReader(plain), key, opt) })
		run("decrypt", func() error {
			_, err := DecryptHigher(b.Context(), io.Discard, bytes.NewReader(msg), key)
			return err
		})
		if c.name == "default" {
			run("base64", func() error {
				_, err := base64.NewEncoder(base64.StdEncoding, io.Discard).Write(msg)
				return err
			})
		}
	}
}
