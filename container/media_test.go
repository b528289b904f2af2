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

func overwrite(b []byte, at int, with []byte) []byte {
	return slices.Concat(b[:at], with, b[at+len(with):])
}

// What disks, flash, tapes, downloads and copy tools do to a file.
func TestEverydayDamage(t *testing.T) {
	// Segments that need 21 columns, the period of the shards in a page.
	content := random(10, 4*860*kib)
	if testing.Short() {
		content = content[:2*860*kib]
	}
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		opts := container.Options{Profile: profile, SegmentSize: 860 * kib}
		stored := wrap(t, content, opts)
		opts.Rand = seeded(99)
		other := wrap(t, random(11, len(content)), opts)
		n, half := len(stored), len(stored)/2/page*page
		sameByte := bytes.Clone(stored)
		for at := 0; at < n; at += page {
			sameByte[at+20] ^= 0xff
			sameByte[at+1000] ^= 0xff
		}
		for name, damaged := range map[string][]byte{
			"erased flash":                 overwrite(stored, 3*page, bytes.Repeat([]byte{0xff}, 64*kib)),
			"tape padding":                 slices.Concat(stored, make([]byte, 10240)),
			"the rest of a disk":           slices.Concat(stored, random(12, 3*mib)),
			"an HTTP header in front":      slices.Concat([]byte("HTTP/1.1 200 OK\r\n\r\n"), stored),
			"much in front":                slices.Concat(random(13, 3*mib+1), stored),
			"much inserted":                slices.Concat(stored[:half-9*page-7], random(14, 3*mib+1), stored[half-9*page-7:]),
			"much between segments":        slices.Concat(stored[:half], make([]byte, 3*mib), stored[half:]),
			"a download resumed early":     slices.Concat(stored[:half+50001], stored[half-90000:]),
			"a download restarted":         slices.Concat(stored[:half+12345], stored),
			"copied twice":                 slices.Concat(stored, stored),
			"preallocated, end not filled": overwrite(stored, n-64*kib, make([]byte, 64*kib)),
			"a chunk skipped":              slices.Concat(stored[:half-30000], stored[half+30000:]),
			"extents swapped":              slices.Concat(stored[:page], stored[100*page:200*page], stored[page:100*page], stored[200*page:]),
			"a later extent at the start":  overwrite(stored, 0, stored[n-20*page:]),
			"an earlier extent at the end": overwrite(stored, n-20*page, stored[:20*page]),
			"another's sectors within":     overwrite(stored, half, other[half:half+20*page]),
			"another's start at the start": overwrite(stored, 0, other[:20*page]),
			"another's end at the end":     overwrite(stored, n-20*page, other[n-20*page:]),
			"the same bytes of every page": sameByte,
		} {
			if !testing.Short() || strings.Contains(name, "download") || name == "much inserted" {
				t.Run(name, func(t *testing.T) { mustRecover(t, content, stored, damaged) })
			}
		}
	})
}

func TestAContainerInsideDoesNotConfuse(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		inner := wrap(t, random(15, 100*kib), container.Options{Profile: profile})
		stored := wrap(t, inner, container.Options{Profile: profile})
		if got, want := bytes.Count(stored, stored[:8]), len(stored)/page; got != want && got != want+1 { // version 2 closes with one
			t.Errorf("%v: %d marks in %d pages", profile, got, want)
		}
		mustRecover(t, inner, stored, stored[2*page+77:])
	})
}

// firstSegment returns the stored size of each of a container's equal segments.
func firstSegment(t *testing.T, stored []byte) int {
	r, err := container.Verify(t.Context(), bytes.NewReader(stored))
	if err != nil {
		t.Fatal(err)
	}
	return len(stored) / r.Segments
}

func TestMisplacedSectorsAtASegmentBoundary(t *testing.T) {
	if testing.Short() {
		t.Skip("needs segments larger than the reader's slack")
	}
	content := random(29, 6*mib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: 2 * mib})
		other := wrap(t, content, container.Options{Profile: profile, SegmentSize: 2 * mib, Rand: seeded(5)})
		b := firstSegment(t, stored)
		for name, damaged := range map[string][]byte{
			"the first page just after it":     overwrite(stored, b, stored[:page]),
			"the first page just before it":    overwrite(stored, b-page, stored[:page]),
			"early pages astride it":           overwrite(stored, b-10*page, stored[50*page:70*page]),
			"its two pages early on":           overwrite(stored, 9*page, stored[b-page:b+page]),
			"its two pages at the start":       overwrite(stored, 0, stored[b-page:b+page]),
			"another's two pages at the start": overwrite(stored, 0, other[b-page:b+page]),
		} {
			t.Run(name, func(t *testing.T) { mustRead(t, content, stored, damaged) })
		}
	})
}

