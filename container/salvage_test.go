package container_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
)

func TestLossIsReportedAndTheRestSalvaged(t *testing.T) {
	content := random(18, 5*64*kib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: 64 * kib})
		each := len(stored) / 5
		second := []container.Range{{Offset: 64 * kib, Length: 64 * kib}}
		for name, c := range map[string]struct {
			damaged []byte
			lost    []container.Range
		}{
			"a segment wiped":   {apply(t, burst(each, each), stored), second},
			"a segment deleted": {slices.Concat(stored[:each], stored[2*each:]), second},
			"two segments cut":  {stored[2*each:], []container.Range{{Offset: 512, Length: 128*kib - 512}}},
			"most of a segment": {apply(t, burst(each+3*page, each*2/3), stored), nil},
			"too many flips":    {apply(t, channel.Damage{BitErrorRate: 0.04}, stored), nil},
			"too many sectors":  {apply(t, channel.Damage{SectorRate: 0.5}, stored), nil},
		} {
			t.Run(name, func(t *testing.T) {
				if testing.Short() && strings.HasPrefix(name, "too many") {
					t.Skip("searches every block in vain")
				}
				r := mustFail(t, content, c.damaged).Report
				if c.lost != nil && (!slices.Equal(r.Lost, c.lost) || r.EndLost) {
					t.Errorf("lost %v and the end: %v, want %v", r.Lost, r.EndLost, c.lost)
				}
			})
		}
	})
}

func TestSalvageRestoresTheFirstBytesFromALaterSegment(t *testing.T) {
	content := random(28, 5*64*kib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: 64 * kib})
		for end := len(stored) / 10; end < len(stored)*3/4; end += stride(len(stored) / 23) {
			for _, damaged := range [][]byte{stored[end:], apply(t, burst(0, end), stored)} {
				if r := mustFail(t, content, damaged).Report; r.Lost[0].Offset < 512 {
					t.Fatalf("%v without its first %d bytes lost %v", profile, end, r.Lost[0])
				}
			}
		}
	})
}

func TestACutFileKeepsAllThatIsLeft(t *testing.T) {
	content := random(34, 4*mib+1)
	for profile, perPage := range map[container.Profile]int{container.Standard: 14 * 188, container.Compact: 21 * 188} {
		stored := wrapFile(t, content, container.Options{Profile: profile})
		dataPages := len(content) / perPage
		for n := 400; n < dataPages*page; n += stride(n/2 + 1) {
			damage := mustFail(t, content, stored[:n])
			r := damage.Report
			// Only leads, digests and the shard that was cut give nothing.
			if least := int64(n/page*perPage) * 99 / 100; r.LostBytes > 0 && r.Lost[0].Offset < least || r.Size < least {
				t.Fatalf("%v cut to %d: %+v", profile, n, r)
			}
			if !r.Truncated || r.ExpectedSize <= int64(n) || r.ExpectedSize > int64(len(stored)) || !strings.Contains(damage.Error(), "truncated") {
				t.Fatalf("%v cut to %d: %v: %+v", profile, n, damage, r)
			}
		}
		unfilled := overwrite(stored, mib, make([]byte, len(stored)-mib))
		if damage := mustFail(t, content, unfilled); damage.Report.LostBytes > 0 || !strings.Contains(damage.Error(), "truncated") {
			t.Errorf("%v, the end never filled: %v", profile, damage)
		}
	}
}

func TestAHoleCostsOnlyWhatItHit(t *testing.T) {
	content := random(35, 5*mib)
	for _, profile := range profiles {
		stored := wrapFile(t, content, container.Options{Profile: profile})
		for _, at := range []int{0, len(stored) / 10} {
			r := mustFail(t, content, apply(t, burst(at, len(stored)/2), stored)).Report
			// The longest copy of the first bytes that a file of this size has.
			if data := float64(r.DataShards) / float64(r.DataShards+r.ParityShards); float64(r.LostBytes) > 0.505/data*float64(len(content)) || r.Lost[0].Offset < 16*kib || r.EndLost {
				t.Errorf("%v from %d: %+v", profile, at, r)
			}
		}
	}
}

func TestLostBytesIsExactWhenRangesAreMerged(t *testing.T) {
	if testing.Short() {
		t.Skip("needs more than 65,536 losses")
	}
	content := bytes.Repeat([]byte{1}, 28*mib)
	damaged := wrapFile(t, content, container.Options{Profile: container.Compact})
	for at := 0; at < len(damaged); at += page {
		for slot := 0; slot < 21; slot += 2 {
			damaged[at+64+192*slot] ^= 3
		}
	}
	r := container.NewSalvageReader(t.Context(), bytes.NewReader(damaged))
	got, _ := readAll(r)
	if report := r.Report(); report.LostBytes != int64(bytes.Count(got, []byte{0})) || report.LostBytes < 188<<16 || len(report.Lost) > 1<<16 {
		t.Errorf("%d bytes in %d ranges are said to be lost, of %d", report.LostBytes, len(report.Lost), bytes.Count(got, []byte{0}))
	}
}

func TestSalvageKeepsContentWhoseDigestIsLost(t *testing.T) {
	const shards = 2000
	content := random(31, 188*shards)
	stored := wrapV1(t, content, container.Options{Profile: container.Compact})
	lost := mustFail(t, content, stored[:shards/21*page+64+shards%21*192]).Report.Lost
	if want := []container.Range{{Offset: 188*shards - 1, Length: 1}}; !slices.Equal(lost, want) {
		t.Errorf("lost %v, want %v", lost, want)
	}
}
