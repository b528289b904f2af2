//go:build linux

package main

import (
	"fmt"
	"slices"

	"github.com/unimod-go/unimod/channel"
)

const (
	ageEncrypt, ageDecrypt = "age -e -i KEY", "age -d -i KEY"
	decrypt                = "unimod decrypt -i KEY"
)

var profiles = []string{"standard", "compact"}

func encrypt(profile string) string { return "unimod encrypt -i KEY --profile " + profile }

// forProfiles makes a command line for each profile.
func forProfiles(line func(profile string) string) []string {
	return []string{line(profiles[0]), line(profiles[1])}
}

// prepare makes "in", and encrypts it into the files "age", "standard" and "compact".
func (b *bench) prepare(size int64) digest {
	want := b.original(size)
	b.must("rm -f age standard compact")
	b.must(ageEncrypt + " -o age in")
	for _, p := range profiles {
		b.must(encrypt(p) + " -o " + p + " in")
	}
	b.must("sync")
	return want
}

// race prints a row: age's time, and that of one line or two as a multiple of it.
func (b *bench) race(name, floor string, runs int, before, age string, lines ...string) {
	costs := b.median(runs, before, append([]string{age}, lines...)...)
	b.ratios(name, floor, costs[0], costs[1:]...)
}

func (b *bench) ratios(name, floor string, age cost, costs ...cost) {
	cells, peak := []string{name, age.rounded().String(), "", "", floor}, int64(0)
	for i, c := range costs {
		cells[2+i], peak = c.over(age), max(peak, c.memory)
	}
	b.row(append(cells, fmt.Sprint(peak, " MiB"))...)
}

func (b *bench) speed(size int64) {
	want := b.prepare(size)
	encrypts := forProfiles(func(p string) string { return encrypt(p) + " in" })
	decrypts := forProfiles(func(p string) string { return decrypt + " " + p })
	b.heading(sizeName(size), "age", "`standard`", "`compact`", "target", "peak memory")
	b.race("encrypt, output discarded", "1.3×", b.runs, "", ageEncrypt+" in", encrypts...)

	// unimod syncs its output, so age is made to as well.
	synced := b.median(b.runs, "rm -f out && sync", slices.Concat([]string{ageEncrypt + " -o out in && sync out"},
		forProfiles(func(p string) string { return encrypt(p) + " -o out in && sync out" }),
		forProfiles(func(p string) string { return "dd bs=4M conv=fsync of=out if=" + p }))...)
	b.must("rm -f out")
	b.ratios("encrypt with `-o`, synced", "2.0×", synced[0], synced[1:3]...)
	b.row("the same, against writing and syncing as many bytes", "", synced[1].over(synced[3]), synced[2].over(synced[4]), "", "")

	b.race("decrypt", "0.75×", b.runs, "", ageDecrypt+" age", decrypts...)
	b.race("verify, against age decrypting", "0.55×", b.runs, "", ageDecrypt+" age", forProfiles(func(p string) string { return "unimod verify " + p })...)
	hole := func(profile string, percent int64) channel.Damage {
		stored := b.size(profile)
		return channel.Damage{Bursts: []channel.Span{{Offset: stored / 5, Length: stored * percent / 100}}}
	}
	for _, c := range []struct {
		name, floor string
		runs        int
		damage      []channel.Damage // for each profile that bears it
	}{
		{"decrypt with a hole of 25% (`compact` 10%)", "3×", b.runs, []channel.Damage{hole("standard", 25), hole("compact", 10)}},
		{"decrypt with 10% of sectors lost (`compact` 3%)", "3×", b.runs, []channel.Damage{{SectorRate: 0.1}, {SectorRate: 0.03}}},
		{"decrypt at 1 flipped bit in 1,000", "2×", b.runs, []channel.Damage{{BitErrorRate: 1e-3}}},
		{"decrypt at 1 in 100", "15×", 1, []channel.Damage{{BitErrorRate: 1e-2}}},
	} {
		var lines []string
		for i, d := range c.damage {
			b.damage(profiles[i], "hit-"+profiles[i], harmOf(d))
			lines = append(lines, decrypt+" hit-"+profiles[i])
			if _, ok := b.recovers(lines[i], want); !ok {
				b.check(fmt.Errorf("%s: %s was not recovered", c.name, profiles[i]))
			}
		}
		b.must("sync")
		b.race(c.name, c.floor, c.runs, "", ageDecrypt+" age", lines...)
	}

	b.prepare(1 << 10)
	b.race("encrypt 1 KiB", "1.3×", 40*b.runs, "", ageEncrypt+" in", encrypts...)
	b.race("decrypt 1 KiB", "1.3×", 40*b.runs, "", ageDecrypt+" age", decrypts...)
	b.row("1 KiB is stored in, bytes", fmt.Sprint(b.size("age")), fmt.Sprint(b.size("standard")), fmt.Sprint(b.size("compact")), "", "")
}
