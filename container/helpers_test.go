package container_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/container/internal/v1/v1test"
)

const (
	kib  = 1 << 10
	mib  = 1 << 20
	page = 4096
)

var profiles = []container.Profile{container.Standard, container.Compact}

func seeded(seed int) *rand.ChaCha8 {
	return rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), byte(seed >> 16)})
}

// stride returns the step of a sweep, which is longer with -short.
func stride(n int) int {
	if testing.Short() {
		return 7 * n
	}
	return n
}

func random(seed, n int) []byte {
	b := make([]byte, n)
	_, _ = seeded(seed).Read(b)
	return b
}

// wrap makes a container whose id depends only on the content's length, unless
// opts has a source for it.
func wrap(t testing.TB, content []byte, opts container.Options) []byte {
	t.Helper()
	opts = withID(opts, content)
	var stored bytes.Buffer
	w, err := container.NewWriter(t.Context(), &stored, opts)
	fill(t, w, err, content)
	return stored.Bytes()
}

func withID(opts container.Options, content []byte) container.Options {
	if opts.Rand == nil {
		opts.Rand = seeded(len(content))
	}
	return opts
}

// fill writes content to a Writer that was made with the error err, and closes it.
func fill(t testing.TB, w *container.Writer, err error, content []byte) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(content); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

// A file is a container.File in memory.
type file struct{ bytes []byte }

func (f *file) ReadAt(p []byte, at int64) (int, error) { return bytes.NewReader(f.bytes).ReadAt(p, at) }

func (f *file) WriteAt(p []byte, at int64) (int, error) {
	f.bytes = append(f.bytes, make([]byte, max(0, int(at)+len(p)-len(f.bytes)))...)
	return copy(f.bytes[at:], p), nil
}

// wrapFile is wrap for a container that is protected as a whole.
func wrapFile(t testing.TB, content []byte, opts container.Options) []byte {
	t.Helper()
	opts = withID(opts, content)
	var f file
	w, err := container.NewFileWriter(t.Context(), &f, opts)
	fill(t, w, err, content)
	return f.bytes
}

// wrapV1 is wrap as the first release did it.
func wrapV1(t testing.TB, content []byte, opts container.Options) []byte {
	t.Helper()
	opts = withID(opts, content)
	var id uint64
	if err := binary.Read(opts.Rand, binary.LittleEndian, &id); err != nil {
		t.Fatal(err)
	}
	return v1test.Write(t, content, v1test.Options{ID: id, Compact: opts.Profile == container.Compact, Parity: opts.Parity, SegmentSize: opts.SegmentSize})
}

type wrapper func(testing.TB, []byte, container.Options) []byte

// eachFormat runs f with both versions of the format in both profiles. With -short each
// version gets one profile.
func eachFormat(t *testing.T, f func(t *testing.T, wrap wrapper, profile container.Profile)) {
	for i, wrap := range []wrapper{wrapV1, wrapFile} {
		for _, profile := range profiles {
			if testing.Short() && profile == profiles[i] {
				continue
			}
			t.Run(fmt.Sprintf("v%d/%v", i+1, profile), func(t *testing.T) { f(t, wrap, profile) })
		}
	}
}

// piped hides all but Read.
func piped(b []byte) io.Reader { return struct{ io.Reader }{bytes.NewReader(b)} }

func apply(t testing.TB, d channel.Damage, stored []byte) []byte {
	t.Helper()
	damaged, _, err := d.Apply(stored)
	if err != nil {
		t.Fatal(err)
	}
	return damaged
}

func burst(offset, length int) channel.Damage {
	return channel.Damage{Bursts: []channel.Span{{Offset: int64(offset), Length: int64(length)}}}
}

func readAll(r *container.Reader) ([]byte, error) {
	var content bytes.Buffer
	_, err := io.Copy(&content, r)
	return content.Bytes(), errors.Join(err, r.Close())
}

