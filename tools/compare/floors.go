//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/promise"
)

// floors runs the profiles' own table through the command. Each cell has the recoveries
// and the peak memory.
func (b *bench) floors(size int64) {
	want := b.original(size)
	var columns [2][][2]string
	for i, profile := range []container.Profile{container.Standard, container.Compact} {
		written := b.must(encrypt(profile.String()) + " --force -o stored in")
		stored := b.size("stored")
		columns[i] = append(columns[i], [2]string{"stored size", fmt.Sprintf("%.3f×, %d MiB", float64(stored)/float64(size), written.memory)})
		try := func(name, line string, want digest, harm func(seed uint64) harm) {
			good, peak := 0, int64(0)
			for seed := range uint64(b.seeds) {
				b.damage("stored", "hit", harm(seed))
				c, ok := b.recovers(line, want)
				if peak = max(peak, c.memory); ok {
					good++
				}
			}
			columns[i] = append(columns[i], [2]string{name, fmt.Sprintf("%d/%d, %d MiB", good, b.seeds, peak)})
		}
		for n, c := range promise.Cases(profile, 0, stored, stored) {
			harm := func(seed uint64) harm { return harmOf(promise.Cases(profile, seed, stored, stored)[n].Damage) }
			try(c.Name, decrypt+" hit", want, harm)
			if len(c.Damage.Bursts) > 1 {
				try("the same, through `repair`", "unimod repair -o /dev/stdout hit", b.digest("stored"), harm)
			}
		}
		try("pieces in any order, repeated, among foreign bytes", decrypt+" hit", want, shuffled)
	}
	b.heading(sizeName(size), "`standard`", "`compact`")
	for n, standard := range columns[0] {
		name, compact := standard[0], columns[1][n]
		if compact[0] != name {
			name += " / " + compact[0]
		}
		b.row(name, standard[1], compact[1])
	}
}

// shuffled cuts a file into 50 pieces, anywhere in a page, and joins them in any order,
// with five of them twice and noise between them.
func shuffled(seed uint64) harm {
	const pieces, repeats = 50, 5
	return func(_ context.Context, w io.Writer, f *os.File, size int64) error {
		noise := rand.NewChaCha8([32]byte{byte(seed)})
		rng, length := rand.New(noise), size/pieces+1
		var all []io.Reader
		for _, n := range rng.Perm(pieces + repeats) {
			all = append(all, io.NewSectionReader(f, int64(n%pieces)*length, length), io.LimitReader(noise, rng.Int64N(10000)))
		}
		_, err := io.Copy(w, io.MultiReader(all...))
		return err
	}
}
