package container_test

import (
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

func TestSalvageKeepsContentWhoseDigestIsLost(t *testing.T) {
	const shards = 2000
	content := random(31, 188*shards)
	stored := wrapV1(t, content, container.Options{Profile: container.Compact})
	lost := mustFail(t, content, stored[:shards/21*page+64+shards%21*192]).Report.Lost
	if want := []container.Range{{Offset: 188*shards - 1, Length: 1}}; !slices.Equal(lost, want) {
		t.Errorf("lost %v, want %v", lost, want)
	}
}
