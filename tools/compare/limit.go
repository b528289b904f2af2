//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path"
	"sort"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/internal/promise"
)

// A contender has stored "in" in a folder of its own. Its line prints the original from
// a damaged copy of that folder in "hit".
type contender struct {
	name, folder, restore string
	want                  digest
}

// store runs a line that writes the folder "new", and keeps that as c's. It returns the size.
func (b *bench) store(c contender, line string) int64 {
	b.must("rm -rf new " + c.folder + " && mkdir new && " + line + " && mv new " + c.folder)
	return b.size(c.folder + "/*")
}

// A ladder is one kind of damage at rising levels.
type ladder struct {
	name   string
	levels []float64
	format func(level float64) string
	harm   func(level float64, rng *rand.Rand) harm
}

// survives reports whether c recovers under every seed. Each of its files gets the damage.
func (b *bench) survives(c contender, l ladder, level float64) bool {
	for seed := range uint64(b.seeds) {
		b.check(os.RemoveAll(b.work("hit")))
		b.check(os.Mkdir(b.work("hit"), 0o700))
		for n, file := range b.glob(c.folder + "/*") {
			b.damage(file, "hit/"+path.Base(file), l.harm(level, rand.New(rand.NewPCG(seed, uint64(n)))))
		}
		if _, ok := b.recovers(c.restore, c.want); !ok {
			return false
		}
	}
	return true
}

// limit returns the highest level that c survives, by bisection, or 0.
func (b *bench) limit(c contender, l ladder) float64 {
	if !b.survives(c, l, l.levels[0]) {
		return 0
	}
	return l.levels[sort.Search(len(l.levels)-1, func(i int) bool { return !b.survives(c, l, l.levels[i+1]) })]
}

func (l ladder) describe(level float64) string {
	if level == 0 {
		return "no"
	}
	return l.format(level)
}

// fromDamage makes the harm of a ladder from a function that is told the file's size.
func fromDamage(damage func(level float64, size int64, rng *rand.Rand) channel.Damage) func(float64, *rand.Rand) harm {
	return func(level float64, rng *rand.Rand) harm {
		return func(ctx context.Context, w io.Writer, f *os.File, size int64) error {
			seed := rng.Uint64()
			d := damage(level, size, rng)
			d.Seed = seed
			return harmOf(d)(ctx, w, f, size)
		}
	}
}

// shares is a ladder of shares of the file, in steps of 1%, and of 2% from 32% on.
func shares(name string, damage func(share float64, size int64, rng *rand.Rand) channel.Damage) ladder {
	var levels []float64
	for percent := 1; percent <= 90; percent += 1 + min(percent/32, 1) {
		levels = append(levels, float64(percent)/100)
	}
	return ladder{name, levels, func(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }, fromDamage(damage)}
}

// once is a ladder of one step.
func once(name string, h func(float64, *rand.Rand) harm) ladder {
	return ladder{name, []float64{1}, func(float64) string { return "yes" }, h}
}

func of(share float64, size int64) int64 { return int64(math.Ceil(share * float64(size))) }

// holes is a ladder of n holes, among flipped bits.
func holes(name string, n int, bits float64) ladder {
	return shares(name, func(share float64, size int64, rng *rand.Rand) channel.Damage {
		return channel.Damage{Bursts: promise.Holes(rng, n, size, of(share, size)), BitErrorRate: bits}
	})
}

func tail() ladder {
	return shares("a lost tail", func(share float64, size int64, _ *rand.Rand) channel.Damage {
		return channel.Damage{CutTail: of(share, size)}
	})
}

// sectors is a ladder of lost sectors, among flipped bits. Their number is exact, not left
// to chance, and is rounded down.
func sectors(name string, length int64, bits float64) ladder {
	return shares(name, func(share float64, size int64, rng *rand.Rand) channel.Damage {
		d, count := channel.Damage{BitErrorRate: bits}, int(size/length)
		for _, n := range rng.Perm(count)[:int(share*float64(count))] {
			d.Bursts = append(d.Bursts, channel.Span{Offset: int64(n) * length, Length: length})
		}
		return d
	})
}

func flips() ladder {
	levels := []float64{1e-7, 3e-7, 1e-6, 3e-6, 1e-5, 3e-5, 1e-4, 2e-4, 3e-4, 1e-3, 3e-3, 5e-3, 1e-2, 1.25e-2, 1.5e-2, 1.75e-2, 2e-2, 2.5e-2, 3e-2}
	return ladder{"flipped bits, one in", levels, func(rate float64) string { return fmt.Sprintf("%.0f", 1/rate) },
		fromDamage(func(rate float64, _ int64, _ *rand.Rand) channel.Damage { return channel.Damage{BitErrorRate: rate} })}
}

// edits is a ladder of single bytes, inserted and dropped in turn.
func edits() ladder {
	var levels []float64
	for n := 1.0; n <= 4096; n *= 2 {
		levels = append(levels, n)
	}
	return ladder{"bytes inserted or dropped", levels, func(n float64) string { return fmt.Sprint(n) },
		fromDamage(func(n float64, size int64, rng *rand.Rand) channel.Damage {
			var spans [2][]channel.Span
			for i := range int(n) {
				spans[i%2] = append(spans[i%2], channel.Span{Offset: rng.Int64N(size), Length: 1})
			}
			return channel.Damage{Inserts: spans[0], Deletes: spans[1]}
		})}
}

// every overwrites so many bytes, once in each period.
func every(period, length, size int64, rng *rand.Rand) channel.Damage {
	d := channel.Damage{Fill: channel.FillGarbage}
	for at := rng.Int64N(period - length + 1); at < size; at += period {
		d.Bursts = append(d.Bursts, channel.Span{Offset: at, Length: length})
	}
	return d
}

func periodic(name string, period int64) ladder {
	return shares(name, func(share float64, size int64, rng *rand.Rand) channel.Damage {
		return every(period, of(share, period), size, rng)
	})
}
