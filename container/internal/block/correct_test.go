package block

import (
	"bytes"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/unimod-go/unimod/container/internal/shard"
)

const allShards = 1<<maxShards - 1

// A harm damages the stored shards of a page.
type harm func(rng *rand.Rand, stored []byte)

func flips(rate float64) harm {
	return func(rng *rand.Rand, stored []byte) {
		// The whole part of an exponential gap is geometric, at a rate within 1% of this.
		for bit := -1; ; {
			if bit += 1 + int(rng.ExpFloat64()/(rate+rate*rate/2)); bit >= 8*len(stored) {
				return
			}
			stored[bit/8] ^= 1 << (bit % 8)
		}
	}
}

// inBlocks harms every step-th block.
func inBlocks(step int, h harm) harm {
	return func(rng *rand.Rand, stored []byte) {
		for b := 0; b < len(stored)/blockSize; b += step {
			h(rng, blockAt(stored, b)[:])
		}
	}
}

func wrongBytes(n int) harm {
	return func(rng *rand.Rand, stored []byte) {
		at := rng.IntN(len(stored) - n + 1)
		for i := range n {
			stored[at+i] ^= byte(1 + rng.IntN(255))
		}
	}
}

func wrongByteAndFlip(rng *rand.Rand, stored []byte) {
	wrongBytes(1)(rng, stored)
	stored[rng.IntN(len(stored))] ^= 1 << rng.IntN(8)
}

// overwrite replaces the last n bytes of each shard with fill, or with noise if it is negative.
func overwrite(n, fill int) harm {
	return func(rng *rand.Rand, stored []byte) {
		for end := ShardSize; end <= len(stored); end += ShardSize {
			copy(stored[end-n:], bytes.Repeat([]byte{byte(fill)}, n))
			if fill < 0 {
				copy(stored[end-n:], random(rng, n))
			}
		}
	}
}

func damagedPages(n int, h harm) []page {
	rng, pages := rand.New(rand.NewPCG(2, 1)), make([]page, n)
	for i := range pages {
		pages[i] = newPage(rng, maxShards)
		h(rng, pages[i].stored)
	}
	return pages
}

// percentLost also checks every shard that Correct calls fixed.
func percentLost(t testing.TB, pages []page, deep bool) float64 {
	lost, got := 0, make([]byte, maxShards*shard.DataSize)
	for _, p := range pages {
		fixed := Correct(got, p.stored, p.pad, testSeed, allShards, deep)
		lost += maxShards - bits.OnesCount64(fixed)
		for i := range maxShards {
			if at := i * shard.DataSize; fixed>>i&1 != 0 && !bytes.Equal(got[at:][:shard.DataSize], p.data[at:][:shard.DataSize]) {
				t.Fatal("a shard was corrected to the wrong data")
			}
		}
	}
	return 100 * float64(lost) / float64(len(pages)*maxShards)
}

var channels = []struct {
	name        string
	harm        harm
	quick, deep float64 // the most shards lost, in percent
}{
	{"flips=0.001", flips(0.001), 0, 0},
	{"flips=0.005", flips(0.005), 0.3, 0.1},
	{"flips=0.01", flips(0.01), 2.5, 0.6},
	{"flips=0.015", flips(0.015), 13.5, 4},
	{"flips=0.02", flips(0.02), 38, 16},
	{"byte", inBlocks(1, wrongBytes(1)), 0, 0},
	{"byte+flip", inBlocks(4, wrongByteAndFlip), 100, 3},
	{"two-bytes", inBlocks(4, wrongBytes(2)), 100, 5},
}

var hopeless = map[string]harm{
	"noise": overwrite(ShardSize, -1), "zeros": overwrite(ShardSize, 0), "ones": overwrite(ShardSize, 0xff),
	"half-noise": overwrite(150, -1), "half-zeros": overwrite(150, 0), "half-ones": overwrite(150, 0xff),
}

func TestCorrectLosesFewShards(t *testing.T) {
	for _, c := range channels {
		if testing.Short() && c.quick > 10 {
			continue // these take the longest
		}
		pages := damagedPages(300, c.harm)
		if lost := percentLost(t, pages, false); lost > c.quick {
			t.Errorf("%s: %.2f%% lost, want at most %v%%", c.name, lost, c.quick)
		}
		if lost := percentLost(t, pages[:100], true); lost > c.deep {
			t.Errorf("%s, deep: %.2f%% lost, want at most %v%%", c.name, lost, c.deep)
		}
	}
}

