//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/unimod-go/unimod/channel"
)

// A setup is one way to store a file, which both versions are given.
type setup struct {
	size    int64
	options string
	piped   bool
}

func (s setup) String() string {
	name := sizeName(s.size)
	if s.options != "" {
		name += " `" + s.options + "`"
	}
	if s.piped {
		name += ", pipes"
	}
	return name
}

func versionLadders() []ladder {
	return []ladder{
		once("one sector", fromDamage(func(_ float64, size int64, rng *rand.Rand) channel.Damage {
			return channel.Damage{Bursts: []channel.Span{{Offset: rng.Int64N(size - channel.SectorSize + 1), Length: channel.SectorSize}}}
		})),
		holes("one hole", 1, 0), holes("eight holes, in all", 8, 0), tail(),
		sectors("4 KiB sectors", 4096, 0), sectors("2,048-byte sectors", 2048, 0), sectors("512-byte sectors", 512, 0),
		periodic("the same part of every 4 KiB", 4<<10), periodic("the same part of every 64 KiB", 64<<10),
		flips(), edits(),
		// These are the sizes of the two blocks. Those of version 1 are not stored in one piece.
		once("a wrong byte in every 24", fromDamage(func(_ float64, size int64, rng *rand.Rand) channel.Damage { return every(24, 1, size, rng) })),
		once("a wrong byte in every 18", fromDamage(func(_ float64, size int64, rng *rand.Rand) channel.Damage { return every(18, 1, size, rng) })),
	}
}

// versions prints a table for each profile. A cell has the limits of version 1 and of
// version 2, each read by its own release, and is bold where version 1 wins.
func (b *bench) versions(size int64) {
	setups := []setup{
		{size: 1 << 10}, {size: 64 << 10}, {size: size},
		{size, "--segment 256KiB", true}, {size, "--parity 5", false}, {size, "--parity 50", false},
	}
	for _, profile := range profiles {
		names, sizes := []string{"`" + profile + "`"}, []string{"stored size"}
		var pairs [][2]contender
		for i, s := range setups {
			want := b.original(s.size)
			var pair [2]contender
			var stored [2]int64
			for v, binary := range []string{"OLD", "unimod"} {
				write, read := fmt.Sprintf("%s encrypt -i KEY --profile %s %s", binary, profile, s.options), binary+" decrypt -i KEY"
				if s.piped {
					write, read = "cat in | "+write+" | cat >new/file", "cat hit/file | "+read
				} else {
					write, read = write+" -o new/file in", read+" hit/file"
				}
				pair[v] = contender{folder: fmt.Sprint(i, "-", v), restore: read, want: want}
				stored[v] = b.store(pair[v], write)
			}
			pairs, names = append(pairs, pair), append(names, s.String())
			sizes = append(sizes, times(stored[0], s.size)+" → "+times(stored[1], s.size))
		}
		b.heading(names...)
		b.row(sizes...)
		for _, l := range versionLadders() {
			cells := []string{l.name}
			for _, pair := range pairs {
				old, now := b.limit(pair[0], l), b.limit(pair[1], l)
				cell := l.describe(old) + " → " + l.describe(now)
				if old > now {
					cell = "**" + cell + "**"
				}
				cells = append(cells, cell)
			}
			b.row(cells...)
		}
	}
}
