package container_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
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
	return map[string][]byte{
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
		if r, err := container.Verify(t.Context(), bytes.NewReader(input)); err == nil && r.Status() != container.Unrecoverable {
			t.Errorf("%s: %+v", name, r)
		}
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
	f.Add([]byte{0, 0, 0, 0, 0xff, 0xff})
	f.Add([]byte{1, 0, 0, 0, 0, 9, 2, 1, 0, 0, 0, 2, 1, 0, 0, 8, 0xff, 0xff})
	f.Add([]byte{3, 7, 1, 2, 3, 4, 0, 0, 0, 0, 0xff, 0xff, 4, 9, 0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, script []byte) {
		var input []byte
		for ; len(script) >= 6 && len(input) < 3*mib; script = script[6:] {
			x, a, b := int(script[1]), int(binary.LittleEndian.Uint16(script[2:])), int(binary.LittleEndian.Uint16(script[4:]))
			switch op := int(script[0] % 5); op {
			case 0, 1:
				from := min(8*a+x, len(files[op]))
				input = append(input, files[op][from:min(from+8*b, len(files[op]))]...)
			case 2:
				input = append(input, random(x, 16*b)...)
			case 3: // the first file's id, and anything else
				s := pages.Segment{ID: seeded(0).Uint64(), Offset: int64(a%4) * 64 * kib, Length: 4 * b, Data: x, Parity: a >> 8, Compact: a&4 != 0, Last: a&8 != 0}
				input = append(input, forge(s, a>>4&15, 64)...)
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
		if (repairErr == nil) != (err == nil) || err == nil && !bytes.Equal(repaired.Bytes(), files[report.Profile]) {
			t.Fatalf("Reader gives %v; Repair gives %v, or wrong bytes", err, repairErr)
		}
		if v, verifyErr := container.Verify(t.Context(), bytes.NewReader(input)); (verifyErr == nil && v.Status() != container.Unrecoverable) != (err == nil) {
			t.Fatalf("Reader gives %v; Verify gives %v and %+v", err, verifyErr, v)
		}
		if err == nil && (report.Status() == container.Intact) != bytes.Equal(input, repaired.Bytes()) {
			t.Fatalf("the status %v is wrong", report.Status())
		}
		salvage := container.NewSalvageReader(t.Context(), bytes.NewReader(input))
		if _, salvageErr := io.Copy(io.Discard, salvage); err == nil && salvageErr != nil {
			t.Fatalf("salvage fails where Reader does not: %v", salvageErr)
		}
	})
}
