package unimod

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod/internal/textfile/texttest"
)

func unimodular(t *rapid.T) Matrix {
	u := NewMatrix(1, 0, 0, 1)
	for _, k := range rapid.SliceOfN(rapid.Int64Range(-5, 5), 0, 4).Draw(t, "factors") {
		u = u.Mul(NewMatrix(k, 1, 1, 0))
	}
	return u
}

// Theorem 2, and the equivalence of the two forms of a key.
func TestFastPowerEqualsRepeatedProduct(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		u, n := unimodular(t), rapid.IntRange(0, 70).Draw(t, "n")
		key, err := NewKey(u, big.NewInt(rapid.Int64().Draw(t, "a0")), big.NewInt(rapid.Int64().Draw(t, "b0")), n)
		if errors.Is(err, ErrSingular) {
			return
		}
		want, det := key.M0(), key.Mu()
		for range n {
			want, det = u.Mul(want), mul(det, u.Det())
		}
		var terms []Row
		for a, b := range key.Sequence() {
			if terms = append(terms, Row{a, b}); len(terms) == n+2 {
				break
			}
		}
		if !key.Mn().Equal(want) || want.Det().Cmp(det) != 0 || !want.Equal(Matrix{terms[n+1][0], terms[n][0], terms[n+1][1], terms[n][1]}) {
			t.Fatalf("Mn = %v, want %v, with the terms %v", key.Mn(), want, terms[n:])
		}
		key = must(key.WithPermutation(Permutation(rapid.Permutation([]int{1, 2, 3, 4}).Draw(t, "perm"))))
		symbols := NewMatrix(rapid.Int64().Draw(t, "p"), 2, -3, rapid.Int64().Draw(t, "p"))
		if back := key.Symbols(must(key.Decrypt(key.Encrypt(key.Place(symbols))))); !symbols.Equal(back) {
			t.Fatalf("%v came back as %v", symbols, back)
		}
	})
}

