//go:build linux

package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"

	"github.com/unimod-go/unimod/internal/study/chart"
)

// A peer adds parity files to an age file. Its setting grows with their size.
type peer struct {
	name, create, repair string
	// guess returns the setting for a stored size, as a multiple of the file's.
	guess func(factor float64, size int64) float64
}

var peerTools = []peer{
	// Its blocks are sectors, which suits scattered damage best.
	{"par2", "par2 create -qq -s4096 -n1 -c%d new/file.par2 new/file", "par2 repair -qq hit/file.vol*.par2",
		func(factor float64, size int64) float64 { return (factor - 1) * float64(size) / 4096 }},
	// The setting is the parity sectors in a codeword of 255.
	{"dvdisaster", "dvdisaster -c -mRS03 -o file -n %d -i new/file -e new/file.ecc", "dvdisaster -f -i hit/file -e hit/file.ecc",
		func(factor float64, _ int64) float64 { return 255 * (factor - 1) / factor }},
}

// contenders stores a file with each profile, and with each peer at the most that the
// profile may take. It returns them with their stored sizes.
func (b *bench) contenders(size int64) (all []contender, sizes []string) {
	want := b.original(size)
	for i, factor := range []float64{2.25, 1.2} {
		c := contender{"unimod " + profiles[i], profiles[i], decrypt + " hit/file", want}
		all, sizes = append(all, c), append(sizes, times(b.store(c, encrypt(profiles[i])+" -o new/file in"), size))
		for _, p := range peerTools {
			_, err := exec.LookPath(p.name)
			b.check(err)
			// age alone says whether the repair worked.
			c := contender{p.name, p.name + profiles[i], p.repair + " >/dev/null 2>&1; " + ageDecrypt + " hit/file", want}
			store := func(setting float64) int64 {
				return b.store(c, ageEncrypt+" -o new/file in && "+fmt.Sprintf(p.create, int(math.Round(setting))))
			}
			// A first try shows the peer's overhead.
			over := float64(store(p.guess(factor, size)))/float64(size) - factor
			all, sizes = append(all, c), append(sizes, times(store(p.guess(factor-over, size)), size))
		}
	}
	return all, sizes
}

func (b *bench) peers(size int64) {
	all, sizes := b.contenders(size)
	plain := contender{"age", "plain", ageDecrypt + " hit/file", all[0].want}
	all, sizes = append(all, plain), append(sizes, times(b.store(plain, ageEncrypt+" -o new/file in"), size))
	names := []string{sizeName(size)}
	for _, c := range all {
		names = append(names, c.name)
	}
	b.heading(names...)
	b.row(append([]string{"stored size"}, sizes...)...)
	for _, l := range []ladder{
		holes("one hole", 1, 0), holes("eight holes, in all", 8, 0), tail(), sectors("4 KiB sectors", 4096, 0), flips(),
		sectors("sectors, with 1 bit in 100,000", 4096, 1e-5), sectors("sectors, with 1 bit in 1,000", 4096, 1e-3), edits(),
	} {
		cells := []string{l.name}
		for _, c := range all {
			cells = append(cells, l.describe(b.limit(c, l)))
		}
		b.row(cells...)
	}
}

// plot draws the longest hole that is survived at each rate of flipped bits.
func (b *bench) plot(size int64) {
	p := chart.Plot{
		Title:    "Damage survived at equal stored size",
		Subtitle: "A file of " + sizeName(size) + " is recovered exactly on or below its line",
		XLabel:   "share of bits flipped", YLabel: "and one hole, % of what is stored", LogX: true,
	}
	all, sizes := b.contenders(size)
	for i, c := range all {
		line := chart.Line{Name: c.name + ", " + sizes[i]}
		for _, rate := range []float64{1e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 1.5e-2, 2e-2} {
			hole := b.limit(c, holes("", 1, rate))
			if line.Points = append(line.Points, chart.XY{X: rate, Y: math.Round(100 * hole)}); hole == 0 {
				break
			}
		}
		fmt.Println(line.Name, line.Points)
		p.Lines = append(p.Lines, line)
	}
	var svg bytes.Buffer
	if b.check(p.WriteSVG(&svg)); b.err == nil {
		b.check(os.WriteFile(b.svg, svg.Bytes(), 0o666))
	}
}
