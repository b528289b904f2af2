package container_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/container/internal/span"
	pages "github.com/unimod-go/unimod/internal/page"
)

func forge(s pages.Segment, number, size int) []byte {
	b := make([]byte, size)
	s.PutHeader(b, number)
	return b
}

func TestHeadersPastTheLimitsAreRefused(t *testing.T) {
	for want, s := range map[string]pages.Segment{
		"over the limit of 67108864": {Length: 1 << 30, Data: 224, Parity: 32},
		"over the limit of 409600":   {Length: 64 * mib, Data: 1, Parity: 128},
		"no outer code of 230+26":    {Length: 1, Data: 230, Parity: 26},
		"no outer code of 0+32":      {Length: 1, Parity: 32},
		"no outer code of 1+0":       {Length: 1, Data: 1},
		"empty but not the last":     {Data: 1, Parity: 32},
		"outside its segment":        {Length: 1, Data: 1, Parity: 32},
	} {
		_, err := container.Verify(t.Context(), bytes.NewReader(forge(s, 6, page)))
		if !errors.Is(err, container.ErrNotContainer) || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", s, err, want)
		}
	}
}

func forge2(g span.Geometry, number int64) []byte {
	b, f := make([]byte, page), g.Fields(number)
	f.Put(b)
	return b
}

func TestVersion2HeadersPastTheLimitsAreRefused(t *testing.T) {
	for want, g := range map[string]span.Geometry{
		"over the limit of 67108864":      {Length: 100 * mib, Parity: 32, Columns: 3000},
		"over the limit of 2814749767106": {Offset: 1<<48 - 1, Length: 1, Parity: 1, Columns: 1},
		"over the limit of 65535":         {Length: 64 * mib, Parity: 128, Columns: 6000},
		"no outer code of 5":              {Kind: span.Whole, Length: 1 << 30, Parity: 64, Columns: 1},
		"cannot have 0 columns":           {Length: 1, Parity: 1},
		"cannot have 2 columns":           {Length: 1, Parity: 1, Columns: 2},
		"parity shards are over":          {Length: 1, Parity: 128, Columns: 1},
		"empty but not the only one":      {Kind: span.LastSegment, Offset: 1, Parity: 1, Columns: 1},
		"outside its span":                {Length: 1, Parity: 1, Columns: 1},
	} {
		number := int64(6)
		if g.Kind == span.Whole {
			number = 1 << 20
		}
		_, err := container.Verify(t.Context(), bytes.NewReader(forge2(g, number)))
		if !errors.Is(err, container.ErrNotContainer) || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", g, err, want)
		}
	}
}

