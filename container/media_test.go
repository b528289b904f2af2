package container_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
)

// What disks, flash, tapes, downloads and copy tools do to a file.
func TestEverydayDamage(t *testing.T) {
	// Segments that need 21 columns, the period of the shards in a page.
	content := random(10, 4*860*kib)
	if testing.Short() {
		content = content[:2*860*kib]
	}
	for _, profile := range profiles {
		opts := container.Options{Profile: profile, SegmentSize: 860 * kib}
		stored := wrap(t, content, opts)
		opts.Rand = seeded(99)
		other := wrap(t, random(11, len(content)), opts)
		n, half := len(stored), len(stored)/2/page*page
		overwrite := func(at int, with []byte) []byte {
			return slices.Concat(stored[:at], with, stored[at+len(with):])
		}
		sameByte := bytes.Clone(stored)
		for at := 0; at < n; at += page {
			sameByte[at+20] ^= 0xff
			sameByte[at+1000] ^= 0xff
		}
		for name, damaged := range map[string][]byte{
			"erased flash":                 overwrite(3*page, bytes.Repeat([]byte{0xff}, 64*kib)),
			"tape padding":                 slices.Concat(stored, make([]byte, 10240)),
			"the rest of a disk":           slices.Concat(stored, random(12, 3*mib)),
			"an HTTP header in front":      slices.Concat([]byte("HTTP/1.1 200 OK\r\n\r\n"), stored),
			"much in front":                slices.Concat(random(13, 3*mib+1), stored),
			"much inserted":                slices.Concat(stored[:half-9*page-7], random(14, 3*mib+1), stored[half-9*page-7:]),
			"much between segments":        slices.Concat(stored[:half], make([]byte, 3*mib), stored[half:]),
			"a download resumed early":     slices.Concat(stored[:half+50001], stored[half-90000:]),
			"a download restarted":         slices.Concat(stored[:half+12345], stored),
			"copied twice":                 slices.Concat(stored, stored),
			"preallocated, end not filled": overwrite(n-64*kib, make([]byte, 64*kib)),
			"a chunk skipped":              slices.Concat(stored[:half-30000], stored[half+30000:]),
			"extents swapped":              slices.Concat(stored[:page], stored[100*page:200*page], stored[page:100*page], stored[200*page:]),
			"a later extent at the start":  overwrite(0, stored[n-20*page:]),
			"an earlier extent at the end": overwrite(n-20*page, stored[:20*page]),
			"another's sectors within":     overwrite(half, other[half:half+20*page]),
			"another's start at the start": overwrite(0, other[:20*page]),
			"another's end at the end":     overwrite(n-20*page, other[n-20*page:]),
			"the same bytes of every page": sameByte,
		} {
			t.Run(profile.String()+"/"+name, func(t *testing.T) { mustRecover(t, content, stored, damaged) })
		}
	}
}

func TestAContainerInsideDoesNotConfuse(t *testing.T) {
	for _, profile := range profiles {
		inner := wrap(t, random(15, 100*kib), container.Options{Profile: profile})
		stored := wrap(t, inner, container.Options{Profile: profile})
		if got, want := bytes.Count(stored, stored[:8]), len(stored)/page; got != want {
			t.Errorf("%v: %d marks in %d pages", profile, got, want)
		}
		mustRecover(t, inner, stored, stored[2*page+77:])
	}
}

func TestTwoContainersAreNeverTakenForOne(t *testing.T) {
	big, little := wrap(t, random(16, 300*kib), container.Options{}), wrap(t, []byte("little"), container.Options{})
	for name, c := range map[string]struct {
		first, second []byte
	}{
		"big then little":         {big, little},
		"little then big":         {little, big},
		"little written over big": {little, big[len(little):]},
		"unfinished, then little": {big[:len(big)-100*kib], little},
	} {
		both := slices.Concat(c.first, c.second)
		var damage *container.DamageError
		_, err := readAll(container.NewReader(t.Context(), bytes.NewReader(both)))
		if !errors.As(err, &damage) || damage.Report.SecondContainer != int64(len(c.first)) || !strings.Contains(err.Error(), "two containers") {
			t.Errorf("%s: read: %v", name, err)
		}
		if _, err := container.Repair(t.Context(), new(bytes.Buffer), bytes.NewReader(both)); !errors.As(err, &damage) {
			t.Errorf("%s: repair: %v", name, err)
		}
	}
}

