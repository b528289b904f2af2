package fractional_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/fractional"
)

func Example() {
	key, err := fractional.NewKey(1, "2.5", fractional.Even)
	if err != nil {
		log.Fatal(err)
	}
	p := unimod.NewMatrix(12, 0, 19, 7)
	block, err := key.Encrypt(p, 4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(block)
	fmt.Println(key.Decrypt(block))
	fmt.Println(fractional.Recover(p, block))
	_, err = key.Encrypt(p, 2)
	fmt.Println(err)
	// Output:
	// 96.5981,59.0322,187.3825,115.3811
	// 12,0,19,7 <nil>
	// k = 1, x = 2.5, even <nil>
	// rounding would corrupt the result: this key and block need 3 decimal places, not 2
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var identity = unimod.NewMatrix(1, 0, 0, 1)

func drawKey(t *rapid.T) *fractional.Key {
	x := rapid.StringMatching(`[0-9]{1,2}\.[0-9]{0,8}`).Draw(t, "x")
	family := rapid.SampledFrom([]fractional.Family{fractional.Even, fractional.Odd}).Draw(t, "family")
	return must(fractional.NewKey(rapid.Int64Range(1, 9).Draw(t, "k"), x, family))
}

func drawMatrix(t *rapid.T) unimod.Matrix {
	e := rapid.SliceOfN(rapid.Int64Range(-1<<24, 1<<24), 4, 4).Draw(t, "P")
	return unimod.NewMatrix(e[0], e[1], e[2], e[3])
}

func TestWholeExponentsGiveTheIntegerPowers(t *testing.T) {
	for k := int64(1); k <= 4; k++ {
		for n := 0; n < 200; n += 1 + n/8 {
			key := must(fractional.NewKey(k, strconv.Itoa(n/2), []fractional.Family{fractional.Even, fractional.Odd}[n%2]))
			b := must(key.Encrypt(identity, 0))
			if want := must(unimod.KGolden(big.NewInt(k), n)).Mn(); !b.Scaled.Equal(want) {
				t.Fatalf("%v: got %v, want %v", key, b, want)
			}
			if p, err := key.Decrypt(b); err != nil || !p.Equal(identity) || key.CheckDet(b) != nil {
				t.Fatalf("%v: got %v, %v", key, p, err)
			}
		}
	}
}

// The definition, in float64, is the plain twin of the arbitrary-precision code.
func TestMatrixAgreesWithTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key := drawKey(t)
		k, x := float64(key.K()), must(strconv.ParseFloat(key.X(), 64))
		root := math.Sqrt(k*k + 4)
		s := func(x float64) float64 { return 2 * math.Sinh(x*math.Log((k+root)/2)) / root }
		c := func(x float64) float64 { return 2 * math.Cosh(x*math.Log((k+root)/2)) / root }
		want := [4]float64{c(2*x + 1), s(2 * x), s(2 * x), c(2*x - 1)}
		if key.Family() == fractional.Odd {
			want = [4]float64{s(2*x + 2), c(2*x + 1), c(2*x + 1), s(2 * x)}
		}
		for i, entry := range must(key.Encrypt(identity, fractional.MaxPlaces)).Entries() {
			if got := must(strconv.ParseFloat(entry, 64)); math.Abs(got-want[i]) > 1e-11*(1+want[i]) {
				t.Fatalf("%v: entry %d is %v, want %v", key, i, got, want[i])
			}
		}
	})
}

func TestEveryAcceptedPrecisionRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key, p := drawKey(t), drawMatrix(t)
		// Take the fewest places that are accepted: the hardest case.
		places := int(must(key.Encrypt(p, fractional.AutoPlaces)).Places)
		for ; places > 0; places-- {
			if _, err := key.Encrypt(p, places-1); errors.Is(err, fractional.ErrPrecision) {
				break
			}
		}
		sent := must(key.Encrypt(p, places))
		b := must(fractional.ParseBlock(sent.String()))
		b.Det = sent.Det
		if got, err := key.Decrypt(b); err != nil || !got.Equal(p) {
			t.Fatalf("got %v, %v", got, err)
		}
		if err := key.CheckDet(b); err != nil {
			t.Fatal(err)
		}
		b.Det = new(big.Int).Add(b.Det, big.NewInt(1))
		if _, err := key.Decrypt(b); !errors.Is(err, fractional.ErrDamaged) || !errors.Is(key.CheckDet(b), fractional.ErrDamaged) {
			t.Fatalf("a wrong det P passed: %v", err)
		}
	})
}

