package container_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/container/internal/source"
)

// A meter counts the bytes that are read.
type meter struct {
	*bytes.Reader
	n atomic.Int64
}

func (m *meter) ReadAt(p []byte, at int64) (int, error) {
	m.n.Add(int64(len(p)))
	return m.Reader.ReadAt(p, at)
}

func TestHowMuchIsRead(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a file much larger than a range")
	}
	content := random(70, 24*mib)
	stored := wrapFile(t, content, container.Options{})
	for name, c := range map[string]struct {
		damage channel.Damage
		passes float64
	}{
		"intact":     {passes: 0.71},
		"one sector": {burst(9*mib, page), 0.85},
		"a hole":     {burst(9*mib, 13*mib), 1.8},
		"shifted":    {channel.Damage{CutHead: 13*mib + 1}, 2.8},
	} {
		m := &meter{Reader: bytes.NewReader(apply(t, c.damage, stored))}
		got, err := readAll(container.NewReader(t.Context(), m))
		if passes := float64(m.n.Load()) / float64(m.Size()); err != nil || !bytes.Equal(got, content) || passes > c.passes {
			t.Errorf("%s: %.2f passes, and %v", name, passes, err)
		}
	}

	for name, file := range map[string][]byte{
		"intact":     stored,
		"one sector": apply(t, burst(16*mib, page), stored),
		"cut":        stored[:20*mib+5],
		"segments":   wrap(t, content, container.Options{SegmentSize: mib}),
		"version 1":  wrapV1(t, content, container.Options{SegmentSize: 256 * kib}),
	} {
		m := &meter{Reader: bytes.NewReader(file)}
		at, err := container.Set{Inputs: []container.Input{{Reader: m}}}.NewReaderAt(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		got := make([]byte, mib)
		if _, err := at.ReadAt(got, 10*mib); err != nil || !bytes.Equal(got, content[10*mib:11*mib]) || m.n.Load() > 2*mib+at.Report().DamagedPages*8*mib+mib {
			t.Errorf("%s: read %d bytes for a range: %v", name, m.n.Load(), err)
		}
		if r := at.Report(); name != "cut" && (r.Size != int64(len(content)) || r.ExpectedSize != int64(len(file))) || r.Truncated != (name == "cut") || at.Close() != nil {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestRangesGiveOnlyCheckedBytes(t *testing.T) {
	content := random(71, 3*mib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		for _, segment := range []int{0, 300 * kib} {
			stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: segment})
			rng := rand.New(seeded(segment))
			for i, damaged := range [][]byte{
				apply(t, channel.Damage{SectorRate: 0.01}, stored), slices.Concat(shuffled(1, stored, 500_000)...),
				apply(t, burst(len(stored)/8, len(stored)/2), stored), stored[:len(stored)/2],
			} {
				at, err := set(damaged).NewReaderAt(t.Context())
				if err != nil {
					t.Fatal(err)
				}
				for range 20 / stride(1) {
					from := rng.IntN(len(content))
					got := make([]byte, min(rng.IntN(400*kib), len(content)-from))
					n, err := at.ReadAt(got, int64(from))
					if !bytes.HasPrefix(content[from:], got[:n]) || (err == nil) != (n == len(got)) || err != nil && (i < 2 || !errors.As(err, new(*container.DamageError))) {
						t.Fatalf("damage %d, %d bytes at %d: %d, %v", i, len(got), from, n, err)
					}
				}
			}
		}
	})
}

func TestAStreamThatDoesNotFitInMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("needs more than a reader's least memory")
	}
	defer func(was int64) { source.Memory = was }(source.Memory)
	source.Memory = 6 * mib
	content := random(72, 110*mib/4)
	stored := wrapFile(t, content, container.Options{Profile: container.Compact})
	segments := wrap(t, content, container.Options{Profile: container.Compact, SegmentSize: 4 * mib})
	early, late := apply(t, burst(mib, mib/4), stored), apply(t, burst(25*mib, page), stored)

	room := t.TempDir()
	for _, dir := range []string{room, filepath.Join(room, "absent")} {
		t.Setenv("TMPDIR", dir)
		t.Setenv("TMP", dir)
		for name, c := range map[string]struct {
			input    []byte
			needRoom bool
		}{
			"intact":           {stored, false},
			"damaged parity":   {apply(t, burst(len(stored)-mib, page), stored), false},
			"after much junk":  {slices.Concat(make([]byte, 30*mib), stored), false},
			"damaged segments": {apply(t, channel.Damage{SectorRate: 0.02}, segments), false},
			"damaged early":    {early, true},
			"damaged late":     {late, true},
		} {
			got, err := readAll(container.NewReader(t.Context(), piped(c.input)))
			_, verifyErr := container.Verify(t.Context(), piped(c.input))
			if fails := c.needRoom && dir != room; fails != errors.Is(err, container.ErrNoRoom) || fails != errors.Is(verifyErr, container.ErrNoRoom) ||
				!bytes.HasPrefix(content, got) || !fails && (err != nil || len(got) != len(content)) {
				t.Errorf("%s in %s: %d bytes, %v; Verify gives %v", name, dir, len(got), err, verifyErr)
			}
		}
		if n, err := io.Copy(io.Discard, container.NewSalvageReader(t.Context(), piped(early))); n != int64(len(content)) || (err == nil) != (dir == room) {
			t.Errorf("salvage in %s: %d bytes, %v", dir, n, err)
		}
		// The search for the first bytes goes on past a segment that was given up.
		headless := apply(t, burst(0, 2*mib), segments)
		if n, err := io.Copy(io.Discard, container.NewSalvageReader(t.Context(), piped(headless))); n != int64(len(content)) || !errors.As(err, new(*container.DamageError)) {
			t.Errorf("salvage without the start in %s: %d bytes, %v", dir, n, err)
		}
	}
	if left, err := os.ReadDir(room); err != nil || len(left) > 0 {
		t.Errorf("left behind %v: %v", left, err)
	}
}

// withoutRoom has streams wait in a little memory, and in no temporary file.
func withoutRoom(t *testing.T) {
	was, absent := source.Memory, filepath.Join(t.TempDir(), "absent")
	t.Cleanup(func() { source.Memory = was })
	source.Memory = 6 * mib
	t.Setenv("TMPDIR", absent)
	t.Setenv("TMP", absent)
}

func TestAHoleLongerThanAStreamsRoomIsNeverPassedOver(t *testing.T) {
	content := random(73, 14*mib)
	stored := wrapFile(t, content, container.Options{Profile: container.Compact})
	withoutRoom(t)
	const stretch = 64 * page
	for _, at := range []int{2 * stretch, 2*stretch + 9*page, 16 * stretch} {
		// The page before the hole has lost only its header.
		damaged := overwrite(overwrite(stored, at, make([]byte, 10*mib)), at-page, make([]byte, 64))
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		if got, err := readAll(container.NewReader(ctx, piped(damaged))); !errors.Is(err, container.ErrNoRoom) || !bytes.HasPrefix(content, got) {
			t.Errorf("at %d: read %d bytes: %v", at, len(got), err)
		}
		got, err := readAll(container.NewSalvageReader(ctx, piped(damaged)))
		cancel()
		var damage *container.DamageError
		if !errors.As(err, &damage) {
			t.Fatalf("at %d: salvage: %v", at, err)
		}
		want := bytes.Clone(content)
		for _, r := range damage.Report.Lost {
			clear(want[r.Offset:][:r.Length])
		}
		if !bytes.Equal(got, want) || !bytes.HasSuffix(got, content[len(content)-400*kib:]) {
			t.Errorf("at %d: salvaged %d bytes, which do not match the report or lack the end: %v", at, len(got), err)
		}
	}
}

func TestAStrayLastPageDoesNotHideTheLackOfRoom(t *testing.T) {
	content := random(75, 14*mib)
	stored := wrapFile(t, content, container.Options{Profile: container.Compact})
	damaged := overwrite(stored, mib, stored[len(stored)-page:])
	mustRead(t, content, stored, damaged)
	withoutRoom(t)
	got, err := readAll(container.NewReader(t.Context(), piped(damaged)))
	_, verifyErr := container.Verify(t.Context(), piped(damaged))
	if !errors.Is(err, container.ErrNoRoom) || !errors.Is(verifyErr, container.ErrNoRoom) || !bytes.HasPrefix(content, got) {
		t.Errorf("read %d bytes: %v; Verify gives %v", len(got), err, verifyErr)
	}
}

// A tap counts the bytes of a stream.
type tap struct {
	r io.Reader
	n atomic.Int64
}

func (t *tap) Read(p []byte) (int, error) {
	n, err := t.r.Read(p)
	t.n.Add(int64(n))
	return n, err
}

func TestAStreamFlowsPastPagesThatAreGone(t *testing.T) {
	stored := wrap(t, random(74, 48*mib), container.Options{Profile: container.Compact, SegmentSize: 16 * mib})
	src := &tap{r: bytes.NewReader(stored[mib:])}
	r := container.NewReader(t.Context(), src)
	if _, err := r.Read(make([]byte, 1)); errors.Join(err, r.Close()) != nil || src.n.Load() > 24*mib {
		t.Errorf("the first byte took %d of the stream: %v", src.n.Load(), err)
	}
}
