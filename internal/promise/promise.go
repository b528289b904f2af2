// Package promise lists the damage that each profile promises to survive, so that
// the tests and the recorded experiment hold it to the same table.
package promise

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
)

// Limits is one profile's column of the table. Shares are of the stored file.
type Limits struct {
	Size         float64 // as a multiple of the content, from 8 MiB on
	BitErrorRate float64
	SectorRate   float64
	Burst        float64
	EightHoles   float64 // in all
	// The two rates that may come together.
	MixedBits, MixedSectors float64
}

// Of returns the limits of a profile with default options.
func Of(profile container.Profile) Limits {
	if profile == container.Compact {
		return Limits{1.2, 1e-5, 0.03, 0.12, 0.09, 1e-5, 0.02}
	}
	return Limits{2.25, 1.5e-2, 0.15, 0.30, 0.25, 1e-2, 0.12}
}

// A Case is one kind of damage at its promised limit.
type Case struct {
	Name   string
	Damage channel.Damage
}

// Cases returns the table for a container of the given stored size, whose
// shortest segment has the other. For one that is protected as a whole they are equal.
func Cases(profile container.Profile, seed uint64, stored, segment int64) []Case {
	l, rng := Of(profile), rand.New(rand.NewPCG(seed, 0))
	run := int64(l.Burst * float64(segment))
	share := fmt.Sprintf("%g%%", 100*l.Burst)
	var inserts, deletes []channel.Span
	for range 3 * stored / segment {
		inserts = append(inserts, channel.Span{Offset: rng.Int64N(stored), Length: 1 << rng.IntN(13)})
		deletes = append(deletes, channel.Span{Offset: rng.Int64N(stored), Length: 1 << rng.IntN(13)})
	}
	cases := []Case{
		{fmt.Sprintf("bits at %g", l.BitErrorRate), channel.Damage{BitErrorRate: l.BitErrorRate}},
		{fmt.Sprintf("%g%% of sectors zeroed", 100*l.SectorRate), channel.Damage{SectorRate: l.SectorRate, Fill: channel.FillZeros}},
		{fmt.Sprintf("%g%% of sectors garbage", 100*l.SectorRate), channel.Damage{SectorRate: l.SectorRate, Fill: channel.FillGarbage}},
		{fmt.Sprintf("bits at %g and %g%% of sectors", l.MixedBits, 100*l.MixedSectors), channel.Damage{BitErrorRate: l.MixedBits, SectorRate: l.MixedSectors}},
		{"a hole of " + share, channel.Damage{Bursts: Holes(rng, 1, stored, run)}},
		{fmt.Sprintf("eight holes, %g%% in all", 100*l.EightHoles), channel.Damage{Bursts: Holes(rng, 8, stored, int64(l.EightHoles*float64(segment)))}},
		{"head zeroed, " + share, channel.Damage{Bursts: []channel.Span{{Length: run}}, Fill: channel.FillZeros}},
		{"head cut, " + share, channel.Damage{CutHead: run}},
		{"tail cut, " + share, channel.Damage{CutTail: run}},
		{"3 insertions and 3 deletions", channel.Damage{Inserts: inserts, Deletes: deletes}},
	}
	for i := range cases {
		cases[i].Damage.Seed = seed
	}
	return cases
}

// Holes returns n equal holes of the given length in all, anywhere in a file, that do
// not overlap.
func Holes(rng *rand.Rand, n int, stored, total int64) []channel.Span {
	before := make([]int64, n) // how much is not hit before each
	for i := range before {
		before[i] = rng.Int64N(stored - total + 1)
	}
	slices.Sort(before)
	holes, each := make([]channel.Span, n), total/int64(n)
	for i := range holes {
		holes[i] = channel.Span{Offset: before[i] + int64(i)*each, Length: each}
	}
	return holes
}
