//go:build linux

package main

import (
	"fmt"

	"github.com/unimod-go/unimod/channel"
)

const speedSize = 256 * mib

// The same work for age and for both profiles.
var (
	tools    = []string{"age", "unimod standard", "unimod compact"}
	suffixes = []string{".age", ".um", ".compact"}
	encrypts = []string{"age -e -i KEY", "unimod encrypt -i KEY", "unimod encrypt --profile compact -i KEY"}
	decrypts = []string{"age -d -i KEY", "unimod decrypt -i KEY", "unimod decrypt -i KEY"}
)

// forTools makes a command line for each tool.
func forTools(line func(encrypt, decrypt, stored string) string) (lines []string) {
	for i := range tools {
		lines = append(lines, line(encrypts[i], decrypts[i], "in"+suffixes[i]))
	}
	return lines
}

// prepare makes a random file "in", and encrypts it with each tool.
func (b *bench) prepare(size int64) {
	b.random("in", size)
	for _, line := range forTools(func(e, _, stored string) string { return e + " --output " + stored + " in" }) {
		b.must(line)
	}
}

func (b *bench) timeBothWays(runs int) (encode, decode []cost) {
	return b.median(runs, "", forTools(func(e, _, _ string) string { return e + " in" })...),
		b.median(runs, "", forTools(func(_, d, stored string) string { return d + " " + stored })...)
}

func (b *bench) speed() {
	b.prepare(speedSize)
	encode, decode := b.timeBothWays(b.runs)
	// unimod syncs its output, so age is made to as well.
	const empty = "rm -f DISK/* && sync"
	encodeToDisk := b.median(b.runs/2, empty, forTools(func(e, _, _ string) string { return e + " -o DISK/out in && sync DISK/out" })...)
	decodeToDisk := b.median(b.runs/2, empty, forTools(func(_, d, stored string) string { return d + " -o DISK/out " + stored + " && sync DISK/out" })...)
	verify := b.median(b.runs, "", decrypts[0]+" in.age", "unimod verify in.um", "unimod verify in.compact")

	b.heading("256 MiB", "size", "encrypt", "decrypt", "verify, × age decrypting", "encrypt to disk", "decrypt to disk", "peak memory")
	for i, tool := range tools {
		verified := ""
		if i > 0 {
			verified = verify[i].over(verify[0])
		}
		b.row(tool, fmt.Sprintf("%.3f×", float64(b.size("in"+suffixes[i]))/speedSize),
			encode[i].over(encode[0]), decode[i].over(decode[0]), verified,
			encodeToDisk[i].over(encodeToDisk[0]), decodeToDisk[i].over(decodeToDisk[0]),
			fmt.Sprintf("%d MiB", encode[i].plus(decode[i]).memory))
	}
	create, check := b.must("par2 create -q -r10 in.age.par2 in.age"), b.must("par2 verify -q in.age.par2")
	b.row("age + par2 10%", fmt.Sprintf("%.3f×", float64(b.size("in.age*"))/speedSize),
		encode[0].plus(create).over(encode[0]), decode[0].plus(check).over(decode[0]), check.over(verify[0]), "", "",
		fmt.Sprintf("%d MiB", create.plus(check).memory))
}

func (b *bench) damaged() {
	b.prepare(speedSize)
	b.heading("256 MiB, standard", "decrypt, × clean", "peak memory")
	for _, c := range []struct {
		name   string
		damage channel.Damage
		runs   int
	}{
		{"one bad sector", channel.Damage{Bursts: []channel.Span{{Offset: 200 * mib, Length: channel.SectorSize}}}, b.runs},
		{"bits at 10⁻⁶", channel.Damage{BitErrorRate: 1e-6}, b.runs},
		{"bits at 10⁻³", channel.Damage{BitErrorRate: 1e-3}, b.runs / 2},
		{"10% of sectors", channel.Damage{SectorRate: 0.1}, b.runs / 2},
		{"bits at 10⁻²", channel.Damage{BitErrorRate: 1e-2}, 1},
	} {
		b.damage("in.um", "damaged", c.damage)
		// The clean file is timed by itself too: right after a long run it is slower.
		clean := b.median(b.runs, "", decrypts[1]+" in.um")[0]
		costs := b.median(max(c.runs, 1), "", decrypts[1]+" in.um", decrypts[1]+" damaged")
		clean.time = min(clean.time, costs[0].time)
		b.row(c.name, costs[1].over(clean), fmt.Sprintf("%d MiB", costs[1].memory))
	}
}

func (b *bench) small() {
	b.prepare(1 << 10)
	encode, decode := b.timeBothWays(30 * b.runs)
	b.heading("1 KiB", "stored", "encrypt", "decrypt")
	for i, tool := range tools {
		b.row(tool, fmt.Sprintf("%d bytes", b.size("in"+suffixes[i])), encode[i].over(encode[0]), decode[i].over(decode[0]))
	}
}

func (b *bench) pipe() {
	b.heading("from a pipe", "encrypt, MiB/s", "decrypt, MiB/s", "peak memory")
	for _, size := range []int64{speedSize, 10 * speedSize} {
		b.random("in", size)
		for i, tool := range tools {
			b.must(encrypts[i] + " -o stored in")
			costs := b.median(3, "", "cat in | "+encrypts[i], "cat stored | "+decrypts[i])
			rate := func(c cost) string { return fmt.Sprintf("%.0f", float64(size/mib)/c.time.Seconds()) }
			b.row(fmt.Sprintf("%s, %d MiB", tool, size/mib), rate(costs[0]), rate(costs[1]), fmt.Sprintf("%d MiB", costs[0].plus(costs[1]).memory))
			b.must("rm stored")
		}
	}
}