func TestAnUnfinishedCopyIsNeverIntact(t *testing.T) {
	content := random(17, 150*kib)
	for _, profile := range profiles {
		stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: 64 * kib})
		lengths := []int{1, 7, 8, 63, 64, 65, len(stored) - 1}
		for n := 0; n < len(stored); n += 2 * page {
			lengths = append(lengths, n, n+1234)
		}
		if testing.Short() {
			lengths = lengths[:20]
		}
		for _, n := range lengths {
			r, err := container.Verify(t.Context(), bytes.NewReader(stored[:n]))
			if err != nil || !r.Truncated || r.ExpectedSize <= int64(n) || r.ExpectedSize > int64(len(stored)) {
				t.Fatalf("%v cut to %d of %d: %v, %+v", profile, n, len(stored), err, r)
			}
			if r.Status() == container.Repairable {
				mustRecover(t, content, stored, stored[:n])
			} else if err := mustFail(t, content, stored[:n]); !strings.Contains(err.Error(), "truncated") {
				t.Fatalf("%v cut to %d: %v", profile, n, err)
			}
		}
	}
}

func TestLossIsReportedAndTheRestSalvaged(t *testing.T) {
	content := random(18, 5*64*kib)
	for _, profile := range profiles {
		stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: 64 * kib})
		each := len(stored) / 5
		second := []container.Range{{Offset: 64 * kib, Length: 64 * kib}}
		for name, c := range map[string]struct {
			damaged []byte
			lost    []container.Range
		}{
			"a segment wiped":   {apply(t, burst(each, each), stored), second},
			"a segment deleted": {slices.Concat(stored[:each], stored[2*each:]), second},
			"segments swapped":  {slices.Concat(stored[:each], stored[2*each:3*each], stored[each:2*each], stored[3*each:]), second},
			"two segments cut":  {stored[2*each:], []container.Range{{Offset: 512, Length: 128*kib - 512}}},
			"most of a segment": {apply(t, burst(each+3*page, each*2/3), stored), nil},
			"too many flips":    {apply(t, channel.Damage{BitErrorRate: 0.04}, stored), nil},
			"too many sectors":  {apply(t, channel.Damage{SectorRate: 0.5}, stored), nil},
		} {
			t.Run(profile.String()+"/"+name, func(t *testing.T) {
				r := mustFail(t, content, c.damaged).Report
				if c.lost != nil && (!slices.Equal(r.Lost, c.lost) || r.EndLost) {
					t.Errorf("lost %v and the end: %v, want %v", r.Lost, r.EndLost, c.lost)
				}
			})
		}
	}
}

func TestSalvageRestoresTheFirstBytesFromALaterSegment(t *testing.T) {
	content := random(28, 5*64*kib)
	for _, profile := range profiles {
		stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: 64 * kib})
		for end := len(stored) / 10; end < len(stored)*3/4; end += len(stored) / 23 {
			for _, damaged := range [][]byte{stored[end:], apply(t, burst(0, end), stored)} {
				if r := mustFail(t, content, damaged).Report; r.Lost[0].Offset < 512 {
					t.Fatalf("%v without its first %d bytes lost %v", profile, end, r.Lost[0])
				}
			}
		}
	}
}

func TestOtherInputIsNamed(t *testing.T) {
	stored := wrap(t, random(19, 1000), container.Options{})
	each := func(f func(byte) []byte) (out []byte) {
		for _, b := range stored {
			out = append(out, f(b)...)
		}
		return out
	}
	wide := append([]byte{0xff, 0xfe}, each(func(b byte) []byte { return []byte{b, 0} })...)
	for name, c := range map[string]struct {
		input []byte
		want  error
		says  string
	}{
		"noise":      {random(20, 2*mib), container.ErrNotContainer, ""},
		"text":       {[]byte("UMD is a disc format\n"), container.ErrNotContainer, ""},
		"PNG":        {append([]byte("\x89PNG\r\n\x1a\n"), random(21, 900)...), container.ErrNotContainer, ""},
		"UTF-16":     {wide, container.ErrReencoded, "UTF-16"},
		"to CRLF":    {bytes.ReplaceAll(stored, []byte("\n"), []byte("\r\n")), container.ErrReencoded, "line ends"},
		"to LF":      {bytes.ReplaceAll(stored, []byte("\r\n"), []byte("\n")), container.ErrReencoded, "line ends"},
		"seven bits": {each(func(b byte) []byte { return []byte{b & 127} }), container.ErrReencoded, "above 127"},
		"Latin-1":    {each(func(b byte) []byte { return []byte(string(rune(b))) }), container.ErrReencoded, "above 127"},
		"UTF-8":      {bytes.ToValidUTF8(stored, []byte("\ufffd")), container.ErrReencoded, "above 127"},
	} {
		if _, err := container.Verify(t.Context(), bytes.NewReader(c.input)); !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %v: %s", name, err, c.want, c.says)
		}
	}
}
