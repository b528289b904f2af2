package container_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/promise"
)

func TestPromisedDamageIsSurvived(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	content := random(1, 4*mib)
	for _, profile := range profiles {
		stored := wrap(t, content, container.Options{Profile: profile})
		for _, c := range promise.Cases(profile, 1, int64(len(stored)), int64(len(stored))) {
			t.Run(fmt.Sprintf("%v/%s", profile, c.Name), func(t *testing.T) {
				t.Parallel()
				mustRecover(t, content, stored, apply(t, c.Damage, stored))
			})
		}
	}
}

func TestConstantDataIsProtectedAsWell(t *testing.T) {
	for name, content := range map[string][]byte{"zeros": make([]byte, 300*kib), "repeats": bytes.Repeat([]byte("abc"), 100*kib)} {
		stored := wrap(t, content, container.Options{})
		for _, c := range promise.Cases(container.Standard, 2, int64(len(stored)), int64(len(stored))) {
			if c.Damage.SectorRate > 0 { // a share of so few sectors is a matter of luck
				c.Damage.SectorRate /= 3
			}
			t.Run(name+"/"+c.Name, func(t *testing.T) { mustRead(t, content, stored, apply(t, c.Damage, stored)) })
		}
	}
}

func TestStoredSize(t *testing.T) {
	for profile, factor := range map[container.Profile]float64{container.Standard: 2.4, container.Compact: 1.2} {
		for size := 0; size < 3*mib; size += 1 + size/3 {
			if got := len(wrap(t, make([]byte, size), container.Options{Profile: profile})); float64(got) > factor*float64(size)+64*kib {
				t.Errorf("%v stores %d bytes as %d", profile, size, got)
			}
		}
	}
}

func TestAnyOneSectorOfASmallFile(t *testing.T) {
	for _, opts := range []container.Options{{}, {Profile: container.Compact}, {Profile: container.Compact, Parity: 1}} {
		for _, size := range []int{0, 1, 1000, 5800, 6000, 42096, 42097} {
			content := random(size, size)
			stored := wrap(t, content, opts)
			var places []int // on a page boundary, or astride one at or near a header
			for at := 0; at < len(stored); at += page {
				places = append(places, at, at+32, at+65, at+2080)
			}
			for i := 0; i < len(places); i += stride(1) {
				d := burst(places[i], page)
				for _, d.Fill = range []channel.Fill{channel.FillZeros, channel.FillGarbage} {
					mustRead(t, content, stored, apply(t, d, stored))
				}
				mustRecover(t, content, stored, apply(t, channel.Damage{Deletes: d.Bursts}, stored))
			}
		}
	}
}

func TestStatedToleranceHolds(t *testing.T) {
	for _, opts := range []container.Options{{}, {Profile: container.Compact}, {Profile: container.Compact, Parity: 50}} {
		for _, size := range []int{10, 30 * kib, 200 * kib} {
			content := random(size, size)
			stored := wrap(t, content, opts)
			tolerance := int(mustRead(t, content, stored, stored).Tolerance)
			for at := 0; at+tolerance <= len(stored); at += len(stored)/11 + 1 {
				mustRead(t, content, stored, apply(t, burst(at, tolerance), stored))
			}
			mustRead(t, content, stored, stored[tolerance:])
			mustRead(t, content, stored, stored[:len(stored)-tolerance])
		}
	}
}

func TestPromisedBurstsOfSmallFiles(t *testing.T) {
	for _, profile := range profiles {
		for size := 42000; size < 130000; size += 42112 { // just short of whole columns
			for _, size := range []int{size / 40, size * 3 / 4, size} {
				content := random(size, size)
				stored := wrap(t, content, container.Options{Profile: profile})
				n := int(promise.Of(profile).Burst * float64(len(stored)))
				for _, damaged := range [][]byte{stored[n:], stored[:len(stored)-n], apply(t, burst(200, n), stored)} {
					mustRead(t, content, stored, damaged)
				}
			}
		}
	}
}

func TestMixedDamage(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second")
	}
	content := random(3, 2*mib)
	stored := wrap(t, content, container.Options{})
	for name, d := range map[string]channel.Damage{
		"flips and sectors":    {BitErrorRate: 1e-3, SectorRate: 0.05},
		"flips and a burst":    {BitErrorRate: 1e-4, Bursts: burst(len(stored)/2, len(stored)/4).Bursts},
		"flips and insertions": {BitErrorRate: 1e-2, Inserts: []channel.Span{{Offset: 5000, Length: 3}, {Offset: 3 * mib, Length: 70000}}},
	} {
		t.Run(name, func(t *testing.T) { mustRead(t, content, stored, apply(t, d, stored)) })
	}
	t.Run("sectors astride pages", func(t *testing.T) { // as inside a tar archive
		shifted := apply(t, channel.Damage{SectorRate: 0.1}, append(make([]byte, 1536), stored...))
		mustRead(t, content, stored, shifted[1536:])
	})
	t.Run("small sectors", func(t *testing.T) {
		damaged := bytes.Clone(stored)
		for i, luck := range random(4, len(stored)/512) {
			if luck < 20 {
				clear(damaged[512*i:][:512])
			}
		}
		mustRead(t, content, stored, damaged)
	})
}
