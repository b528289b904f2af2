package scratch

import (
	"bytes"
	"errors"
	"os"
	"runtime"
	"testing"
)

func TestTheFileHasNoNameAndNoPlaintext(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var f File
	defer f.Discard()
	text := bytes.Repeat([]byte("plain"), 100)
	room := make([]byte, len(text))
	if err := errors.Join(f.Write(text, room, 3, 0), f.Write(text, room, 503, 1)); err != nil {
		t.Fatal(err)
	}
	raw, got := make([]byte, 1003), make([]byte, 77)
	if _, err := f.file.ReadAt(raw, 0); err != nil || bytes.Contains(raw, text[:5]) {
		t.Errorf("the file holds %q: %v", raw, err)
	}
	if err := f.Read(got, 503+41, 1); err != nil || !bytes.HasPrefix(text[41:], got) {
		t.Errorf("read back %q: %v", got, err)
	}
	if names, err := os.ReadDir(dir); runtime.GOOS != "windows" && (err != nil || len(names) > 0) {
		t.Errorf("the folder holds %v: %v", names, err)
	}
	if err := f.Write(text, room, f.Room(), 2); !errors.Is(err, ErrNoRoom) {
		t.Errorf("past half of the free space: %v", err)
	}
}
