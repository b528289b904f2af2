package unimod

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestStripEqualsScan(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range trials(100) {
			coefficient := rapid.Int64Range(-3000, 3000)
			a, b := coefficient.Draw(t, "a"), coefficient.Draw(t, "b")
			if a == 0 && b == 0 {
				a = 1
			}
			lo := rapid.Int64Range(-30_000, 30_000).Draw(t, "lo")
			hi := lo + rapid.Int64Range(0, 300).Draw(t, "width")
			var got, want [][2]int64
			for x := int64(-20); x <= 60; x++ {
				for y := int64(-20); y <= 60; y++ {
					if v := a*x + b*y; lo <= v && v <= hi {
						want = append(want, [2]int64{x, y})
					}
				}
			}
			f := newForm(big.NewInt(a), big.NewInt(b))
			for p := range f.strip(NewRange(lo, hi), NewRange(-20, 60)) {
				got = append(got, [2]int64{p[0].Int64(), p[1].Int64()})
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%d ≤ %dx + %dy ≤ %d: got %v, want %v", lo, a, b, hi, got, want)
			}
		}
	})
}

// A guarantee holds if no two plaintexts look alike once the entries are gone.
func TestGuaranteesHoldForEveryPlaintext(t *testing.T) {
	proved := 0
	rapid.Check(t, func(t *rapid.T) {
		key, lo := smallKey(t), rapid.Int64Range(0, 2).Draw(t, "lo")
		n, digits := int64(4), rapid.Uint8Range(0, 3).Draw(t, "digits")
		if testing.Short() {
			n = 2
		}
		symbols := NewRange(lo, lo+n-1)
		d := must(NewDecoder(key, Options{Range: symbols, NoSteps: true}))
		patterns := Patterns()
		promised := slices.DeleteFunc(patterns[:], func(f Fields) bool { return !key.AlwaysRecovers(f, symbols, digits) })
		if key.AlwaysCorrectsOne(symbols, digits) && len(promised) != 14 {
			t.Fatalf("one wrong entry is promised, but of the lost ones only %v", promised)
		}
		proved += len(promised)
		for i := range n * n * n * n {
			p := NewMatrix(lo+i%n, lo+i/n%n, lo+i/n/n%n, lo+i/n/n/n)
			for _, lost := range promised {
				b := key.Encrypt(p)
				if b.Ratio = SignificantRatio(b.C, digits); digits == 0 {
					b.Ratio = Ratio{}
				}
				for j := range b.C {
					if lost&(C11<<j) != 0 {
						b.C[j] = nil
					}
				}
				if v := d.Correct(b); v.Status != Corrected || !v.Candidates[0].P.Equal(p) {
					t.Fatalf("Mn %v, P %v, %v lost: %s", key.Mn(), p, lost, v.Status)
				}
			}
		}
	})
	if proved == 0 {
		t.Error("no guarantee was tested")
	}
}

// Each recorded line holds what it claims, since the lab draws from it.
func TestStepsAreTrue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key, symbols := smallKey(t), NewRange(0, 9)
		d := must(NewDecoder(key, Options{Range: symbols, ExposedChecks: rapid.Bool().Draw(t, "exposed")}))
		inside := func(p Row) bool { return symbols.Contains(p[0]) && symbols.Contains(p[1]) }
		for range trials(20) {
			for _, s := range d.Correct(damagedBlock(t, key, 0, 9)).Steps {
				for _, l := range s.Lines {
					for k := int64(-1); l.Plain[0] != nil && k <= l.Count.Int64(); k++ {
						p := segment{base: l.Plain, step: l.PlainStep}.at(big.NewInt(k))
						c := segment{base: l.Cipher, step: l.CipherStep}.at(big.NewInt(k))
						xy := p
						if l.From == DetP {
							xy = c
						}
						if dot(l.A, xy[0], l.B, xy[1]).Cmp(l.C) != 0 || p.Mul(key.mn).String() != c.String() || inside(p) != (0 <= k && k < l.Count.Int64()) {
							t.Fatalf("%+v is false at k = %d", l, k)
						}
					}
				}
				if s.Band != nil && len(s.Solutions) > 0 && !slices.ContainsFunc(s.Band, func(r Range) bool { return r.Contains(s.Solutions[0].C[2*s.Row]) }) {
					t.Fatalf("the first solution of %+v is outside its band", s)
				}
			}
		}
	})
}

func TestRatios(t *testing.T) {
	for _, c := range []struct {
		c11, c21 int64
		ratio    string
		matches  bool
	}{
		{100, 85, "0.9", true}, {100, 95, "0.9", true}, {100, 85, "0.8", true}, {100, 96, "0.9", false},
		{100, 89, "0.90", false}, {-100, 90, "-0.9", true}, {-100, 90, "0.9", false}, {0, 0, "0", false}, {3, 0, "0.000", true},
	} {
		r := must(ParseRatio(c.ratio))
		if r.Matches(NewMatrix(c.c11, 0, c.c21, 0)) != c.matches || r.String() != c.ratio {
			t.Errorf("%+v: got the opposite, or %v", c, r)
		}
	}
	lo, hi := must(ParseRatio("0.9")).Bounds()
	wantText(t, "the lower bound", lo, "17/20")
	wantText(t, "the upper bound", hi, "19/20")

	rapid.Check(t, func(t *rapid.T) {
		entry := func() *big.Int {
			return mul(big.NewInt(rapid.Int64().Draw(t, "e")|1), pow10(rapid.IntRange(0, 99).Draw(t, "scale")))
		}
		c, digits := Matrix{0: entry(), 2: entry()}, rapid.Uint8Range(1, 30).Draw(t, "digits")
		places := 0
		for mul(c[2], pow10(places)).CmpAbs(mul(c[0], pow10(int(digits)-1))) < 0 {
			places++
		}
		want := must(ParseRatio(new(big.Rat).SetFrac(c[2], c[0]).FloatString(places)))
		if got := SignificantRatio(c, digits); got.String() != want.String() || !got.Matches(c) {
			t.Fatalf("%v to %d digits: got %v, want %v", c, digits, got, want)
		}
	})
}
