package wire

import (
	"bytes"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
)

// plainBlock is the plain twin of Coder.Append.
func plainBlock(key *higher.Key, h Header, values []uint32) higher.Block {
	p := make(higher.Matrix, len(values))
	for i, from := range Places(key) {
		p[i] = big.NewInt(int64(values[from]))
	}
	b, _ := key.Encrypt(p)
	b.Ratios = h.Ratios(b.C)
	return b
}

func drawKey(t *rapid.T) *higher.Key {
	k := rapid.SampledFrom([]int{2, 2, 2, 3, 4, 8}).Draw(t, "order")
	least, m := rapid.SampledFrom([]int64{0, -1 << 62}).Draw(t, "least"), make(higher.Matrix, k*k)
	for i := range m {
		m[i] = big.NewInt(rapid.Int64Range(least, 1<<62).Draw(t, "m"))
		m[i].Lsh(m[i], rapid.SampledFrom([]uint{0, 0, 0, 250}).Draw(t, "shift"))
	}
	key, err := higher.MatrixKey(m)
	if err != nil {
		t.Skip(err)
	}
	if k == 2 {
		two, _ := key.Order2().WithPermutation(unimod.Permutation(rapid.Permutation([]int{1, 2, 3, 4}).Draw(t, "perm")))
		return higher.FromOrder2(two)
	}
	return key
}

func TestCoderAgreesWithThePlainPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key := drawKey(t)
		a := rapid.SampledFrom([]Alphabet{{Width: 1}, Bytes(key), Letters(), {Custom: "01"}}).Draw(t, "alphabet")
		h, form := NewHeader(key, a), rapid.SampledFrom([]Form{Binary, JSON}).Draw(t, "form")
		c, back := NewCoder(key, h, form), make([]uint32, h.Symbols())
		for range 10 {
			values := rapid.SliceOfN(rapid.Uint32Range(c.lo, c.lo+c.span), h.Symbols(), h.Symbols()).Draw(t, "values")
			want, got := plainBlock(key, h, values), c.Append(nil, values)
			read := Line{object{untouched: got}}.Block(h.Order)
			if form == Binary {
				read = h.ParseBlock(got)
			}
			if fmt.Sprint(read) != fmt.Sprint(want) || form == JSON && !untouched(got) {
				t.Fatalf("%v is written as %q, and read back as %v", want, got, read)
			}
			if c.inverse != nil && (!c.Recognize(back, got) || !slices.Equal(back, values)) {
				t.Fatalf("%v is recognised as %v", values, back)
			}
			got[rapid.IntRange(0, len(got)-1).Draw(t, "at")] ^= rapid.ByteRange(1, 255).Draw(t, "xor")
			if c.Recognize(back, got) && !bytes.Equal(c.Append(nil, back), got) {
				t.Fatalf("the damaged block %q was accepted", got)
			}
			if o := parseObject(got); form == JSON && untouched(got) && (o.broken || o.kind() != blockObject) {
				t.Fatalf("%q passes for untouched", got)
			}
		}
	})
}

func TestRatioBytes(t *testing.T) {
	for digits := 1; digits <= int(higher.RatioDigits(higher.MaxOrder)); digits++ {
		if got, want := (Header{RatioDigits: digits}).RatioBytes(), (pow10(digits).BitLen()+RatioShift+7)/8; got != want {
			t.Errorf("%d digits take %d bytes, want %d", digits, got, want)
		}
	}
}