// mustRead checks that a Reader gets the content from damaged, and knows that
// there was damage if and only if there was.
func mustRead(t *testing.T, content, stored, damaged []byte) container.Report {
	t.Helper()
	r := container.NewReader(t.Context(), bytes.NewReader(damaged))
	got, err := readAll(r)
	if err != nil || !bytes.Equal(got, content) {
		t.Fatalf("read %d bytes of %d, equal: %v, error: %v", len(got), len(content), bytes.Equal(got, content), err)
	}
	want, report := container.Repairable, r.Report()
	if bytes.Equal(stored, damaged[:len(damaged)-int(report.TrailingBytes)]) {
		want = container.Intact
	}
	if report.Status() != want && report.UncheckedPages == 0 || report.ExpectedSize != int64(len(stored)) || report.StoredSize != int64(len(damaged)) {
		t.Fatalf("want %v with %d bytes of %d, got %v: %+v", want, len(damaged), len(stored), report.Status(), report)
	}
	return report
}

// mustRecover is mustRead, and checks that Verify agrees, that Repair restores the stored
// bytes, and that a pipe does as well as a file.
func mustRecover(t *testing.T, content, stored, damaged []byte) container.Report {
	t.Helper()
	report := mustRead(t, content, stored, damaged)
	// A Reader passes over a large parity, and looks only a little way past the end.
	sawAll := report.UncheckedPages == 0 && (len(report.Others) == 0 || report.StoredSize < report.ExpectedSize+mib)
	if verified, err := container.Verify(t.Context(), bytes.NewReader(damaged)); err != nil || sawAll && !reflect.DeepEqual(verified, report) ||
		(verified.Status() == container.Intact) != bytes.Equal(stored, damaged[:len(damaged)-int(verified.TrailingBytes)]) {
		t.Fatalf("Verify gives %v and %+v, but Reader gives %+v", err, verified, report)
	}
	for _, src := range []io.Reader{bytes.NewReader(damaged), piped(damaged)} {
		var repaired bytes.Buffer
		if _, err := container.Repair(t.Context(), &repaired, src); err != nil || !bytes.Equal(repaired.Bytes(), stored) {
			t.Fatalf("repair from a %T gave other bytes, or the error %v", src, err)
		}
	}
	if got, err := readAll(container.NewReader(t.Context(), piped(damaged))); err != nil || !bytes.Equal(got, content) {
		t.Fatalf("a pipe gave other bytes, or the error %v", err)
	}
	return report
}

// mustFail checks that every reader refuses damaged, that what they give first is
// right, and that a salvage gives all that it does not list as lost.
func mustFail(t *testing.T, content, damaged []byte) *container.DamageError {
	t.Helper()
	var damage *container.DamageError
	got, err := readAll(container.NewReader(t.Context(), bytes.NewReader(damaged)))
	if !errors.As(err, &damage) || !bytes.HasPrefix(content, got) {
		t.Fatalf("read: error %v after %d bytes, which are right: %v", err, len(got), bytes.HasPrefix(content, got))
	}
	if _, err := container.Repair(t.Context(), io.Discard, bytes.NewReader(damaged)); !errors.As(err, &damage) {
		t.Fatalf("repair: %v", err)
	}
	if report, err := container.Verify(t.Context(), bytes.NewReader(damaged)); err != nil || report.Status() != container.Unrecoverable {
		t.Fatalf("verify: %v, %+v", err, report)
	}
	got, err = readAll(container.NewSalvageReader(t.Context(), bytes.NewReader(damaged)))
	if !errors.As(err, &damage) {
		t.Fatalf("salvage: %v", err)
	}
	want := bytes.Clone(content[:damage.Report.Size])
	for _, r := range damage.Report.Lost {
		clear(want[r.Offset:][:r.Length])
	}
	if !bytes.Equal(got, want) || len(got) < len(content) && !damage.Report.EndLost {
		t.Fatalf("salvage gave %d bytes of %d, which do not match its report: %v", len(got), len(content), err)
	}
	return damage
}