// Junk fills the reader's window just as the next segment begins early.
func TestAnInsertionDoesNotCostTheNextSegment(t *testing.T) {
	if testing.Short() {
		t.Skip("needs segments larger than the reader's slack")
	}
	content := random(30, 8*mib)
	stored := wrap(t, content, container.Options{Profile: container.Compact, SegmentSize: 4 * mib})
	b := firstSegment(t, stored)
	cut := b * 9 / 100
	for junk := 1000 * kib; junk < 2*mib; junk += 128 * kib {
		mustRead(t, content, stored, slices.Concat(stored[:b/2], make([]byte, junk), stored[b/2:b-cut], stored[b:b+b/2], stored[b+b/2+cut:]))
	}
}

// A stream that begins as one container and goes on as another yields the first's
// beginning at most, and then fails.
func TestAFirstSegmentFromAnotherContainerFails(t *testing.T) {
	opts := container.Options{Profile: container.Compact, SegmentSize: 64 * kib, Rand: seeded(30)}
	content := random(30, 256*kib)
	stored, other := wrap(t, random(31, len(content)), opts), wrap(t, content, opts)
	for _, from := range []int{0, 2 * page} {
		mixed := overwrite(stored, from, other[from:len(other)/4])
		got, err := readAll(container.NewReader(t.Context(), bytes.NewReader(mixed)))
		if damage := new(container.DamageError); !errors.As(err, &damage) || !bytes.HasPrefix(content[:64*kib], got) {
			t.Errorf("from byte %d: %d bytes, and %v", from, len(got), err)
		}
		if _, err := container.Repair(t.Context(), new(bytes.Buffer), bytes.NewReader(mixed)); err == nil {
			t.Errorf("from byte %d: repaired", from)
		}
	}
}

func TestAnUnfinishedCopyIsNeverIntact(t *testing.T) {
	content := random(17, 150*kib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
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
	})
}

func TestNoiseInTheFirstMarkIsNoConversion(t *testing.T) {
	content := random(19, 30000)
	damaged := wrap(t, content, container.Options{})[:5*page]
	damaged[5] = '\r'
	if damage := mustFail(t, content, damaged); !damage.Report.Truncated {
		t.Error(damage)
	}
}

func TestOtherInputIsNamed(t *testing.T) {
	stored := wrap(t, random(19, 30000), container.Options{Profile: container.Compact})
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
		"to CR":      {bytes.ReplaceAll(stored, []byte("\n"), []byte("\r")), container.ErrReencoded, "line ends"},
		"seven bits": {each(func(b byte) []byte { return []byte{b & 127} }), container.ErrReencoded, "above 127"},
		"Latin-1":    {each(func(b byte) []byte { return []byte(string(rune(b))) }), container.ErrReencoded, "above 127"},
		"UTF-8":      {bytes.ToValidUTF8(stored, []byte("\ufffd")), container.ErrReencoded, "above 127"},
	} {
		r, err := container.Verify(t.Context(), bytes.NewReader(c.input))
		if !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.says) || r.Status() != container.Unrecoverable {
			t.Errorf("%s: got %v, want %v: %s", name, err, c.want, c.says)
		}
	}
}

func TestVersion1PagesAreReadFromBothEnds(t *testing.T) {
	content := random(34, 7000)
	stored := wrapV1(t, content, container.Options{Profile: container.Compact})
	t.Run("an insertion, then a dropped byte in each page", func(t *testing.T) {
		d := channel.Damage{Inserts: []channel.Span{{Offset: 2000, Length: 99}}}
		for at := page + 200; at < len(stored); at += page {
			d.Deletes = append(d.Deletes, channel.Span{Offset: int64(at), Length: 1})
		}
		mustRecover(t, content, stored, apply(t, d, stored))
	})
	t.Run("a stray header in each page", func(t *testing.T) {
		damaged := stored
		for at := 100; at < len(stored); at += page {
			damaged = overwrite(damaged, at, stored[2*page:][:64])
		}
		mustRecover(t, content, stored, damaged)
	})
}
