// Package promise lists the damage that each profile promises to survive, so that
// the tests and the recorded experiment hold it to the same table.
package promise

import (
	"fmt"
	"math/rand/v2"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
)

// Limits is one profile's column of the table.
type Limits struct {
	BitErrorRate float64
	SectorRate   float64
	Burst        float64 // as a share of a segment
}

// Of returns the limits of a profile with default options.
func Of(profile container.Profile) Limits {
	if profile == container.Compact {
		return Limits{1e-5, 0.03, 0.10}
	}
	return Limits{1e-2, 0.10, 0.30}
}

// A Case is one kind of damage at its promised limit.
type Case struct {
	Name   string
	Damage channel.Damage
}

// Cases returns the table for a container of the given stored size, whose
// shortest segment has the other.
func Cases(profile container.Profile, seed uint64, stored, segment int64) []Case {
	l, rng := Of(profile), rand.New(rand.NewPCG(seed, 0))
	run := int64(l.Burst * float64(segment))
	share := fmt.Sprintf("%g%% of a segment", 100*l.Burst)
	var inserts, deletes []channel.Span
	for range 3 * stored / segment {
		inserts = append(inserts, channel.Span{Offset: rng.Int64N(stored), Length: 1 << rng.IntN(13)})
		deletes = append(deletes, channel.Span{Offset: rng.Int64N(stored), Length: 1 << rng.IntN(13)})
	}
	cases := []Case{
		{fmt.Sprintf("bits at %g", l.BitErrorRate), channel.Damage{BitErrorRate: l.BitErrorRate}},
		{fmt.Sprintf("%g%% of sectors zeroed", 100*l.SectorRate), channel.Damage{SectorRate: l.SectorRate, Fill: channel.FillZeros}},
		{fmt.Sprintf("%g%% of sectors garbage", 100*l.SectorRate), channel.Damage{SectorRate: l.SectorRate, Fill: channel.FillGarbage}},
		{"a burst of " + share, channel.Damage{Bursts: []channel.Span{{Offset: rng.Int64N(stored - run), Length: run}}}},
		{"head zeroed, " + share, channel.Damage{Bursts: []channel.Span{{Length: run}}, Fill: channel.FillZeros}},
		{"head cut, " + share, channel.Damage{CutHead: run}},
		{"tail cut, " + share, channel.Damage{CutTail: run}},
		{"3 insertions and 3 deletions a segment", channel.Damage{Inserts: inserts, Deletes: deletes}},
	}
	for i := range cases {
		cases[i].Damage.Seed = seed
	}
	return cases
}
