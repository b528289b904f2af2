//go:build linux

package main

import (
	"fmt"
	"strings"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/promise"
)

const seeds = 3

// recovers runs a line that writes "out", and reports whether that is the
// original. Wrong bytes with exit 0 end the whole comparison.
func (b *bench) recovers(line, original string) bool {
	b.must("rm -f out")
	if _, code, _ := b.try(line); code != 0 {
		return false
	}
	if !b.same("out", original) {
		b.check(fmt.Errorf("%s: wrong bytes with exit 0", line))
	}
	return true
}

// A contender stores the file "in" in a folder of its own, as "file" and
// perhaps "file.*", and restores "out" from a damaged copy of that folder in "hit".
type contender struct{ name, store, restore string }

func withPar2(name, options string) contender {
	return contender{name, encrypts[0] + " -o new/file in && par2 create -q " + options + " new/file.par2 new/file",
		"par2 repair -q hit/file.par2 && " + decrypts[0] + " -o out hit/file"}
}

func (b *bench) survival() {
	const size = 16 * mib
	contenders := []contender{
		{"age", encrypts[0] + " -o new/file in", decrypts[0] + " -o out hit/file"},
		withPar2("par2 10%", "-r10"), withPar2("par2 10%, 4 KiB blocks", "-r10 -s4096"), withPar2("par2 100%", "-r100"),
		{"compact", encrypts[2] + " -o new/file in", decrypts[2] + " -o out hit/file"},
		{"standard", encrypts[1] + " -o new/file in", decrypts[1] + " -o out hit/file"},
	}
	b.random("in", size)
	names, sizes := []string{"16 MiB"}, []string{"stored size"}
	for i, c := range contenders {
		b.must("mkdir new && " + c.store + fmt.Sprint(" && mv new ", i))
		names, sizes = append(names, c.name), append(sizes, fmt.Sprintf("%.2f×", float64(b.size(fmt.Sprint(i, "/*")))/size))
	}
	b.heading(names...)
	b.row(sizes...)
	for _, kind := range survivalKinds() {
		cells := []string{kind.name}
		for i, c := range contenders {
			good := 0
			for seed := range uint64(seeds) {
				b.must("rm -rf hit && mkdir hit")
				for n, file := range b.glob(fmt.Sprint(i, "/*")) {
					_, base, _ := strings.Cut(file, "/")
					d := kind.damage(b.size(file), int64(seed))
					if base != "file" { // scattered damage hits the parity files too
						d = channel.Damage{BitErrorRate: d.BitErrorRate, SectorRate: d.SectorRate}
					}
					d.Seed = seed<<8 | uint64(n)
					b.damage(file, "hit/"+base, d)
				}
				if b.recovers(c.restore, "in") {
					good++
				}
			}
			cells = append(cells, fmt.Sprintf("%d/%d", good, seeds))
		}
		b.row(cells...)
	}
}

type damageKind struct {
	name   string
	damage func(size, seed int64) channel.Damage
}

func survivalKinds() (kinds []damageKind) {
	add := func(name string, d channel.Damage) {
		kinds = append(kinds, damageKind{name, func(_, _ int64) channel.Damage { return d }})
	}
	for _, rate := range []float64{1e-6, 1e-5, 1e-4, 1e-3, 1e-2} {
		add(fmt.Sprintf("bits at %.0e", rate), channel.Damage{BitErrorRate: rate})
	}
	for _, rate := range []float64{0.01, 0.05, 0.1, 0.2} {
		add(fmt.Sprintf("%g%% of sectors", 100*rate), channel.Damage{SectorRate: rate})
	}
	add("bits at 1e-04 and 5% of sectors", channel.Damage{BitErrorRate: 1e-4, SectorRate: 0.05})
	add("first 64 KiB zeroed", channel.Damage{Bursts: []channel.Span{{Length: 64 << 10}}, Fill: channel.FillZeros})
	for _, percent := range []int64{5, 30, 60} {
		kinds = append(kinds, damageKind{fmt.Sprintf("last %d%% cut", percent), func(size, _ int64) channel.Damage {
			return channel.Damage{CutTail: size * percent / 100}
		}})
	}
	return append(kinds, damageKind{"a byte inserted, another deleted", func(size, seed int64) channel.Damage {
		return channel.Damage{Inserts: []channel.Span{{Offset: size / (3 + seed), Length: 1}}, Deletes: []channel.Span{{Offset: size/2 + seed, Length: 1}}}
	}})
}

// promise runs the profiles' own table through decrypt and repair.
func (b *bench) promise() {
	b.heading("file", "profile", "stored", "damage", "decrypted", "repaired")
	// With 32 MiB segments the last two of the larger file hold 20 MiB each.
	for _, file := range []struct{ size, shortest int64 }{{16 * mib, 16 * mib}, {200 * mib, 20 * mib}} {
		b.random("in", file.size)
		for _, profile := range []container.Profile{container.Standard, container.Compact} {
			b.must(encrypts[1+profile] + " --force -o stored in")
			stored := b.size("stored")
			cases := func(seed uint64) []promise.Case {
				return promise.Cases(profile, seed, stored, stored*file.shortest/file.size)
			}
			for i, c := range cases(0) {
				decrypted, repaired := 0, 0
				for seed := range uint64(seeds) {
					b.damage("stored", "hit", cases(seed)[i].Damage)
					if b.recovers(decrypts[1]+" -o out hit", "in") {
						decrypted++
					}
					if b.recovers("unimod repair -o out hit", "stored") {
						repaired++
					}
				}
				b.row(fmt.Sprintf("%d MiB", file.size/mib), profile.String(), fmt.Sprintf("%.3f×", float64(stored)/float64(file.size)),
					c.Name, fmt.Sprintf("%d/%d", decrypted, seeds), fmt.Sprintf("%d/%d", repaired, seeds))
			}
		}
	}
}
