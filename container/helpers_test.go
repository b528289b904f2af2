package container_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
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
	if opts.Rand == nil {
		opts.Rand = seeded(len(content))
	}
	var stored bytes.Buffer
	w, err := container.NewWriter(t.Context(), &stored, opts)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(content); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return stored.Bytes()
}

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
	want := container.Repairable
	if bytes.Equal(stored, damaged) {
		want = container.Intact
	}
	report := r.Report()
	if report.Status() != want || report.ExpectedSize != int64(len(stored)) || report.StoredSize != int64(len(damaged)) {
		t.Fatalf("want %v with %d bytes of %d, got %v: %+v", want, len(damaged), len(stored), report.Status(), report)
	}
	return report
}

// mustRecover is mustRead, and checks that Verify agrees and Repair restores the stored bytes.
func mustRecover(t *testing.T, content, stored, damaged []byte) container.Report {
	t.Helper()
	report := mustRead(t, content, stored, damaged)
	if verified, err := container.Verify(t.Context(), bytes.NewReader(damaged)); err != nil || !reflect.DeepEqual(verified, report) {
		t.Fatalf("Verify gives %v and %+v, but Reader gives %+v", err, verified, report)
	}
	var repaired bytes.Buffer
	if _, err := container.Repair(t.Context(), &repaired, bytes.NewReader(damaged)); err != nil || !bytes.Equal(repaired.Bytes(), stored) {
		t.Fatalf("repair gave other bytes, or the error %v", err)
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
