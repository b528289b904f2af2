package linear

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// draw returns n integers of either sign, with up to the given number of bits.
func draw(rng *rand.Rand, n, bits int) []*big.Int {
	v := Zeros(n)
	for _, z := range v {
		for i := range bits {
			z.SetBit(z, i, rng.UintN(2))
		}
		if rng.IntN(2) == 0 {
			z.Neg(z)
		}
	}
	return v
}

func always() bool { return true }

func TestDeterminantAndAdjugate(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		k := 2 + trial%7
		a, b := draw(rng, k*k, 1+trial%3), draw(rng, k*k, 40)
		det := Det(a, k)
		if want := new(big.Int).Mul(det, Det(b, k)); Det(Mul(a, b, k), k).Cmp(want) != 0 {
			t.Fatalf("det is not multiplicative on %v and %v", a, b)
		}
		for i, z := range Mul(a, Adjugate(a, k), k) {
			if i%(k+1) == 0 && z.Cmp(det) != 0 || i%(k+1) != 0 && z.Sign() != 0 {
				t.Fatalf("%v times its adjugate has %v at %d", a, z, i)
			}
		}
	}
}

func TestPointsEqualAFilteredBox(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	found := 0
	for trial := range 1500 {
		k, lo := 2+trial%3, rng.Int64N(9)-5
		box := Interval{big.NewInt(lo), big.NewInt(lo + rng.Int64N(int64(14-2*k)))}
		all := slices.Collect(Scattered(k, box))
		if side := box.Max.Int64() - lo + 1; big.NewInt(int64(len(all))).Cmp(new(big.Int).Exp(big.NewInt(side), big.NewInt(int64(k)), nil)) != 0 {
			t.Fatalf("%v has %d points in %d dimensions", box, len(all), k)
		}
		var bounds []Bound
		for range rng.IntN(3) {
			bits := []int{0, 1, 3, 8, 90}[rng.IntN(5)]
			a, width := draw(rng, k, bits), draw(rng, 1, rng.IntN(2)*rng.IntN(bits+3))[0]
			end := Dot(a, all[rng.IntN(len(all))]) // a solution on the very edge
			r := Interval{end, new(big.Int).Add(end, width)}
			if r.Empty() {
				r.Min, r.Max = r.Max, r.Min
			}
			bounds = append(bounds, Bound{a, r})
		}
		var got, want []string
		for _, x := range all {
			if !slices.ContainsFunc(bounds, func(b Bound) bool { return !b.Contains(Dot(b.A, x)) }) {
				want = append(want, fmt.Sprint(x))
			}
		}
		for x := range NewSystem(k, box, bounds, always).Points(bounds, always) {
			got = append(got, fmt.Sprint(x))
		}
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Fatalf("box %v, bounds %v: got %v, want %v", box, bounds, got, want)
		}
		found += len(got)
	}
	if found < 1000 {
		t.Errorf("the trials had only %d solutions", found)
	}
}

func TestWorkDoesNotGrowWithTheCoefficients(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	box := Interval{big.NewInt(-255), big.NewInt(255)}
	for _, bits := range []int{64, 4000} {
		a, x, steps := draw(rng, 3, bits), draw(rng, 3, 8), 0
		spend := func() bool { steps++; return true }
		bounds := []Bound{{a, Interval{Dot(a, x), Dot(a, x)}}}
		if got := slices.Collect(NewSystem(3, box, bounds, spend).Points(bounds, spend)); len(got) != 1 || !Equal(got[0], x) || steps > 60 {
			t.Errorf("%d bits: got %v in %d steps, want %v", bits, got, steps, x)
		}
	}
}