func TestCorrectFixesEveryValueOfEveryByte(t *testing.T) {
	for at := range blockSize {
		var change byte
		pages := damagedPages(20, inBlocks(1, func(_ *rand.Rand, stored []byte) {
			change++
			stored[at] ^= change
		}))
		if lost := percentLost(t, pages, false); lost != 0 {
			t.Errorf("byte %d: %.2f%% lost", at, lost)
		}
	}
}

func TestHopelessShardsAreDroppedWithoutASearch(t *testing.T) {
	for name, h := range hopeless {
		pages, searched := damagedPages(20, h), 0
		if lost := percentLost(t, pages, true); lost != 100 {
			t.Errorf("%s: only %.2f%% lost", name, lost)
		}
		for _, p := range pages {
			s := (*storedShard)(p.stored)
			searched += count(!s.isNoise() && !s.isOverwritten(1<<shardBlocks-1))
		}
		if searched > 0 {
			t.Errorf("%s: %d of %d would be searched", name, searched, len(pages))
		}
	}
}

func TestCorrectTouchesOnlyWantedShardsAndAllocatesNothing(t *testing.T) {
	pages, got := damagedPages(10, flips(0.02)), make([]byte, maxShards*shard.DataSize)
	const want = 0b1010 | 1<<40
	// The count is the whole process's, and the runtime allocates now and then. The
	// mean is rounded down, which leaves only what every run allocates.
	allocations := testing.AllocsPerRun(50, func() {
		for _, p := range pages {
			if fixed := Correct(got, p.stored, p.pad, testSeed, want, true); fixed&^0b1010 != 0 {
				t.Errorf("fixed %b", fixed)
			}
		}
	})
	clear(got[shard.DataSize:][:shard.DataSize])
	clear(got[3*shard.DataSize:][:shard.DataSize])
	if slices.Max(got) != 0 {
		t.Error("other shards were written")
	}
	if allocations != 0 {
		t.Errorf("%v allocations in each run", allocations)
	}
}

// The plain twin of the syndrome tables is to try every set of flips.
func TestSearchListsTheRowsThatBruteForceDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for round := range 60 {
		k := []kernel{generic, bestKernel()}[round%2]
		c := row{rng.Uint32() >> 8, rng.Uint32() >> 8}.times()
		for range rng.IntN(4) {
			c ^= 1 << rng.IntN(rowBits)
		}
		want := map[row]int{}
		var try func(c uint64, from, flips int)
		try = func(c uint64, from, flips int) {
			if r := divide(c); r.valid() {
				want[r] = flips * flipCost
			}
			for bit := from; bit < rowBits && flips < 3; bit++ {
				try(c^1<<bit, bit+1, flips+1)
			}
		}
		try(c, 0, 0)
		s := search{near: near(), kernel: k, maxRows: 6 * flipCost, bound: 6 * flipCost, received: word{rows: [2]uint64{c}}}
		s.undoTwo(0)
		s.undo(threeFlips, 0)
		got := s.kept[0]
		if got.n != len(want) {
			t.Fatalf("row %x: %d rows listed, want %d", c, got.n, len(want))
		}
		for _, r := range got.rows[:got.n] {
			if cost, ok := want[r.row]; !ok || cost != r.cost {
				t.Fatalf("row %x: %v is listed wrongly", c, r)
			}
		}
	}
}

func TestTablesHoldWhatTheSearchAssumes(t *testing.T) {
	for f, s := range flipSyndromes() {
		if s == 0 || near().single[s] != flip(f).mask() {
			t.Errorf("flip %d has no syndrome of its own", f)
		}
	}
	for s := range uint32(modulus) {
		if n := len(near().pairs[s]); n > 64 {
			t.Errorf("syndrome %d has %d pairs", s, n)
		}
	}
}

func BenchmarkCorrect(b *testing.B) {
	run := func(name string, h harm) {
		for _, deep := range []bool{false, true} {
			b.Run(fmt.Sprintf("%s/deep=%t", name, deep), func(b *testing.B) {
				pages, got := damagedPages(1000, h), make([]byte, maxShards*shard.DataSize)
				lost := percentLost(b, pages, deep)
				// The best time of each page, so that other processes matter little.
				best := slices.Repeat([]time.Duration{time.Hour}, len(pages))
				for b.Loop() {
					for i, p := range pages {
						start := time.Now()
						Correct(got, p.stored, p.pad, testSeed, allShards, deep)
						best[i] = min(best[i], time.Since(start))
					}
				}
				var sum time.Duration
				for _, d := range best {
					sum += d
				}
				b.ReportMetric(float64(sum)/float64(len(pages)*maxShards*shardBlocks), "ns/block")
				b.ReportMetric(lost, "%lost")
			})
		}
	}
	for _, c := range channels {
		run(c.name, c.harm)
	}
	for name, h := range hopeless {
		run(name, h)
	}
}
