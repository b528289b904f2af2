package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/promise"
)

// between returns a number whose logarithm is uniform.
func between(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

// pickOptions favours small segments, so that small files have several.
func pickOptions(rng *rand.Rand) (opts container.Options, size int) {
	opts.Profile = container.Profile(rng.IntN(2))
	if rng.IntN(2) == 0 {
		opts.SegmentSize = int(between(rng, 64<<10, 256<<10))
	}
	if rng.IntN(4) == 0 {
		opts.Parity = 1 + rng.IntN(100)
	}
	if rng.IntN(10) == 0 {
		return opts, rng.IntN(3000)
	}
	return opts, int(between(rng, 3000, 1<<20))
}

// damage applies one to three kinds of damage, each from a tenth of its promised
// limit to three times it. other is a second file of the same shape, and foreign
// says whether sectors of it were mixed in.
func damage(rng *rand.Rand, profile container.Profile, stored, other []byte) (damaged []byte, foreign bool, err error) {
	limits, size := promise.Of(profile), int64(len(stored))
	strength := func() float64 { return between(rng, 0.1, 3) }
	run := func() channel.Span {
		length := max(1, int64(limits.Burst*strength()*float64(size)))
		return channel.Span{Offset: rng.Int64N(size - length + 1), Length: length}
	}
	edits := func() (spans []channel.Span) {
		for range 1 + rng.IntN(4) {
			spans = append(spans, channel.Span{Offset: rng.Int64N(size), Length: int64(between(rng, 1, 20000))})
		}
		return spans
	}
	d := channel.Damage{Seed: rng.Uint64(), Fill: channel.Fill(rng.IntN(3))}
	damaged = slices.Clone(stored)
	for range 1 + rng.IntN(3) {
		switch r := run(); rng.IntN(10) {
		case 0:
			d.BitErrorRate = limits.BitErrorRate * strength()
		case 1: // far past the limit of the compact profile
			d.BitErrorRate = between(rng, 1e-6, 3e-2)
		case 2:
			d.SectorRate = limits.SectorRate * strength()
		case 3:
			d.Bursts = append(d.Bursts, r)
		case 4:
			d.CutHead = r.Length
		case 5:
			d.CutTail = r.Length
		case 6:
			d.Inserts = edits()
		case 7:
			d.Deletes = edits()
		case 8: // a write that went to the wrong place
			copy(damaged[rng.Int64N(size)/channel.SectorSize*channel.SectorSize:], stored[r.Offset/channel.SectorSize*channel.SectorSize:][:r.Length])
		case 9:
			// Stale sectors of another file. Were they most of it, or were most of the
			// rest lost, that other file would rightly be the one recovered.
			if !foreign {
				copy(damaged[r.Offset:], other[r.Offset:][:min(r.Length, size/4)])
			}
			foreign = true
		}
	}
	damaged, _, err = d.Apply(damaged)
	return damaged, foreign, err
}
