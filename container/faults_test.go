package container_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"syscall"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/unimod-go/unimod/container"
)

// A disk fails every read that touches a bad sector.
type disk struct {
	io.ReadSeeker
	bad     map[int64]bool
	err     error
	partial bool // it first gives what comes before the sector
}

func (d disk) Read(p []byte) (int, error) {
	at, err := d.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0, err
	}
	for s := at / page; s*page < at+int64(len(p)); s++ {
		if d.bad[s] && d.partial && s*page > at {
			return d.ReadSeeker.Read(p[:s*page-at])
		} else if d.bad[s] {
			return 0, &os.PathError{Op: "read", Path: "disk", Err: d.err}
		}
	}
	return d.ReadSeeker.Read(p)
}

func TestBadSectorsAreSkipped(t *testing.T) {
	content := random(21, 500*kib)
	stored := wrap(t, content, container.Options{})
	bad := map[int64]bool{0: true, 70: true, 71: true, int64(len(stored)/page - 1): true}
	for _, partial := range []bool{false, true} {
		r := container.NewReader(t.Context(), disk{bytes.NewReader(stored), bad, syscall.EIO, partial})
		got, err := readAll(r)
		if report := r.Report(); err != nil || !bytes.Equal(got, content) || report.UnreadableBytes != 4*page || report.DamagedPages != 4 {
			t.Errorf("error %v, report %+v", err, report)
		}
	}
	// Other errors, and errors on a pipe, are no damage: the cause must reach the user.
	for want, src := range map[error]io.Reader{
		syscall.EACCES:      disk{bytes.NewReader(stored), bad, syscall.EACCES, false},
		syscall.EIO:         io.MultiReader(bytes.NewReader(stored[:9000]), iotest.ErrReader(syscall.EIO)),
		io.ErrUnexpectedEOF: io.MultiReader(bytes.NewReader(stored), iotest.ErrReader(io.ErrUnexpectedEOF)),
	} {
		if _, err := container.Verify(t.Context(), src); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// A fullDisk takes so many bytes.
type fullDisk struct{ left int }

func (d *fullDisk) Write(p []byte) (int, error) {
	n := min(len(p), d.left)
	if d.left -= n; n < len(p) {
		return n, syscall.ENOSPC
	}
	return n, nil
}

// The tests below run in bubbles, which fail if a goroutine is left behind.

func TestWriteErrorsSurface(t *testing.T) {
	content := random(22, 400*kib)
	stored := wrap(t, content, small)
	for _, room := range []int{0, 200 * kib, len(stored) - 1} {
		synctest.Test(t, func(t *testing.T) {
			w, err := container.NewWriter(t.Context(), &fullDisk{room}, small)
			if err != nil {
				t.Fatal(err)
			}
			_, _ = w.Write(content) // the error may come now, and must come from Close
			if err := w.Close(); !errors.Is(err, syscall.ENOSPC) || !errors.Is(w.Close(), syscall.ENOSPC) {
				t.Errorf("Close: %v", err)
			}
			if _, err := container.Repair(t.Context(), &fullDisk{room}, bytes.NewReader(stored)); !errors.Is(err, syscall.ENOSPC) {
				t.Errorf("Repair: %v", err)
			}
		})
	}
}

func TestAnAbandonedWriterLeavesNoCompleteContainer(t *testing.T) {
	content := random(23, 400*kib)
	closed := container.NewReader(t.Context(), bytes.NewReader(nil))
	_ = closed.Close()
	_, errClosed := closed.Read(make([]byte, 1))
	for _, cause := range []error{context.Canceled, syscall.EIO, errClosed} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var stored bytes.Buffer
			w, err := container.NewWriter(ctx, &stored, small)
			if err != nil {
				t.Fatal(err)
			}
			if errors.Is(cause, context.Canceled) {
				_, _ = w.Write(content)
				cancel()
			} else {
				_, _ = w.ReadFrom(io.MultiReader(bytes.NewReader(content), iotest.ErrReader(cause)))
			}
			if err := w.Close(); !errors.Is(err, cause) {
				t.Errorf("Close: %v, want %v", err, cause)
			}
			if r := mustFail(t, content, stored.Bytes()).Report; !r.Truncated {
				t.Errorf("%+v", r)
			}
		})
	}
}

func TestCancellingReaders(t *testing.T) {
	stored := wrap(t, random(24, 2*mib), small)
	synctest.Test(t, func(t *testing.T) {
		// A Read must return although the source is stuck.
		ctx, cancel := context.WithCancel(t.Context())
		stuck, release := io.Pipe()
		r := container.NewReader(ctx, io.MultiReader(bytes.NewReader(stored[:mib]), stuck))
		go func() {
			synctest.Wait()
			cancel()
		}()
		if _, err := io.Copy(io.Discard, r); !errors.Is(err, context.Canceled) {
			t.Errorf("read: %v", err)
		}
		if err := errors.Join(release.Close(), r.Close()); err != nil {
			t.Error(err)
		}
		if _, err := r.Read(make([]byte, 1)); err == nil {
			t.Error("Read after Close succeeded")
		}
		if _, err := container.Verify(ctx, bytes.NewReader(stored)); !errors.Is(err, context.Canceled) {
			t.Errorf("verify: %v", err)
		}
		// Even a Reader that is dropped half-way leaves nothing running.
		if _, err := container.NewReader(t.Context(), bytes.NewReader(stored)).Read(make([]byte, 1)); err != nil {
			t.Error(err)
		}
	})
}
