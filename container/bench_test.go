package container_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
)

const benchSize = 256 * mib

func BenchmarkWriter(b *testing.B) {
	content := random(1, benchSize)
	for _, profile := range profiles {
		b.Run(profile.String(), func(b *testing.B) {
			b.SetBytes(benchSize)
			b.ReportAllocs()
			for b.Loop() {
				w, err := container.NewWriter(b.Context(), io.Discard, container.Options{Profile: profile})
				if err != nil {
					b.Fatal(err)
				}
				if _, err := w.Write(content); err != nil || w.Close() != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkReader(b *testing.B) {
	for _, c := range []struct {
		name    string
		profile container.Profile
		damage  channel.Damage
	}{
		{"standard", container.Standard, channel.Damage{}},
		{"compact", container.Compact, channel.Damage{}},
		{"bits=1e-6", container.Standard, channel.Damage{BitErrorRate: 1e-6}},
		{"bits=1e-3", container.Standard, channel.Damage{BitErrorRate: 1e-3}},
		{"bits=1e-2", container.Standard, channel.Damage{BitErrorRate: 1e-2}},
		{"hole=25%", container.Standard, burst(benchSize/4, benchSize*56/100)},
		{"sectors=10%", container.Standard, channel.Damage{SectorRate: 0.1}},
	} {
		b.Run(c.name, func(b *testing.B) {
			stored := apply(b, c.damage, wrapFile(b, random(1, benchSize), container.Options{Profile: c.profile}))
			b.SetBytes(benchSize)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := io.Copy(io.Discard, container.NewReader(b.Context(), bytes.NewReader(stored))); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
