package higher_test

import (
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/order2"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// trials returns n, or a part of it with -short.
func trials(n int) int {
	if testing.Short() {
		return n / 8
	}
	return n
}

func generate(order, bits int, seed byte) *higher.Key {
	return must(higher.GenerateKey(rand.NewChaCha8([32]byte{seed}), order, bits))
}

func random(rng *rand.Rand, n int, lo, hi int64) higher.Matrix {
	m := make(higher.Matrix, n)
	for i := range m {
		m[i] = big.NewInt(lo + rng.Int64N(hi-lo+1))
	}
	return m
}

// smallKey draws a coding matrix with entries of either sign.
func smallKey(rng *rand.Rand, order int, most int64) *higher.Key {
	for {
		if key, err := higher.MatrixKey(random(rng, order*order, -most*rng.Int64N(2), most)); err == nil {
			return key
		}
	}
}

// spoil damages and loses fields of every kind at random.
func spoil(rng *rand.Rand, b higher.Block) higher.Block {
	rate := 1 + rng.IntN(8)
	hit := func(z *big.Int) *big.Int {
		switch {
		case z == nil || rng.IntN(10) >= rate:
			return z
		case rng.IntN(3) == 0:
			return nil
		}
		return new(big.Int).Add(z, big.NewInt(rng.Int64N(13)-6))
	}
	out := higher.Block{Det: b.Det, Ratios: higher.RoundRatios(b.C, uint8(rng.IntN(3)))}
	for _, e := range b.C {
		out.C = append(out.C, hit(e))
	}
	if rng.IntN(2) == 0 {
		out.Det = hit(b.Det)
		for i := range out.Ratios {
			out.Ratios[i].Scaled = hit(out.Ratios[i].Scaled)
		}
	}
	out.Ratios = out.Ratios[:rng.IntN(len(out.Ratios)+1)]
	return out
}

func describe(candidates []higher.Candidate) (list []string) {
	for _, c := range candidates {
		list = append(list, fmt.Sprint(c.C, c.P, c.Changed))
	}
	slices.Sort(list)
	return list
}

// nearest is the decoder's definition, applied to every block.
func nearest(all []higher.Block, plain []higher.Matrix, b higher.Block, exposed bool) (best []higher.Candidate) {
	least := 8
	for n, valid := range all {
		f, changes := higher.Fields{}, 0
		for i := 0; i < 9 && changes <= least; i++ {
			if b.C[i] == nil || b.C[i].Int64() != valid.C[i].Int64() {
				f.Entries[i/3] |= 1 << (i % 3)
				changes++
			}
		}
		if changes > least {
			continue
		}
		f.Det = b.Det != nil && b.Det.Cmp(valid.Det) != 0
		for i, r := range b.Ratios {
			if r.Present() && !r.Matches(unimod.Matrix{0: valid.C[0], 2: valid.C[3*i+3]}) {
				f.Ratios |= 1 << i
			}
		}
		if f.Len() > least || !exposed && (f.Det || f.Ratios != 0) {
			continue
		}
		if f.Len() < least {
			least, best = f.Len(), nil
		}
		best = append(best, higher.Candidate{C: valid.C, P: plain[n], Changed: f})
	}
	return best
}

func TestOrder3EqualsExhaustiveSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	keys := []*higher.Key{must(higher.QP(2, 5)), must(higher.Bonacci(3, 3)), smallKey(rng, 3, 2), smallKey(rng, 3, 9)}
	seen := map[unimod.Status]int{}
	for n, key := range keys {
		lo := int64(n%3 - 1) // three symbols, from −1, 0 or 1
		var all []higher.Block
		var plain []higher.Matrix
		for index := range int64(19683) {
			p := make(higher.Matrix, 9)
			for i, rest := 0, index; i < 9; i, rest = i+1, rest/3 {
				p[i] = big.NewInt(lo + rest%3)
			}
			all, plain = append(all, higher.Block{C: must(key.EncryptRows(p)), Det: p.Det()}), append(plain, p)
		}
		for trial := range trials(100) {
			opt := unimod.Options{Range: unimod.NewRange(lo, lo+2), ExposedChecks: trial%2 == 0, MaxCandidates: len(all), MaxWork: 1e9}
			b := spoil(rng, all[rng.IntN(len(all))])
			v, want := must(must(higher.NewDecoder(key, opt)).Correct(b)), nearest(all, plain, b, opt.ExposedChecks)
			status := []unimod.Status{unimod.Uncorrectable, unimod.Corrected, unimod.Ambiguous}[min(len(want), 2)]
			if len(want) == 1 && want[0].Changed.Len() == 0 {
				status = unimod.Clean
			}
			if v.Status != status || v.GaveUp || v.Truncated || !slices.Equal(describe(v.Candidates), describe(want)) {
				t.Fatalf("Mn = %v, %v, %+v: got %s %v, want %s %v", key.Mn(), b, opt, v.Status, describe(v.Candidates), status, describe(want))
			}
			seen[status]++
		}
	}
	if len(seen) != 4 {
		t.Errorf("the trials gave only %v", seen)
	}
}

