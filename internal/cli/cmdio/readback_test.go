package cmdio

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// A cloudFile is a file on a mount that does less than a disk does.
type cloudFile struct {
	*os.File
	inOrder, writeOnly, failsLate bool
	end                           int64
}

func (f *cloudFile) WriteAt(p []byte, offset int64) (int, error) {
	if f.inOrder && offset != f.end {
		return 0, syscall.ESPIPE
	}
	f.end += int64(len(p))
	return f.File.WriteAt(p, offset)
}

func (f *cloudFile) ReadAt(p []byte, offset int64) (int, error) {
	if f.writeOnly {
		return 0, syscall.EPERM
	}
	return f.File.ReadAt(p, offset)
}

func (f *cloudFile) Sync() error {
	if f.failsLate {
		return syscall.EIO
	}
	return nil
}

func TestProbeFindsOutLesserFileSystems(t *testing.T) {
	for mount, want := range map[cloudFile]bool{{}: true, {inOrder: true}: false, {writeOnly: true}: false, {failsLate: true}: false} {
		var err error
		mount.File, err = os.Create(filepath.Join(t.TempDir(), "probe"))
		check(t, err)
		if got := takesAnyOrder(&mount); got != want {
			t.Errorf("%+v: got %v", mount, got)
		}
		check(t, mount.Close())
	}
}

func TestPartsThatFailAtCloseLeaveTheOldOnes(t *testing.T) {
	dir := t.TempDir()
	files := Files{Out: filepath.Join(dir, "x"), Force: true}
	check(t, os.WriteFile(files.Out+".001", []byte("old"), 0o600))
	original, closes := closeFile, 0
	t.Cleanup(func() { closeFile = original })
	closeFile = func(file *os.File) error {
		if closes++; closes == 2 { // it is closed to make room, long before the end
			return errors.Join(original(file), syscall.EIO)
		}
		return original(file)
	}
	out, err := files.CreateParts(1)
	check(t, err)
	_, err = out.Write(make([]byte, maxOpen+5))
	if err := out.Finish(err); !errors.Is(err, syscall.EIO) {
		t.Errorf("got %v", err)
	}
	wantFile(t, files.Out+".001", "old")
	wantNames(t, dir, "x.001")
}