func TestDamageAndTruncationNeverGiveWrongPlaintext(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key, p := drawKey(t), drawMatrix(t)
		if !strings.Contains(key.X(), ".") {
			t.Skip("an integer matrix has no redundancy in its places")
		}
		b := must(key.Encrypt(p, fractional.AutoPlaces))
		cut, drop := b, rapid.IntRange(0, int(b.Places)).Draw(t, "places dropped")
		cut.Places -= uint8(drop)
		for i, z := range b.Scaled {
			cut.Scaled[i] = new(big.Int).Quo(z, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(drop)), nil))
		}
		if got, err := key.Decrypt(cut); err == nil && !got.Equal(p) || err != nil && !errors.Is(err, fractional.ErrPrecision) {
			t.Fatalf("with %d places: got %v, %v", cut.Places, got, err)
		}
		i := rapid.IntRange(0, 3).Draw(t, "entry")
		b.Scaled[i].Add(b.Scaled[i], big.NewInt(rapid.Int64Range(2, 1<<40).Draw(t, "error")))
		if got, err := key.Decrypt(b); !errors.Is(err, fractional.ErrDamaged) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}

func TestRecover(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key, p := drawKey(t), drawMatrix(t)
		if p.Det().Sign() == 0 || rapid.Bool().Draw(t, "chosen") {
			p = unimod.NewMatrix(1, 0, 0, 0)
		}
		if key.X() == "0" || key.X() == "1" && key.K() == 1 {
			t.Skip("the rows 1, 0 and 2, 1 belong to several keys")
		}
		got, err := fractional.Recover(p, must(key.Encrypt(p, fractional.AutoPlaces)))
		if err != nil || got.String() != key.String() {
			t.Fatalf("got %v, %v; want %v", got, err, key)
		}
	})
}

func TestRefusals(t *testing.T) {
	key := must(fractional.NewKey(1, "20.5", fractional.Even))
	unit := unimod.NewMatrix(1, 0, 0, 0)
	newKey := func(k int64, x string, f fractional.Family) error { _, err := fractional.NewKey(k, x, f); return err }
	encrypt := func(p unimod.Matrix, places int) error { _, err := key.Encrypt(p, places); return err }
	parse := func(s string) error { _, err := fractional.ParseBlock(s); return err }
	find := func(p unimod.Matrix, s string) error {
		_, err := fractional.Recover(p, must(fractional.ParseBlock(s)))
		return err
	}
	huge := unimod.Matrix{new(big.Int).Lsh(big.NewInt(1), 1000), unit[1], unit[1], unit[0]}
	for i, test := range []struct {
		err  error
		text string
	}{
		{newKey(0, "1", fractional.Even), "at least 1"},
		{newKey(1, "1", "other"), "family"},
		{newKey(1, "-1", fractional.Even), "negative"},
		{newKey(1, "1e3", fractional.Even), "not a decimal"},
		{newKey(1, "0."+strings.Repeat("1", 31), fractional.Even), "31 decimal places"},
		{newKey(1, "700.5", fractional.Even), "would corrupt"},
		{newKey(math.MaxInt64, "800", fractional.Odd), "would corrupt"},
		{newKey(1, strings.Repeat("9", 99), fractional.Even), "would corrupt"},
		{encrypt(unit, 8), "places, not 8"},
		{encrypt(unit, 256), "outside the limits"},
		{encrypt(huge, fractional.AutoPlaces), "the limit is 255"},
		{encrypt(unimod.Matrix{}, 20), "all four"},
		{key.CheckDet(fractional.Block{Scaled: unit}), "no check number"},
		{parse("1.5,2,3"), "four decimals"},
		{parse("1.5.1,2,3,4"), "not a decimal"},
		{parse("1e5,2,3,4"), "no exponents"},
		{parse("1,5,2,5,0,0"), "with points"},
		{find(unit, "2.000,1.000,0,0"), "fits both"},
		{find(unit, "1.000,0,0,0"), "exponent is 0"},
		{find(unit, "8.123456,3.654321,0,0"), "no golden"},
		{find(unit, "-8.1,3.6,0,0"), "positive"},
		{find(unit, strings.Repeat("9", 400)+".5,3.6,0,0"), "larger"},
		{find(unit, "3.5,"+strings.Repeat("9", 400)+",0,0"), "no golden"},
		{find(unimod.NewMatrix(1, 1, 1, 1), "1.5,1,1.5,1"), "det P is 0"},
	} {
		if test.err == nil || !strings.Contains(test.err.Error(), test.text) {
			t.Errorf("case %d: got %v, want %q", i, test.err, test.text)
		}
	}
}

func TestParseBlock(t *testing.T) {
	if got := must(fractional.ParseBlock("[[−1.5, 2], [.25, 0]]")).String(); got != "-1.50,2.00,0.25,0.00" {
		t.Errorf("got %s", got)
	}
}