func TestKeyRefusals(t *testing.T) {
	one, cat := big.NewInt(1), NewMatrix(2, 1, 1, 1)
	errOf := func(_ *Key, err error) error { return err }
	for name, c := range map[string]struct{ got, want error }{
		"det 3":         {errOf(NewKey(NewMatrix(2, 1, 1, 2), one, one, 1)), ErrNotUnimodular},
		"det 0":         {errOf(NewKey(NewMatrix(1, 1, 1, 1), one, one, 1)), ErrNotUnimodular},
		"d 2":           {errOf(NewRecurrenceKey(one, 2, cat, 1)), ErrNotUnimodular},
		"identity":      {errOf(NewKey(NewMatrix(1, 0, 0, 1), one, one, 1)), ErrSingular},
		"zero start":    {errOf(NewKey(cat, new(big.Int), new(big.Int), 1)), ErrSingular},
		"huge n":        {errOf(Golden(MaxPower + 1)), ErrTooLarge},
		"huge Mn":       {errOf(Golden(MaxPower)), ErrTooLarge},
		"just too long": {errOf(Golden(11801)), ErrTooLarge},
		"longest":       {errOf(Golden(11800)), nil},
		"huge start":    {errOf(NewKey(cat, pow2(MaxKeyBits), one, 0)), ErrTooLarge},
		"slow growth":   {errOf(NewKey(NewMatrix(1, 1, 0, 1), one, one, MaxPower)), nil},
		"permutation":   {errOf(must(Cat(1)).WithPermutation(Permutation{})), errPermutation},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
	for i, err := range []error{errOf(Golden(-1)), errOf(KGolden(nil, 1)), errOf(NewKey(Matrix{}, one, one, 1)), errOf(NewRecurrenceKey(nil, 1, cat, 1))} {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}

func TestKeyIsImmutable(t *testing.T) {
	u, start := NewMatrix(2, 1, 1, 1), big.NewInt(1)
	key := must(NewKey(u, start, start, 4))
	before := string(must(key.MarshalText())) + key.Mn().String()
	got, _ := key.U()
	for _, z := range []*big.Int{u[0], start, got[1], key.Mn()[0], key.M0()[1], key.T(), key.Convergence().Phi.T} {
		z.SetInt64(99)
	}
	if after := string(must(key.MarshalText())) + key.Mn().String(); after != before || key.T().Int64() != 3 {
		t.Errorf("the key became %s", after)
	}
}

func TestDecryptDetectsDamage(t *testing.T) {
	key := must(NewKey(NewMatrix(1, 1, 1, 0), big.NewInt(10), big.NewInt(33), 3))
	for name, damage := range map[string]func(*Block){
		"a remainder": func(b *Block) { b.C[1], b.Det, b.Ratio = plus(b.C[1], 1), nil, Ratio{} },
		"lost":        func(b *Block) { b.C[3] = nil },
		"det":         func(b *Block) { b.Det = plus(b.Det, 1) },
		"ratio":       func(b *Block) { b.Ratio.Scaled = plus(b.Ratio.Scaled, 2) },
	} {
		b := key.Encrypt(NewMatrix(1, 2, 3, 4))
		damage(&b)
		if _, err := key.Decrypt(b); !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

const keyText = "# a comment\nversion = 1\nu = 3,-2,-1,1\nstart = 5,7\nn = 9\nperm = 2,4,1,3\n"

func TestKeyFileHoweverSaved(t *testing.T) {
	want := must(must(NewKey(NewMatrix(3, -2, -1, 1), big.NewInt(5), big.NewInt(7), 9)).WithPermutation(Permutation{2, 4, 1, 3}))
	lines := strings.Split(keyText, "\n")
	slices.Reverse(lines)
	forms := texttest.Saved(keyText)
	for name, text := range map[string]string{
		"reordered":  strings.Join(lines, "\n"),
		"indented":   strings.ReplaceAll(keyText, "\n", " \t\n\n\u00a0 "),
		"typed":      "U: [[3, −2], [–1, 1]]  # det 1\nStart: (5 7)\nN: +9\nPERM:2 4 1 3",
		"rows":       "u =\n  3 -2\n -1  1\nstart=5,\n7\nn=９\nperm=2,4,1,3",
		"code page":  "# caf\xe9\n" + keyText,
		"recurrence": "t = 4\nd = 1\nm0 = 1,5,2,7\nn = 9\nperm = 2,4,1,3",
	} {
		forms[name] = []byte(text)
	}
	for name, text := range forms {
		if got, err := ParseKey(text); err != nil || !got.Equivalent(want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestKeyFileErrors(t *testing.T) {
	for text, says := range map[string]string{
		"":                                 "no key found",
		"SECRET-1234":                      "line 1 is not of the form",
		keyText + "SECRET = 1":             "line 7 has an unknown field",
		keyText + keyText:                  "line 8 repeats the field of line 2",
		keyText + "t = 3":                  "mixes two forms",
		"version = 2\nnew = 1":             "has version 2",
		"u = 2,1,1,1\nn = 4":               `no field "start"`,
		"u=2,1,1,1\nstart=1,000,1":         "line 2: start:",
		"u=2,1,1,1\nstart=0,1\nn=4.0":      "line 3: n:",
		"u=2,1,1,1\nstart=0,1\nn=4\n5":     "line 3: n:",
		"u=2,1,1,?\nstart=0,1\nn=4":        "not a whole number",
		"u=" + strings.Repeat("9", 20_000): "the limit is 10000",
		"u=" + strings.Repeat("\n9", 99):   "too many lines",
		strings.Repeat("#", MaxKeyText+1):  "at most",
	} {
		if _, err := ParseKey([]byte(text)); err == nil || !strings.Contains(err.Error(), says) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%.40q: got %v, want %q", text, err, says)
		}
	}
}

func TestConvergence(t *testing.T) {
	for _, c := range []struct {
		t, d        int
		speed       Speed
		phi         string
		alternating bool
	}{
		{1, -1, Exponential, "1.618034", true},
		{2, -1, Exponential, "2.414214", true},
		{3, 1, Exponential, "2.618034", false},
		{-3, 1, Exponential, "-2.618034", false},
		{-1, -1, Exponential, "-1.618034", true},
		{2, 1, Harmonic, "1.000000", false},
		{-2, 1, Harmonic, "-1.000000", false},
		{0, -1, Periodic, "", false},
		{0, 1, Periodic, "", false},
		{1, 1, Periodic, "", false},
	} {
		key := must(NewRecurrenceKey(big.NewInt(int64(c.t)), c.d, NewMatrix(5, 1, 7, 3), 30))
		got := key.Convergence()
		if got.Speed != c.speed || got.Alternating != c.alternating || (got.Phi == nil) != (c.phi == "") {
			t.Errorf("t %d, d %d: got %+v", c.t, c.d, got)
		}
		if got.Phi == nil {
			continue
		}
		// The claims must hold of the ratios themselves.
		phi, _ := new(big.Rat).SetString(got.Phi.Decimal(100))
		m, next := key.Mn(), key.Mn().Mul(NewMatrix(int64(c.t), 1, int64(-c.d), 0))
		miss := func(m Matrix) *big.Rat { return new(big.Rat).Sub(new(big.Rat).SetFrac(m[0], m[1]), phi) }
		shrink, _ := new(big.Rat).Quo(miss(m), miss(next)).Float64()
		if digits := math.Log10(math.Abs(shrink)); got.Phi.Decimal(6) != c.phi || (shrink < 0) != c.alternating || digits <= 0 || math.Abs(digits-got.DigitsPerStep) > 0.02 {
			t.Errorf("t %d, d %d: φ is %s, and the error shrinks by %g; got %+v", c.t, c.d, got.Phi.Decimal(6), shrink, got)
		}
	}
	lo, hi, _ := must(Golden(10)).RowRatioBounds()
	wantText(t, "the lower bound", lo, "55/34")
	wantText(t, "the upper bound", hi, "89/55")
	if _, _, ok := must(Golden(1)).RowRatioBounds(); ok {
		t.Error("Q has a zero entry, and so no bounds")
	}
}