// Memory and work must follow what the input holds, not what it claims.
func TestHugeClaimsCostLittle(t *testing.T) {
	huge := span.Plan(span.Geometry{Kind: span.Whole, Length: span.MaxWhole}, span.Share{Parity: 3, Data: 7})
	pages := huge.Outline().Pages
	for name, input := range map[string][]byte{
		"the last page":     forge2(huge, pages-1),
		"both ends":         slices.Concat(forge2(huge, 0), forge2(huge, pages/2), forge2(huge, pages-1)),
		"a far, open page":  forge2(span.Geometry{Kind: span.Open}, 1<<35-1),
		"a far, short span": forge2(span.Geometry{Kind: span.LastSegment, Offset: 1 << 47, Length: 1, Parity: 26, Columns: 1}, 0),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		mustRefuse(t, name, input)
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 64*mib {
			t.Errorf("%s: allocated %d bytes", name, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

func mustRefuse(t *testing.T, name string, input []byte) {
	t.Helper()
	if r, err := container.Verify(t.Context(), bytes.NewReader(input)); err == nil && r.Status() != container.Unrecoverable {
		t.Errorf("%s: %+v", name, r)
	}
	if _, err := readAll(container.NewReader(t.Context(), piped(input))); err == nil {
		t.Errorf("%s was read", name)
	}
	if n, err := io.Copy(io.Discard, container.NewSalvageReader(t.Context(), bytes.NewReader(input))); err == nil || n > 5<<28 {
		t.Errorf("%s: salvaged %d bytes: %v", name, n, err)
	}
	if at, err := set(input).NewReaderAt(t.Context()); err == nil {
		for _, offset := range []int64{max(at.Size()-10, 0), math.MaxInt64 - 10, math.MaxInt64} {
			if n, err := at.ReadAt(make([]byte, 10), offset); err == nil || n > 0 {
				t.Errorf("%s: read %d bytes at %d", name, n, offset)
			}
		}
		_ = at.Close()
	}
	_ = container.Scan(t.Context(), bytes.NewReader(input), func(f container.Found) error {
		if f.Report.Status() != container.Unrecoverable {
			t.Errorf("%s: a scan found %+v", name, f)
		}
		return nil
	})
}

func TestSalvageDoesNotFillWithoutEnd(t *testing.T) {
	far := forge(pages.Segment{Offset: 1 << 47, Length: 1, Data: 1, Parity: 32, Last: true}, 0, page)
	got, err := readAll(container.NewSalvageReader(t.Context(), bytes.NewReader(far)))
	if damage := new(container.DamageError); len(got) != 0 || !errors.As(err, &damage) {
		t.Errorf("%d bytes and the error %v", len(got), err)
	}
}

// hostileInputs are streams of about the given size, built to waste a reader's time.
func hostileInputs(size int) map[string][]byte {
	rng := rand.New(rand.NewPCG(1, 1))
	repeat := func(step int, header func(i int) (pages.Segment, int)) []byte {
		b := random(25, size)
		for i := range size / step {
			s, number := header(i)
			s.PutHeader(b[i*step:], number)
		}
		return b
	}
	huge := func(index int) pages.Segment {
		return pages.Segment{Offset: int64(index) * 64 * mib, Length: 64 * mib, Data: 224, Parity: 32}
	}
	repeat2 := func(step int, header func(i int64) (span.Geometry, int64)) []byte {
		b := random(25, size)
		for i := range size / step {
			g, number := header(int64(i))
			f := g.Fields(number)
			f.Put(b[i*step:])
		}
		return b
	}
	open, share := span.Geometry{Kind: span.Open}, span.Share{Parity: 3, Data: 7}
	whole, segment := span.Plan(span.Geometry{Kind: span.Whole, Length: int64(size / 3)}, share), span.Plan(span.Geometry{Length: 64 * mib}, share)
	wholePages := whole.Outline().Pages
	return map[string][]byte{
		"2: scattered open pages": repeat2(64, func(int64) (span.Geometry, int64) { return open, rng.Int64N(1 << 35) }),
		"2: a page a stretch":     repeat2(64, func(i int64) (span.Geometry, int64) { return span.Geometry{Kind: span.Open, Compact: true}, 64 * i }),
		"2: a page a batch":       repeat2(64, func(i int64) (span.Geometry, int64) { return open, 1024 * i }),
		"2: one page":             repeat2(64, func(int64) (span.Geometry, int64) { return open, 0 }),
		"2: dense pages":          repeat2(64, func(i int64) (span.Geometry, int64) { return whole, i % wholePages }),
		"2: headers above noise":  repeat2(page, func(i int64) (span.Geometry, int64) { return whole, i % wholePages }),
		"2: random ids":           repeat2(page, func(int64) (span.Geometry, int64) { return span.Geometry{ID: rng.Uint64(), Kind: span.Open}, 0 }),
		"2: a segment a header": repeat2(64, func(i int64) (span.Geometry, int64) {
			segment.Offset = i * segment.Length
			return segment, 0
		}),
		"noise":               random(26, size),
		"marks":               bytes.Repeat(forge(huge(0), 0, page)[:8], size/8),
		"one header":          repeat(64, func(int) (pages.Segment, int) { return huge(0), 0 }),
		"dense pages":         repeat(64, func(i int) (pages.Segment, int) { return huge(i / 30000), i % 30000 }),
		"a segment a header":  repeat(64, func(i int) (pages.Segment, int) { return huge(i), 0 }),
		"a segment a page":    repeat(page, func(i int) (pages.Segment, int) { return huge(i), 0 }),
		"last pages":          repeat(page, func(i int) (pages.Segment, int) { return huge(i), huge(i).Pages() - 1 }),
		"headers above noise": repeat(page, func(i int) (pages.Segment, int) { return huge(i / huge(0).Pages()), i % huge(0).Pages() }),
		"random places":       repeat(200, func(int) (pages.Segment, int) { return huge(rng.IntN(1000)), rng.IntN(30000) }),
		"random ids": repeat(64, func(int) (pages.Segment, int) {
			return pages.Segment{ID: rng.Uint64(), Length: rng.IntN(60*mib) + 1, Data: 224, Parity: 32}, 0
		}),
		"tiny segments": repeat(page, func(i int) (pages.Segment, int) {
			return pages.Segment{Offset: int64(i / 6), Length: 1, Data: 1, Parity: 1 + i/6%62}, i % 6
		}),
		"tiny segments in a huge window": repeat(64, func(i int) (pages.Segment, int) {
			if i == 0 {
				return huge(0), 0
			}
			return pages.Segment{Offset: int64(64*mib + i), Length: 1, Data: 1, Parity: 32, Compact: true}, 0
		}),
		"tiny segments after each huge one": repeat(page, func(i int) (pages.Segment, int) {
			s := huge(2 * (i / 50000))
			if i%50000 == 0 {
				return s, 0
			}
			return pages.Segment{Offset: s.End() + int64(i), Length: 1, Data: 1, Parity: 32, Compact: true}, 0
		}),
		"tiny dense segments": repeat(64, func(i int) (pages.Segment, int) {
			return pages.Segment{Offset: int64(i / 6), Length: 1, Data: 1, Parity: 1 + i/6%62}, i % 6
		}),
	}
}

func TestHostileInputFails(t *testing.T) {
	if testing.Short() {
		t.Skip("needs large buffers")
	}
	for name, input := range hostileInputs(512 * kib) {
		mustRefuse(t, name, input)
	}
}

// The time per byte must not grow with the size.
func BenchmarkHostileInput(b *testing.B) {
	for size, label := range map[int]string{16 * mib: "16MiB", 256 * mib: "256MiB"} {
		for name, input := range hostileInputs(size) {
			b.Run(name+"/"+label, func(b *testing.B) {
				b.SetBytes(int64(size))
				for b.Loop() {
					_, _ = container.Verify(b.Context(), bytes.NewReader(input))
				}
			})
		}
	}
}

// FuzzReader gives the readers any bytes at all.
func FuzzReader(f *testing.F) {
	stored := wrap(f, []byte("seed"), container.Options{Profile: container.Compact})
	f.Add(stored)
	f.Add(stored[:100])
	f.Add(slices.Concat(stored[:64], stored[page:page+64], stored[2*page:]))
	f.Fuzz(func(t *testing.T, input []byte) {
		report, verifyErr := container.Verify(t.Context(), bytes.NewReader(input))
		_, err := readAll(container.NewReader(t.Context(), bytes.NewReader(input)))
		if good := verifyErr == nil && report.Status() != container.Unrecoverable; good != (err == nil) {
			t.Fatalf("Verify gives %v and %+v, but Reader gives %v", verifyErr, report, err)
		}
	})
}

// FuzzResync cuts and splices real containers and forged headers as a script
// directs, since random bytes would never get past a header's hash.
func FuzzResync(f *testing.F) {
	content := random(27, 150*kib)
	var files [][]byte
	for i, profile := range profiles {
		files = append(files, wrap(f, content, container.Options{Profile: profile, SegmentSize: 64 * kib, Rand: seeded(i)}))
	}
	files = append(files, wrapV1(f, content, container.Options{SegmentSize: 64 * kib, Rand: seeded(2)}))
	f.Add([]byte{0, 0, 0, 0, 0xff, 0xff})
	f.Add([]byte{1, 0, 0, 0, 0, 9, 2, 1, 0, 0, 0, 2, 1, 0, 0, 8, 0xff, 0xff})
	f.Add([]byte{3, 7, 1, 2, 3, 4, 0, 0, 0, 0, 0xff, 0xff, 4, 9, 0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, script []byte) {
		var input []byte
		for ; len(script) >= 6 && len(input) < 3*mib; script = script[6:] {
			x, a, b := int(script[1]), int(binary.LittleEndian.Uint16(script[2:])), int(binary.LittleEndian.Uint16(script[4:]))
			switch op := int(script[0] % 7); op {
			case 0, 1, 5:
				op = min(op, 2)
				from := min(8*a+x, len(files[op]))
				input = append(input, files[op][from:min(from+8*b, len(files[op]))]...)
			case 2:
				input = append(input, random(x, 16*b)...)
			case 3: // the first file's id, and anything else
				s := pages.Segment{ID: seeded(0).Uint64(), Offset: int64(a%4) * 64 * kib, Length: 4 * b, Data: x, Parity: a >> 8, Compact: a&4 != 0, Last: a&8 != 0}
				input = append(input, forge(s, a>>4&15, 64)...)
			case 6: // the same in version 2
				g := span.Geometry{ID: seeded(0).Uint64(), Kind: span.Kind(a >> 2 & 3), Offset: int64(a%4) * 64 * kib, Length: int64(4 * b), Columns: int64(x), Parity: a>>9 + 1}
				input = append(input, forge2(g, int64(a>>4&31))[:64]...)
			case 4:
				input = apply(t, channel.Damage{Seed: uint64(a), BitErrorRate: float64(x) / 1e5}, input)
			}
		}
		got, err := readAll(container.NewReader(t.Context(), bytes.NewReader(input)))
		if !bytes.HasPrefix(content, got) || err == nil && len(got) != len(content) {
			t.Fatalf("wrong content of %d bytes with the error %v", len(got), err)
		}
		var repaired bytes.Buffer
		report, repairErr := container.Repair(t.Context(), &repaired, bytes.NewReader(input))
		if (repairErr == nil) != (err == nil) || err == nil && !bytes.Equal(repaired.Bytes(), files[max(int(report.Profile), 4-2*report.Version)]) {
			t.Fatalf("Reader gives %v; Repair gives %v, or wrong bytes", err, repairErr)
		}
		if v, verifyErr := container.Verify(t.Context(), bytes.NewReader(input)); (verifyErr == nil && v.Status() != container.Unrecoverable) != (err == nil) {
			t.Fatalf("Reader gives %v; Verify gives %v and %+v", err, verifyErr, v)
		}
		if err == nil && (report.Status() == container.Intact) != bytes.Equal(input[:len(input)-int(report.TrailingBytes)], repaired.Bytes()) {
			t.Fatalf("the status %v is wrong", report.Status())
		}
		salvage := container.NewSalvageReader(t.Context(), bytes.NewReader(input))
		if _, salvageErr := io.Copy(io.Discard, salvage); err == nil && salvageErr != nil {
			t.Fatalf("salvage fails where Reader does not: %v", salvageErr)
		}
	})
}
