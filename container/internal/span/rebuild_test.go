package span_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/container/internal/span"
)

// write returns a container, and its geometry if it is one segment.
func write(t *testing.T, size int, profile container.Profile) (content, stored []byte, g span.Geometry) {
	content = make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	f, err := os.Create(filepath.Join(t.TempDir(), "stored"))
	if err != nil {
		t.Fatal(err)
	}
	w, err := container.NewFileWriter(t.Context(), f, container.Options{Profile: profile, Rand: bytes.NewReader(make([]byte, 8))})
	if err != nil {
		t.Fatal(err)
	}
	_, err = w.Write(content)
	if err = errors.Join(err, w.Close(), f.Close()); err == nil {
		stored, err = os.ReadFile(f.Name())
	}
	if err != nil {
		t.Fatal(err)
	}
	return content, stored, span.Plan(span.Geometry{Kind: span.LastSegment, Compact: true, Length: int64(size)}, span.Share{Parity: 1, Data: 7})
}

func read(t *testing.T, stored []byte) ([]byte, error) {
	r := container.NewSalvageReader(t.Context(), bytes.NewReader(stored))
	content, err := io.ReadAll(r)
	return content, errors.Join(err, r.Close())
}

// With little memory, a small file goes the way of a large one: several groups of
// columns, and rebuilt shards that wait in a file.
func TestInLittleMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second")
	}
	content, stored, _ := write(t, 11<<20, container.Standard)
	span.SetMemory(t, 1, 100<<10)
	if _, again, _ := write(t, len(content), container.Standard); !bytes.Equal(again, stored) {
		t.Fatal("the parity depends on the groups")
	}
	hole := channel.Damage{Bursts: []channel.Span{{Offset: 1234567, Length: int64(len(stored)) * 3 / 10}}}
	for _, d := range []channel.Damage{{SectorRate: 0.0005}, {SectorRate: 0.1, BitErrorRate: 3e-3}, hole} {
		damaged, _, err := d.Apply(stored)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := read(t, damaged); err != nil || !bytes.Equal(got, content) {
			t.Errorf("%+v: %v", d, err)
		}
		var repaired bytes.Buffer
		if _, err := container.Repair(t.Context(), &repaired, bytes.NewReader(damaged)); err != nil || !bytes.Equal(repaired.Bytes(), stored) {
			t.Errorf("repair of %+v: %v", d, err)
		}
	}

	damaged, _, _ := hole.Apply(stored)
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	t.Setenv("TMP", os.Getenv("TMPDIR"))
	if _, err := container.Verify(t.Context(), bytes.NewReader(damaged)); !errors.Is(err, container.ErrNoRoom) {
		t.Errorf("with no room: %v", err)
	}
}

func TestAShardThatPassesItsCRCWrongly(t *testing.T) {
	content, stored, g := write(t, 600_000, container.Compact)
	for name, c := range map[string]struct {
		shard   int64
		deadEnd bool
	}{"in the stretch": {100, false}, "in the column of a lost one": {2000, true}, "in the parity": {3250, true}} {
		damaged := bytes.Clone(stored)
		if span.Forge(g, damaged, c.shard); c.deadEnd {
			clear(damaged[:30*4096/2])
		}
		var repaired bytes.Buffer
		r, err := container.Repair(t.Context(), &repaired, bytes.NewReader(damaged))
		if err != nil || r.Status() != container.Repairable || !bytes.Equal(repaired.Bytes(), stored) {
			t.Errorf("%s: %v, %+v", name, err, r)
		}
	}

	// Two in one column are beyond the search, and then only the digest knows.
	span.Forge(g, stored, 100)
	span.Forge(g, stored, 100+g.Columns)
	got, err := read(t, stored)
	var damage *container.DamageError
	if !errors.As(err, &damage) || len(damage.Report.Lost) != 1 {
		t.Fatal(err)
	}
	if clear(content[damage.Report.Lost[0].Offset:][:damage.Report.LostBytes]); !bytes.Equal(got, content) {
		t.Errorf("wrong bytes outside %v", damage.Report.Lost)
	}
}
