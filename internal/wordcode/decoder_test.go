package wordcode

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"
)

func randomSymbols(rng *rand.Rand) Symbols { return Pack(rng.Uint32(), rng.Uint32(), rng.Uint32()) }

// damage replaces the lost words with noise, and flips each bit with probability rate.
func damage(rng *rand.Rand, b Block, lost Mask, rate float64) *Block {
	for w := range b {
		if lost&(1<<w) != 0 {
			b[w] = rng.Uint32()
		}
		for bit := 0; rate > 0 && bit < 32; bit++ {
			if rng.Float64() < rate {
				b[w] ^= 1 << bit
			}
		}
	}
	return &b
}

func trials(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func solvableMasks() (list []Mask) {
	for m := range Mask(1 << Words) {
		if m.Solvable() {
			list = append(list, m)
		}
	}
	return list
}

func TestNeighbouringWordsAreSolvable(t *testing.T) {
	for w := range Words - 1 {
		if !Mask(3 << w).Solvable() {
			t.Errorf("words %d and %d are not solvable", w, w+1)
		}
	}
	if n := len(solvableMasks()); n != 1+6+11 {
		t.Errorf("%d solvable masks, want 18", n)
	}
}

// Solve may give up, but what it returns must be the codeword that was sent:
// that one agrees with the surviving words, and Solve claims there is no other.
func TestSolveIsNeverWrong(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, c := range []*Code{Standard(), golden()} {
		for _, lost := range solvableMasks() {
			for range trials(4000) {
				p := hardSymbols(rng)
				if got, ok := c.Solve(damage(rng, c.Encode(p), lost, 0), lost); ok && got != p {
					t.Fatalf("matrix %v, lost %06b: got %v, want %v", c.m, lost, got, p)
				}
			}
		}
	}
}

func TestLostWords(t *testing.T) {
	c, rng := Standard(), rand.New(rand.NewPCG(5, 6))
	n := trials(10000)
	for _, lost := range solvableMasks() {
		for _, known := range []bool{true, false} {
			d, missed := c.NewDecoder(), 0
			for range n {
				p := randomSymbols(rng)
				if d.Expect(0); known {
					d.Expect(lost)
				}
				if got, ok := d.Correct(damage(rng, c.Encode(p), lost, 0), Quick); !ok || got != p {
					missed++
				}
			}
			if missed > 1+n/2000 {
				t.Errorf("lost %06b, known %v: %d of %d blocks missed", lost, known, missed, n)
			}
		}
	}
}

func TestEverySingleAndDoubleFlip(t *testing.T) {
	c, rng := Standard(), rand.New(rand.NewPCG(7, 8))
	d := c.NewDecoder()
	for i := range 32 * Words {
		for j := range i + 1 {
			p := randomSymbols(rng)
			b := c.Encode(p)
			b[i/32] ^= 1 << (i % 32)
			if j != i {
				b[j/32] ^= 1 << (j % 32)
			}
			if _, ok := c.Check(&b); ok {
				t.Fatalf("bits %d and %d passed the check", i, j)
			}
			if got, ok := d.Correct(&b, Quick); !ok || got != p {
				t.Fatalf("bits %d and %d of %v: got %v, %v", i, j, p, got, ok)
			}
		}
	}
}

// The table search must find exactly the rows that trying every pattern finds.
func TestRowSearchMatchesExhaustiveSearch(t *testing.T) {
	c, rng := Standard(), rand.New(rand.NewPCG(9, 10))
	for range trials(30) {
		b := damage(rng, c.Encode(randomSymbols(rng)), 0, 0.04)
		var s rowSearch
		s.begin(c, b, 0)
		got := map[row]bool{}
		for depth := 2; depth <= MaxFlips; depth++ {
			switch depth {
			case 3:
				s.addThreeFlips()
			case 4:
				s.eachFourFlips(func(r row) { got[r] = true })
			}
			for _, r := range s.found[:s.n] {
				got[r] = true
			}
			want := map[row]bool{}
			var try func(bits uint64, below, left int)
			try = func(bits uint64, below, left int) {
				if r := c.divide(uint32(bits), uint32(bits>>32)); r.valid() {
					want[r] = true
				}
				for i := 0; left > 0 && i < below; i++ {
					try(bits^1<<i, i, left-1)
				}
			}
			try(s.bits, rowBits, depth)
			if !maps.Equal(got, want) {
				t.Fatalf("%v at depth %d: found %d rows, want %d", b, depth, len(got), len(want))
			}
		}
	}
}

var channels = []struct {
	lost   Mask
	rate   float64
	effort Effort
	missed float64 // the most that may be
}{
	{0, 1e-3, Quick, 0.0001},
	{0, 1e-2, Quick, 0.01},
	{0, 1e-2, Deep, 0.001},
	{0, 2e-2, Deep, 0.02},
	{1 << C12, 0, Quick, 0},
	{1 << C12, 1e-3, Quick, 0.004},
	{1 << Low, 1e-3, Quick, 0.002},
	{topRow, 0, Quick, 0.0005},
	{topRow, 1e-3, Deep, 0.015},
	{1<<C11 | 1<<C21, 0, Quick, 0.0005},
	{1<<C12 | 1<<C21, 0, Quick, 0.0005},
	{1<<Words - 1, 0, Quick, 1},
	{1<<Words - 1, 0, Deep, 1},
}

func TestNoisyChannels(t *testing.T) {
	c, rng := Standard(), rand.New(rand.NewPCG(11, 12))
	for _, ch := range channels {
		n, missed, wrong := trials(30000), 0, 0
		if ch.missed == 1 {
			n /= 10
		}
		d := c.NewDecoder()
		for range n {
			p := randomSymbols(rng)
			d.Expect(ch.lost)
			if got, ok := d.Correct(damage(rng, c.Encode(p), ch.lost, ch.rate), ch.effort); !ok {
				missed++
			} else if got != p {
				wrong++
			}
		}
		t.Logf("%+v: %d missed and %d wrong of %d", ch, missed, wrong, n)
		if float64(missed+wrong) > ch.missed*float64(n)+2 || wrong > 2+n/1000 {
			t.Errorf("%+v: %d missed and %d wrong of %d", ch, missed, wrong, n)
		}
	}
}

func BenchmarkCorrect(b *testing.B) {
	c, rng := Standard(), rand.New(rand.NewPCG(1, 1))
	for _, ch := range channels {
		blocks := make([]Block, 1<<14)
		for i := range blocks {
			blocks[i] = *damage(rng, c.Encode(randomSymbols(rng)), ch.lost, ch.rate)
		}
		b.Run(fmt.Sprintf("lost=%06b/rate=%g/effort=%d", ch.lost, ch.rate, ch.effort), func(b *testing.B) {
			d := c.NewDecoder()
			d.Expect(ch.lost)
			for i := 0; b.Loop(); i++ {
				d.Correct(&blocks[i%len(blocks)], ch.effort)
			}
		})
	}
}
