package container_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/promise"
)

func TestPromisedDamageIsSurvived(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	content := random(1, 4*mib+1)
	for _, profile := range profiles {
		stored := wrapFile(t, content, container.Options{Profile: profile})
		for _, c := range promise.Cases(profile, 1, int64(len(stored)), int64(len(stored))) {
			t.Run(fmt.Sprintf("%v/%s", profile, c.Name), func(t *testing.T) {
				t.Parallel()
				mustRecover(t, content, stored, apply(t, c.Damage, stored))
			})
		}
	}
}

func TestVersion1SurvivesWhatItPromised(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	content := random(1, 2*mib)
	for profile, l := range map[container.Profile]promise.Limits{
		container.Standard: {BitErrorRate: 1e-2, SectorRate: 0.10, Burst: 0.30},
		container.Compact:  {BitErrorRate: 1e-5, SectorRate: 0.03, Burst: 0.10},
	} {
		stored := wrapV1(t, content, container.Options{Profile: profile})
		n := int(l.Burst * float64(len(stored)))
		for _, d := range []channel.Damage{
			{BitErrorRate: l.BitErrorRate}, {SectorRate: l.SectorRate}, burst(77777, n), {CutHead: int64(n)}, {CutTail: int64(n)},
			{Inserts: []channel.Span{{Offset: 5000, Length: 3}, {Offset: mib, Length: 4096}}, Deletes: []channel.Span{{Offset: 99999, Length: 1}}},
		} {
			mustRecover(t, content, stored, apply(t, d, stored))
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
	for profile, factor := range map[container.Profile]float64{container.Standard: 2.25, container.Compact: 1.2} {
		for size := 0; size < 3*mib; size += 1 + size/3 {
			if got := len(wrap(t, make([]byte, size), container.Options{Profile: profile})); float64(got) > factor*float64(size)+32*kib {
				t.Errorf("%v stores %d bytes as %d", profile, size, got)
			}
		}
	}
}

func TestAKibibyteTakesTwoSectors(t *testing.T) {
	for _, profile := range profiles {
		if got := len(wrapFile(t, make([]byte, kib+200), container.Options{Profile: profile})); got != 2*page {
			t.Errorf("%v: %d bytes", profile, got)
		}
	}
}

func TestAnyOneSectorOfASmallFile(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		for _, parity := range []int{0, 1}[:1+profile] {
			for _, size := range []int{0, 1, 1000, 2020, 2100, 3300, 5800, 6000, 42096, 42097} {
				content := random(size, size)
				stored := wrap(t, content, container.Options{Profile: profile, Parity: parity})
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
	})
}

func TestAHoleOfTheStatedToleranceIsRecovered(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		rng := rand.New(seeded(1))
		for i := 0; i < 100; i += stride(1) {
			size, parity := rng.IntN(100<<rng.IntN(12)), rng.IntN(101)*rng.IntN(2)
			if i == 0 {
				size, parity = 1000, 25
			}
			content := random(size, size)
			stored := wrap(t, content, container.Options{Profile: profile, Parity: parity})
			tolerance := int(mustRead(t, content, stored, stored).Tolerance)
			last := len(stored) - tolerance
			for _, at := range []int{0, 1, 32, 63, 64, 255, 351, last, last - 32, rng.IntN(last), rng.IntN(last)} {
				mustRead(t, content, stored, apply(t, burst(max(0, min(at, last)), tolerance), stored))
			}
			mustRead(t, content, stored, stored[tolerance:])
			mustRead(t, content, stored, stored[:last])
		}
	})
}

// Version 1 is the yardstick: at any parity, version 2 must state no less.
func TestParityProtectsNoLessThanInVersion1(t *testing.T) {
	content := random(2, 3*mib)
	for _, profile := range profiles {
		for _, parity := range []int{1, 7, 14, 15, 50, 100} {
			var shares [2]float64
			for i, wrap := range []wrapper{wrapV1, wrap} {
				stored := wrap(t, content, container.Options{Profile: profile, Parity: parity})
				shares[i] = float64(mustRead(t, content, stored, stored).Tolerance) / float64(len(stored))
			}
			if profile == container.Standard && parity <= 14 {
				shares[0] = 0.30 // what it promised
			}
			if shares[1] < shares[0]-0.001 {
				t.Errorf("%v, %d%%: a hole of %.3f, down from %.3f", profile, parity, shares[1], shares[0])
			}
		}
		if !bytes.Equal(wrap(t, content, container.Options{Profile: profile}), wrap(t, content, container.Options{Profile: profile, Parity: 14})) {
			t.Errorf("%v: 14 is not the default", profile)
		}
	}
}

func TestPeriodicFaults(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second")
	}
	for _, profile := range profiles {
		content := random(4, 5*mib)
		stored := wrapFile(t, content, container.Options{Profile: profile})
		faults := [][2]int{{page, 100}, {16 * page, page}, {96 * page, 5 * page}, {256 * page, 16 * page}} // period and length
		if profile == container.Standard {
			faults = append(faults, [2]int{18, 1}, [2]int{24, 1}, [2]int{64, 1}, [2]int{page, 512}, [2]int{8 * page, page}, [2]int{80 * page, 16 * page})
		}
		for _, f := range faults {
			damaged := bytes.Clone(stored)
			for at := f[0] / 3; at+f[1] <= len(damaged); at += f[0] {
				for i := range f[1] {
					damaged[at+i] ^= byte(at/f[0]*7+i) | 0x41
				}
			}
			t.Run(fmt.Sprint(profile, f), func(t *testing.T) { mustRead(t, content, stored, damaged) })
		}
	}
}

func TestPromisedBurstsOfSmallFiles(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		for size := 42000; size < 130000; size += 42112 { // just short of whole columns
			for _, size := range []int{size / 40, size * 3 / 4, size} {
				content := random(size, size)
				stored := wrap(t, content, container.Options{Profile: profile})
				share := promise.Of(profile).Burst
				if mustRead(t, content, stored, stored).Version == 1 && profile == container.Compact {
					share = 0.10
				}
				n := int(share * float64(len(stored)))
				for _, damaged := range [][]byte{stored[n:], stored[:len(stored)-n], apply(t, burst(200, n), stored)} {
					mustRead(t, content, stored, damaged)
				}
			}
		}
	})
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
