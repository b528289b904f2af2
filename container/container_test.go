package container_test

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod/container"
)

// small gives many segments for little content.
var small = container.Options{SegmentSize: 64 * kib}

func TestSizesAroundEveryBoundary(t *testing.T) {
	const digest, shard, stripe, column, segment = 16, 188, 63 * 188, 224 * 188, 64 * kib
	for _, edge := range []int{1, 12, shard, shard - digest, page, stripe - digest, column - digest, segment, 3 * segment / 2, 2 * segment, 5 * segment / 2} {
		for size := edge - 1; size <= edge+1; size++ {
			for _, profile := range profiles {
				content := random(size, size)
				stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: segment})
				report := mustRecover(t, content, stored, stored)
				if report.Size != int64(size) || report.Profile != profile || report.Segments != max(1, (size+segment-1)/segment) {
					t.Fatalf("size %d: %+v", size, report)
				}
			}
		}
	}
}

func TestAnyOptionsRoundTrip(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		opts := container.Options{
			Profile:     rapid.SampledFrom(profiles).Draw(r, "profile"),
			Parity:      rapid.IntRange(0, 100).Draw(r, "parity"),
			SegmentSize: rapid.IntRange(64*kib, 200*kib).Draw(r, "segment"),
		}
		content := random(5, rapid.IntRange(0, 300*kib).Draw(r, "size"))
		stored := wrap(t, content, opts)
		report := mustRead(t, content, stored, apply(t, burst(rapid.IntRange(0, len(stored)-1).Draw(r, "at"), page), stored))
		if 100*report.ParityShards < opts.Parity*report.DataShards {
			r.Fatalf("%d+%d shards are less than %d%%", report.DataShards, report.ParityShards, opts.Parity)
		}
	})
}

func TestOutputDoesNotDependOnHowItIsFed(t *testing.T) {
	for _, size := range []int{64 * kib, 70 * kib, 128 * kib, 250 * kib} {
		content := random(6, size)
		want := wrap(t, content, small)
		for _, src := range []io.Reader{bytes.NewReader(content), iotest.DataErrReader(iotest.HalfReader(bytes.NewReader(content)))} {
			var got bytes.Buffer
			opts := small
			opts.Rand = seeded(size)
			w, err := container.NewWriter(t.Context(), &got, opts)
			if err != nil {
				t.Fatal(err)
			}
			if n, err := w.ReadFrom(src); n != int64(size) || err != nil || w.Close() != nil || !bytes.Equal(got.Bytes(), want) {
				t.Fatalf("size %d: ReadFrom took %d bytes with error %v, or stored others", size, n, err)
			}
		}
	}
}

func TestShortReads(t *testing.T) {
	content := random(7, 100*kib)
	damaged := slices.Insert(wrap(t, content, small), 9000, 'x')
	for _, short := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
		if err := iotest.TestReader(container.NewReader(t.Context(), short(bytes.NewReader(damaged))), content); err != nil {
			t.Error(err)
		}
	}
}

func TestAShortTailIsEvenedOut(t *testing.T) {
	content := random(8, mib+1)
	stored := wrap(t, content, container.Options{SegmentSize: mib})
	mustRead(t, content, stored, stored[:len(stored)*86/100])
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, opts := range map[string]container.Options{
		"unknown profile": {Profile: 7},
		"101%":            {Parity: 101},
		"-1%":             {Parity: -1},
		"64 KiB":          {SegmentSize: 1000},
		"64 MiB":          {SegmentSize: 64*mib + 1},
		"at most 36 MiB":  {SegmentSize: 64 * mib, Parity: 100},
	} {
		if _, err := container.NewWriter(t.Context(), io.Discard, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", opts, err, want)
		}
	}
}

func TestReportCountsAndPlacesDamage(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		content := random(9, 200*kib)
		stored := wrap(t, content, container.Options{Profile: profile})
		// One bit anywhere, be it in a header, in parity or in filler, is seen.
		for at := 0; at < len(stored); at += 1 + stride(at/4) {
			for _, at := range []int{at, len(stored) - 1 - at} {
				damaged := bytes.Clone(stored)
				damaged[at] ^= 0x21
				r := mustRecover(t, content, stored, damaged)
				want := []container.Range{{Offset: int64(at / page * page), Length: page}}
				if r.WrongBytes != 1 || r.WrongBits != 2 || r.DamagedPages != 1 || !slices.Equal(r.Damaged, want) || r.Truncated {
					t.Fatalf("%v, byte %d: %+v", profile, at, r)
				}
			}
		}
		if r := mustRead(t, content, stored, slices.Concat(stored[:9*page], stored[10*page:])); r.MissingPages != 1 || r.WrongBytes != 0 {
			t.Errorf("%v, a page deleted: %+v", profile, r)
		}
		if r := mustRead(t, content, stored, stored[100:len(stored)-2000]); r.DamagedPages != 2 || r.WrongBits != 0 || !r.Truncated {
			t.Errorf("%v, both ends cut: %+v", profile, r)
		}
		tolerance := int(mustRead(t, content, stored, stored).Tolerance)
		if r := mustRead(t, content, stored, apply(t, burst(5*page, tolerance/2), stored)); r.Margin < 0.45 || r.Margin > 0.6 {
			t.Errorf("%v: half the tolerance uses a margin of %.2f", profile, r.Margin)
		}
	})
}
