package container_test

import (
	"bytes"
	"errors"
	"io"
	"syscall"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/unimod-go/unimod/container"
)

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestAFailingDestinationIsNeverSuccess(t *testing.T) {
	content := random(60, 300*kib)
	stored := wrap(t, content, small)
	for want, dst := range map[error]writerFunc{
		io.EOF:           func([]byte) (int, error) { return 0, io.EOF }, // an SSH channel that hangs up
		io.ErrShortWrite: func(p []byte) (int, error) { return len(p) / 2, nil },
		syscall.EPIPE:    func(p []byte) (int, error) { return len(p), syscall.EPIPE },
	} {
		r := container.NewReader(t.Context(), bytes.NewReader(stored))
		if _, err := r.WriteTo(dst); !errors.Is(err, want) || r.Close() != nil {
			t.Errorf("WriteTo: got %v, want %v", err, want)
		}
		if _, err := container.Repair(t.Context(), dst, bytes.NewReader(stored)); !errors.Is(err, want) {
			t.Errorf("Repair: got %v, want %v", err, want)
		}
		w, err := container.NewWriter(t.Context(), dst, small)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = w.Write(content)
		if err := w.Close(); !errors.Is(err, want) {
			t.Errorf("Close: got %v, want %v", err, want)
		}
	}
}

func TestAnErrorThatComesWithDataIsKept(t *testing.T) {
	for _, size := range []int{1, 16 * kib, 64 * kib, 96 * kib} {
		w, err := container.NewWriter(t.Context(), io.Discard, small)
		if err != nil {
			t.Fatal(err)
		}
		src := iotest.DataErrReader(io.MultiReader(bytes.NewReader(make([]byte, size)), iotest.ErrReader(syscall.EIO)))
		if n, err := w.ReadFrom(src); n != int64(size) || !errors.Is(err, syscall.EIO) || !errors.Is(w.Close(), syscall.EIO) {
			t.Errorf("%d bytes: took %d, with %v", size, n, err)
		}
	}
}

func TestReadersKeepTheContracts(t *testing.T) {
	content := random(61, 200*kib)
	stored := slicesOfAFile(wrap(t, content, small))
	if err := iotest.TestReader(container.NewReader(t.Context(), stored), content); err != nil {
		t.Error(err)
	}
	at, err := container.Set{Inputs: []container.Input{{Reader: stored}}}.NewReaderAt(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if err := iotest.TestReader(io.NewSectionReader(at, 0, at.Size()), content); err != nil {
		t.Error(err)
	}
	if n, err := at.ReadAt(make([]byte, 10), at.Size()-3); n != 3 || err != io.EOF { //nolint:errorlint // it must not be wrapped
		t.Errorf("past the end: %d, %v", n, err)
	}
	if _, err := at.ReadAt(make([]byte, 1), -1); err == nil || at.Close() != nil {
		t.Error("a negative offset was taken")
	}
	if _, err := at.ReadAt(make([]byte, 1), 0); err == nil {
		t.Error("ReadAt after Close succeeded")
	}
}

// slicesOfAFile returns a file whose position is at the container, after other bytes.
func slicesOfAFile(stored []byte) *bytes.Reader {
	r := bytes.NewReader(append(make([]byte, 777), stored...))
	_, _ = r.Seek(777, io.SeekStart)
	return r
}

// A failingFile lets a test change what a file does.
type failingFile struct {
	file
	read  func(p []byte, at int64) error
	write func(at int64) error
}

func (f *failingFile) ReadAt(p []byte, at int64) (int, error) {
	n, err := f.file.ReadAt(p, at)
	if f.read != nil && err == nil {
		if err = f.read(p, at); err != nil {
			n = 0
		}
	}
	return n, err
}

func (f *failingFile) WriteAt(p []byte, at int64) (int, error) {
	if f.write != nil && f.write(at) != nil {
		return 0, f.write(at)
	}
	return f.file.WriteAt(p, at)
}

func TestTheParityPassTrustsNothing(t *testing.T) {
	content := random(62, 3*mib)
	for name, f := range map[string]*failingFile{
		"a bit went bad": {read: func(p []byte, at int64) error {
			if i := 2*mib + 1000 - at; i >= 0 && i < int64(len(p)) {
				p[i] ^= 1
			}
			return nil
		}},
		"unreadable": {read: func([]byte, int64) error { return syscall.EBADF }},
		"a full disk": {write: func(at int64) error {
			if at > 6*mib {
				return syscall.ENOSPC
			}
			return nil
		}},
	} {
		synctest.Test(t, func(t *testing.T) {
			w, err := container.NewFileWriter(t.Context(), f, container.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if _, err := w.Write(content); err != nil || w.Close() == nil {
				t.Errorf("%s: Write gives %v, or Close succeeds", name, err)
			}
		})
	}
}
