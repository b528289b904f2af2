package unimod

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"
)

// wideSymbols draws a plaintext of three-byte symbols, as messages have them.
func wideSymbols(rng *rand.Rand, data string) (p Matrix) {
	const text = "It was a bright morning, and the library had not yet opened; 12 people stood waiting in the rain.\n"
	var b [12]byte
	switch data {
	case "random":
		for i := range b {
			b[i] = byte(rng.Uint32())
		}
	case "text":
		copy(b[:], text[rng.IntN(len(text)-len(b)):])
	case "constant":
		fill := []byte{0, 0xff, ' ', byte(rng.Uint32())}[rng.IntN(4)]
		for i := range b {
			b[i] = fill
		}
	}
	for i := range p {
		p[i] = plus(new(big.Int).SetBytes(b[3*i:3*i+3]), 1)
	}
	return p
}

// spoil flips a bit of each entry in pattern, or moves it a little.
func spoil(rng *rand.Rand, c Matrix, pattern Fields) Matrix {
	flip := rng.IntN(2) == 0
	for i, e := range c {
		switch {
		case pattern&(C11<<i) == 0:
		case flip:
			c[i] = new(big.Int).Xor(e, pow2(rng.IntN(64)))
		default:
			c[i] = plus(e, (1+rng.Int64N(1000))*(1-2*rng.Int64N(2)))
		}
	}
	return c
}

// The places are unknown and the check numbers are exposed, as in a file. That
// is the harder case: trusting the check numbers only removes rival blocks.
// Package message runs 10,000 trials of each pattern, with arbitrary values too.
func TestDefaultKeysCorrectEveryPattern(t *testing.T) {
	for seed := range trials(100) {
		key, rng := must(GenerateKey(seeded(seed), FamilyUnimodular, 0)), rand.New(seeded(seed))
		d := must(NewDecoder(key, Options{Range: NewRange(1, 1<<24), ExposedChecks: true, NoSteps: true}))
		for trial := range 30 {
			p := wideSymbols(rng, []string{"random", "text", "constant"}[trial%3])
			for _, pattern := range Patterns() {
				b := key.Encrypt(p)
				b.C = spoil(rng, b.C, pattern)
				if v := d.Correct(b); v.Status != Corrected || !v.Candidates[0].P.Equal(p) || v.Candidates[0].Changed != pattern {
					t.Fatalf("%v wrong: Mn %v, P %v, received %v: %s %v", pattern, key.mn, p, b, v.Status, v.Candidates)
				}
			}
		}
	}
}

// Equal rows have det P = 0 and the ratio 1, whatever they hold. So of three
// wrong entries, one that happens to belong to a valid row makes a true tie.
func TestEqualRowsCanTie(t *testing.T) {
	key := must(GenerateKey(seeded(1), FamilyUnimodular, 0))
	b, rival := key.Encrypt(NewMatrix(7, 7, 7, 7)), key.Encrypt(NewMatrix(900, 5, 900, 5))
	b.C[1], b.C[2], b.C[3] = rival.C[1], big.NewInt(1), big.NewInt(2)
	if v := must(NewDecoder(key, Options{Range: NewRange(1, 1<<24)})).Correct(b); v.Status != Ambiguous || len(v.Candidates) != 2 {
		t.Errorf("got %s with %v", v.Status, v.Candidates)
	}
}

// Work, unlike time, is the same on every machine.
func TestLargeKeysNeedNoSearch(t *testing.T) {
	rng := rand.New(seeded(1))
	for _, family := range []Family{FamilyUnimodular, FamilyGolden} {
		key := must(GenerateKey(seeded(1), family, 1000))
		d := must(NewDecoder(key, Options{Range: NewRange(1, 1<<24), ExposedChecks: true}))
		for _, data := range []string{"random", "constant"} {
			for _, pattern := range Patterns() {
				p := wideSymbols(rng, data)
				b := key.Encrypt(p)
				for i := range b.C {
					if pattern&(C11<<i) != 0 {
						b.C[i] = add(b.C[i], big.NewInt(1+rng.Int64()))
					}
				}
				if v := d.Correct(b); v.Status != Corrected || !v.Candidates[0].P.Equal(p) || v.work > 20 {
					t.Errorf("%s, %s, %v wrong: %s after %d units", family, data, pattern, v.Status, v.work)
				}
			}
		}
	}
}

func TestLimitsAreReported(t *testing.T) {
	wide, golden := NewRange(0, 1e12), must(Golden(2))
	b := golden.Encrypt(NewMatrix(4e11, 3e11+7, 5e11+1, 2e11))
	b.C[0], b.C[1], b.C[2] = nil, nil, nil
	if v := must(NewDecoder(golden, Options{Range: wide, MaxWork: 500})).Correct(b); v.Status != Uncorrectable || !v.GaveUp ||
		v.work > 500 || v.Candidates != nil || v.Steps[0].Outcome != OutOfWork {
		t.Errorf("a huge search gave %s, GaveUp %v, after %d units", v.Status, v.GaveUp, v.work)
	}

	key, tie := must(Cat(4)), received("?,?,450,172", 176, "") // five candidates
	for _, c := range []struct {
		opt  Options
		want string
	}{
		{Options{MaxCandidates: 5}, "ambiguous 5 false false"},
		{Options{MaxCandidates: 4}, "ambiguous 4 true false"},
		{Options{MaxCandidates: 1}, "ambiguous 2 true false"},
		{Options{MaxWork: 3}, "ambiguous 2 false true"},
		{Options{MaxWork: 2}, "uncorrectable 0 false true"}, // one found, but not known to be alone
	} {
		c.opt.Range = NewRange(0, 25)
		v := must(NewDecoder(key, c.opt)).Correct(tie)
		if got := fmt.Sprintf("%s %d %v %v", v.Status, len(v.Candidates), v.Truncated, v.GaveUp); got != c.want {
			t.Errorf("%+v: got %s, want %s", c.opt, got, c.want)
		}
	}
	for _, opt := range []Options{{}, {Range: NewRange(1, 0)}, {Range: Range{new(big.Int), pow2(MaxKeyBits)}}, {Range: wide, MaxWork: -1}} {
		if _, err := NewDecoder(key, opt); err == nil {
			t.Errorf("%+v was accepted", opt)
		}
	}
}

func BenchmarkCorrect(b *testing.B) {
	for _, bits := range []int{DefaultKeyBits, 1000} {
		key := must(GenerateKey(seeded(1), FamilyUnimodular, bits))
		d := must(NewDecoder(key, Options{Range: NewRange(1, 1<<24), NoSteps: true}))
		for _, pattern := range []Fields{C11, C11 | C12, C11 | C12 | C21} {
			rng := rand.New(seeded(1))
			block := key.Encrypt(wideSymbols(rng, "random"))
			block.C = spoil(rng, block.C, pattern)
			b.Run(fmt.Sprintf("bits%d/%s", bits, pattern.Kind()), func(b *testing.B) {
				for b.Loop() {
					if d.Correct(block).Status != Corrected {
						b.Fatal("not corrected")
					}
				}
			})
		}
	}
}