func TestOrder2AgreesWithTheRootPackage(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range trials(600) {
		key := []*higher.Key{must(higher.QP(1, 1+trial%12)), smallKey(rng, 2, 3), smallKey(rng, 2, 500)}[trial%3]
		lo := rng.Int64N(4) - 2
		hi := lo + []int64{4, 4, 25, 25, 100, 2500}[rng.IntN(6)] // the widest has rows too many to list
		opt := unimod.Options{Range: unimod.NewRange(lo, hi), ExposedChecks: trial%2 == 0, MaxCandidates: 100, MaxWork: 1e9}
		p := random(rng, 4, lo, hi)
		sent := must(key.Encrypt(p))
		if want := key.Order2().Encrypt(unimod.Matrix(p)); fmt.Sprint(order2.Block(sent)) != fmt.Sprint(want) {
			t.Fatalf("%v encrypts to %v, want %v", p, sent, want)
		}
		b := spoil(rng, sent)
		got, root := must(must(higher.NewDecoder(key, opt)).Correct(b)), must(unimod.NewDecoder(key.Order2(), opt)).Correct(order2.Block(b))
		want := order2.FromVerdict(root)
		checks := unimod.Checks{Rows: [2]unimod.Check(got.Checks.Rows), Det: got.Checks.Det, Ratio: got.Checks.Ratios[0]}
		if got.Status != want.Status || got.Truncated != want.Truncated || checks != root.Checks ||
			!got.Truncated && !slices.Equal(describe(got.Candidates), describe(want.Candidates)) {
			t.Fatalf("Mn = %v, %v, %+v: got %+v, want %+v", key.Mn(), b, opt, got, want)
		}
	}
}

// replace gives the entries in the set other values of the same size.
func replace(rng *rand.Rand, b higher.Block, set uint64) higher.Block {
	b.C = slices.Clone(b.C)
	for i, e := range b.C {
		if set>>i&1 == 1 {
			z := new(big.Int).Mul(e, big.NewInt(1+rng.Int64N(1<<62)))
			b.C[i] = z.Rsh(z, 62)
		}
	}
	return b
}

func TestLargeKeyCorrectsEveryPatternAtOrder3(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	key := generate(3, 64, 1)
	// So little work keeps every block within milliseconds.
	d := must(higher.NewDecoder(key, unimod.Options{Range: unimod.NewRange(1, 256), MaxWork: 2000}))
	for set := uint64(1); set < 512; set++ {
		p := random(rng, 9, 1, 256)
		v := must(d.Correct(replace(rng, must(key.Encrypt(p)), set)))
		if set == 511 && v.Status == unimod.Uncorrectable && !v.GaveUp {
			continue
		}
		if v.Status != unimod.Corrected || !v.Candidates[0].P.Equal(p) || v.Candidates[0].Changed.Len() != bits.OnesCount64(set) {
			t.Fatalf("pattern %09b: got %+v", set, v)
		}
	}
}

func TestDefaultKeysCorrectAtEveryOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for k := 3; k <= higher.MaxOrder; k++ {
		key := generate(k, 0, 2)
		d := must(higher.NewDecoder(key, unimod.Options{Range: unimod.NewRange(1, 256), ExposedChecks: true}))
		row, all := uint64(1)<<k-1, ^uint64(0)>>(64-k*k)
		for _, set := range []uint64{1, row, row << k, row | row<<k, rng.Uint64() & all &^ 1, all &^ 2} {
			p := random(rng, k*k, 1, 256)
			if v := must(d.Correct(replace(rng, must(key.Encrypt(p)), set))); v.Status != unimod.Corrected || !v.Candidates[0].P.Equal(p) {
				t.Errorf("order %d, pattern %b: %s, gave up: %v", k, set, v.Status, v.GaveUp)
			}
		}
	}
}

func TestGivingUpIsReported(t *testing.T) {
	key := must(higher.QP(7, 30))
	b := must(key.Encrypt(random(rand.New(rand.NewPCG(5, 5)), 64, 0, 255)))
	for i := range 40 {
		b.C[i+i/7] = nil
	}
	v := must(must(higher.NewDecoder(key, unimod.Options{Range: unimod.NewRange(0, 255), MaxWork: 5000})).Correct(b))
	if v.Status != unimod.Uncorrectable || !v.GaveUp || v.Candidates != nil {
		t.Errorf("got %s, gave up: %v", v.Status, v.GaveUp)
	}
}

// BenchmarkCorrect3 reports the mean over all 511 patterns of wrong entries in a
// block of bytes, and the mean of the slowest pattern.
func BenchmarkCorrect3(b *testing.B) {
	for _, size := range []int{higher.DefaultBits(3), 256, 1024} {
		for _, ratios := range []int{2, 0} {
			b.Run(fmt.Sprintf("bits=%d/ratios=%d", size, ratios), func(b *testing.B) {
				rng, key := rand.New(rand.NewPCG(6, 6)), generate(3, size, 3)
				d := must(higher.NewDecoder(key, unimod.Options{Range: unimod.NewRange(1, 256)}))
				var spent, runs [511]float64
				for i := 0; b.Loop(); i = (i + 1) % 511 {
					block := replace(rng, must(key.Encrypt(random(rng, 9, 1, 256))), uint64(i+1))
					block.Ratios = block.Ratios[:ratios]
					start := b.Elapsed()
					must(d.Correct(block))
					spent[i] += (b.Elapsed() - start).Seconds()
					runs[i]++
				}
				for i := range spent {
					spent[i] /= max(runs[i], 1)
				}
				b.ReportMetric(1000*slices.Max(spent[:]), "ms/slowest")
			})
		}
	}
}
