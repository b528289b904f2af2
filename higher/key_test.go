package higher_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
)

var m = higher.NewMatrix

func TestNamedKeys(t *testing.T) {
	for want, key := range map[string]*higher.Key{
		"1,1,0,0,0,1,1,0,0":               must(higher.QP(2, 1)),
		"4,3,2,2,1,1,3,2,1":               must(higher.QP(2, 5)),
		"1,1,0,0,0,0,1,0,0,0,0,1,1,0,0,0": must(higher.QP(3, 1)),
		"13,11,7,7,6,4,4,3,2":             must(higher.Bonacci(3, 5)),
		"24,20,13,13,11,7,7,6,4":          must(must(higher.Bonacci(3, 5)).WithPower(6)),
		"89,55,55,34":                     must(higher.Bonacci(2, 10)),
		"55,21,34,13":                     must(must(higher.NewKey(m(2, 1, 1, 1), m(0, 1), 1)).WithPower(4)),
		// The columns are U³v, U²v and Uv, for v = (1, 2, 3).
		"7,6,3,3,1,3,6,3,1": must(higher.NewKey(m(1, 1, 0, 0, 0, 1, 1, 0, 0), m(1, 2, 3), 1)),
	} {
		if got := key.Mn().String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestRefusals(t *testing.T) {
	q, key := m(1, 1, 0, 0, 0, 1, 1, 0, 0), must(higher.QP(2, 5))
	decoder := must(higher.NewDecoder(key, unimod.Options{Range: unimod.NewRange(0, 1)}))
	for _, c := range []struct {
		err, is error
		says    string
	}{
		{second(higher.NewKey(m(2, 0, 0, 0, 1, 0, 0, 0, 1), m(1, 1, 1), 1)), unimod.ErrNotUnimodular, "det U is 2"},
		{second(higher.NewKey(q, m(0, 0, 0), 1)), unimod.ErrSingular, "not independent"},
		{second(higher.NewKey(q, m(0, 1), 1)), nil, "needs 3 entries"},
		{second(higher.NewKey(q[:8], m(0, 1), 1)), nil, "8 entries"},
		{second(higher.QP(2, -1)), nil, "negative"},
		{second(higher.QP(7, unimod.MaxPower)), unimod.ErrTooLarge, "2048 bits"},
		{second(higher.QP(8, 1)), nil, "from 1 to 7"},
		{second(higher.Bonacci(9, 1)), nil, "from 2 to 8"},
		{second(higher.MatrixKey(m(1, 2, 3, 4, 5, 6, 7, 8, 9))), unimod.ErrSingular, ""},
		{second(higher.MatrixKey(make(higher.Matrix, 9))), nil, "lacks an entry"},
		{second(must(higher.MatrixKey(q)).WithPower(2)), nil, "no U"},
		{second(higher.GenerateKey(iotest.ErrReader(os.ErrClosed), 3, 0)), os.ErrClosed, ""},
		{second(higher.GenerateKey(nil, 3, 9000)), nil, "outside the limits"},
		{second(key.Encrypt(m(1, 2, 3))), nil, "9 entries"},
		{second(key.EncryptRows(m(1, 2, 3, 4))), nil, "whole rows"},
		{second(key.Decrypt(higher.Block{C: q, Det: m(7)[0]})), unimod.ErrDamaged, "det P"},
		{second(key.Decrypt(higher.Block{C: q, Ratios: []unimod.Ratio{{}, must(unimod.ParseRatio("3"))}})), unimod.ErrDamaged, "c31/c11"},
		{second(generate(3, 0, 1).DecryptRows(q)), unimod.ErrDamaged, "row 1"},
		{second(decoder.Correct(higher.Block{C: m(1, 2, 3, 4)})), nil, "9 entries"},
		{second(decoder.Correct(higher.Block{C: q, Ratios: make([]unimod.Ratio, 3)})), nil, "each row but the first"},
	} {
		if c.err == nil || c.is != nil && !errors.Is(c.err, c.is) || !strings.Contains(c.err.Error(), c.says) {
			t.Errorf("got %v, want %v and %q", c.err, c.is, c.says)
		}
	}
}

func TestGeneratedKeysHaveTheirSizeAndReadBack(t *testing.T) {
	for k := higher.MinOrder; k <= higher.MaxOrder; k++ {
		for seed, bits := range []int{8 + k, 8 + k, 20, higher.DefaultBits(k), 300} {
			key := generate(k, bits, byte(seed))
			back := must(higher.ParseKey(must(key.MarshalText())))
			if key.Bits() != bits || key.Order() != k || !back.Mn().Equal(key.Mn()) || back.N() != key.N() {
				t.Errorf("order %d, %d bits: got %d bits, and %v read back as %v", k, bits, key.Bits(), key.Mn(), back.Mn())
			}
		}
	}
}

func TestSeparates(t *testing.T) {
	// The rows (0, 10, 0) and (1, 0, 0) have the same first entry.
	key := must(higher.MatrixKey(m(10, 1, 400, 1, 400, 20, 200, 20, 1)))
	if !key.Separates(unimod.NewRange(0, 9)) || key.Separates(unimod.NewRange(0, 10)) {
		t.Error("the key separates ten symbols, and not eleven")
	}
}

func TestStoredKeys(t *testing.T) {
	for name, want := range map[string]string{
		"start":  "98664708589,45935443528,21385883665,113256770721,52729265061,24549559863,45935443528,21385883665,9957497731",
		"m0":     "13,11,7,7,6,4,4,3,2",
		"matrix": "6,24,1,13,16,10,20,17,-15",
	} {
		text := must(os.ReadFile("testdata/v2-" + name + ".key"))
		key := must(higher.ParseKey(text))
		if key.Mn().String() != want || string(must(key.MarshalText())) != string(text) {
			t.Errorf("%s: got %v, written as %s", name, key.Mn(), must(key.MarshalText()))
		}
	}
}

var keyFiles = map[string]string{
	"U = [[1, 1, 0],\r\n [0, 0, 1],\r\n [1, 0, 0]]\r\nstart: 0 0 1\r\nn=5": "4,3,2,2,1,1,3,2,1",
	"matrix = 7 2; 3 −1":                                       "7,2,3,-1",
	"u = 2,1,1,1\nstart = 0,1\nn = 4\nperm = 4,3,2,1":          "55,21,34,13",
	"version = 3\nu = 1":                                       "versions 1 and 2",
	"version = x":                                              "line 1: version",
	"u = 1,1,0,0,0,1,1,0,0\nn = 5":                             `no field "start"`,
	"u = 1,1,0,0,0,1,1,0,0\nstart = 0,1\nn = 5":                "2 of the 3",
	"u = 1,1,0,0,0,1,1,0,0\nstart = 0,0,1\nn = 5\nperm = 1":    "line 4 has an unknown field",
	"matrix = 1,2,3":                                           "line 1: matrix: it has 3 entries",
	"matrix = 1,0,0,1\nn = 2":                                  "mixes two forms",
	"version = 2\nu = 1,1,1,0\nm0 = 1,0,0,1\nn = 2":            "at order 2",
	"version = 2\nu = 1,1,0,0,0,1,1,0,0\nm0 = 1,0,0,1\nn = 2 ": "4 of the 9",
}

func TestParseKey(t *testing.T) {
	for text, want := range keyFiles {
		key, err := higher.ParseKey([]byte(text))
		got := fmt.Sprint(err)
		if err == nil {
			got = key.Mn().String()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func FuzzParseKey(f *testing.F) {
	for text := range keyFiles {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if key, err := higher.ParseKey(text); err == nil && !must(higher.ParseKey(must(key.MarshalText()))).Mn().Equal(key.Mn()) {
			t.Fatalf("%q is not read back", text)
		}
	})
}
