package message

import (
	"bytes"
	"math/big"
	"os"
	"path/filepath"
	"testing"

	"github.com/unimod-go/unimod"
)

type stored struct {
	name  string
	key   *unimod.Key
	opt   Options
	plain []byte
	msg   []byte
}

// storedMessages returns the files of testdata, which are never regenerated.
func storedMessages() []stored {
	general := must(unimod.ParseKey([]byte("u = 4,3,1,1\nstart = 565539,1204004\nn = 7\nperm = 4,3,2,1")))
	signed := must(unimod.NewKey(unimod.NewMatrix(-3, 2, 1, -1), big.NewInt(5), big.NewInt(-7), 60))
	signed = must(signed.WithPermutation(unimod.Permutation{2, 4, 1, 3}))
	golden, squares := must(unimod.Golden(10)), make([]byte, 12300)
	for i := range squares {
		squares[i] = byte(i * i % 251)
	}
	all := []stored{
		{name: "v1-bytes.umc", key: general, opt: Options{Bytes, Binary}, plain: squares},
		{name: "v1-bytes.jsonl", key: general, opt: Options{Bytes, JSON}, plain: squares[:50]},
		{name: "v1-width1.umc", key: golden, opt: Options{Bytes, Binary}, plain: squares[:50]},
		{name: "v1-width2.umc", key: must(unimod.Golden(40)), opt: Options{Bytes, Binary}, plain: squares[:50]},
		{name: "v1-letters.umc", key: golden, opt: Options{Letters, Binary}, plain: []byte("MATHS\n")},
		{name: "v1-letters.jsonl", key: golden, opt: Options{Letters, JSON}, plain: []byte("MATHS\n")},
		{name: "v1-custom.umc", key: signed, opt: Options{"αβ😀 ", Binary}, plain: []byte("αβ 😀βα\r\n")},
		{name: "v1-custom.jsonl", key: signed, opt: Options{"αβ😀 ", JSON}, plain: []byte("αβ 😀βα\r\n")},
	}
	for i := range all {
		all[i].msg = must(os.ReadFile(filepath.Join("testdata", all[i].name)))
	}
	return all
}

func TestStoredMessages(t *testing.T) {
	for _, s := range storedMessages() {
		if r := wantExact(t, s.name, s.msg, s.key, s.plain); r.Corrected != 0 || r.Framing {
			t.Errorf("%s: the report is %+v", s.name, r)
		}
		if !bytes.Equal(encrypted(s.plain, s.key, s.opt), s.msg) {
			t.Errorf("%s: this platform writes another message", s.name)
		}
		damaged, at := bytes.Clone(s.msg), len(s.msg)-trailerBytes-9
		if s.opt.Format == JSON {
			at = bytes.Index(s.msg, []byte(`"],"det"`)) - 1
		}
		damaged[at] ^= 1
		if r := wantExact(t, s.name+", damaged", damaged, s.key, s.plain); r.Corrected != 1 {
			t.Errorf("%s, damaged: the report is %+v", s.name, r)
		}
	}
}
