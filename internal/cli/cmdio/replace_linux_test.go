package cmdio

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func oldFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, []byte("old"), 0o644))
	return path
}

func startReplace(t *testing.T, path string) *Output {
	in, err := new(Files).Open(path)
	check(t, err)
	t.Cleanup(in.Close)
	out, err := in.Replace()
	check(t, err)
	_, err = out.Write([]byte("new"))
	check(t, err)
	return out
}

func TestReplaceKeepsOwnerModeAndTime(t *testing.T) {
	path := oldFile(t)
	if os.Getuid() == 0 {
		check(t, os.Chown(path, 1234, 5678))
	}
	check(t, os.Chmod(path, 0o440|fs.ModeSticky))
	check(t, os.Chtimes(path, time.Time{}, time.Unix(1e9, 123456789)))
	before, err := os.Stat(path)
	check(t, err)

	check(t, startReplace(t, path).Finish(nil))
	wantFile(t, path, "new")
	after, err := os.Stat(path)
	check(t, err)
	b, a := before.Sys().(*syscall.Stat_t), after.Sys().(*syscall.Stat_t)
	if a.Mode != b.Mode || a.Uid != b.Uid || a.Gid != b.Gid || a.Mtim != b.Mtim {
		t.Errorf("before %+v, after %+v", b, a)
	}
}

// grantsUser4321 is a POSIX access list in the kernel's encoding: rw for the
// owner and for user 4321, and nothing for the group or for others.
const grantsUser4321 = "\x02\x00\x00\x00" +
	"\x01\x00\x06\x00\xff\xff\xff\xff" + "\x02\x00\x06\x00\xe1\x10\x00\x00" + "\x04\x00\x00\x00\xff\xff\xff\xff" +
	"\x10\x00\x06\x00\xff\xff\xff\xff" + "\x20\x00\x00\x00\xff\xff\xff\xff"

func setAttribute(t *testing.T, path, name, value string) {
	err := unix.Setxattr(path, name, []byte(value), 0)
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skipf("the file system has no %s", name)
	}
	check(t, err)
}

func attribute(path, name string) ([]byte, error) {
	return sized(func(buf []byte) (int, error) { return unix.Getxattr(path, name, buf) })
}

func TestReplaceKeepsAttributes(t *testing.T) {
	path := oldFile(t)
	attributes := map[string]string{"user.origin": "tape 7", "user.empty": "", accessList: grantsUser4321}
	for name, value := range attributes {
		setAttribute(t, path, name, value)
	}
	check(t, startReplace(t, path).Finish(nil))
	for name, want := range attributes {
		if got, err := attribute(path, name); err != nil || !bytes.Equal(got, []byte(want)) {
			t.Errorf("%s is %q, %v", name, got, err)
		}
	}
}

func TestReplaceInheritsNoAccess(t *testing.T) {
	path := oldFile(t)
	setAttribute(t, filepath.Dir(path), "system.posix_acl_default", grantsUser4321)
	check(t, startReplace(t, path).Finish(nil))
	if got, err := attribute(path, accessList); err == nil {
		t.Errorf("the new file has the access list %q", got)
	}
}

func TestReplaceLeavesAChangedFileAlone(t *testing.T) {
	for name, change := range map[string]func(path string) error{
		"grown": func(path string) error { return os.WriteFile(path, []byte("theirs"), 0o644) },
		"rewritten": func(path string) error {
			return errors.Join(os.WriteFile(path, []byte("OLD"), 0o644), os.Chtimes(path, time.Time{}, time.Unix(2e9, 0)))
		},
		"swapped": func(path string) error {
			return errors.Join(os.Remove(path), os.WriteFile(path, []byte("OLD"), 0o644))
		},
	} {
		path := oldFile(t)
		out := startReplace(t, path)
		check(t, change(path))
		theirs, err := os.ReadFile(path)
		check(t, err)
		if out.Finish(nil) == nil {
			t.Errorf("%s: Finish succeeded", name)
		}
		wantFile(t, path, string(theirs))
		wantNames(t, filepath.Dir(path), "file")
	}
}

func TestUnchangedNoticesAWrite(t *testing.T) {
	path := oldFile(t)
	in, err := new(Files).Open(path)
	check(t, err)
	defer in.Close()
	check(t, in.Unchanged())
	check(t, os.Truncate(path, 1))
	if in.Unchanged() == nil {
		t.Error("the change went unnoticed")
	}
}

func TestResolveFollowsLinksAsTheKernelDoes(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	check(t, err)
	t.Chdir(dir)
	check(t, os.MkdirAll("a/b", 0o777))
	check(t, errors.Join(os.Symlink("a/b", "dir"), os.Symlink("../missing", "a/b/link"), os.Symlink("loop", "loop")))
	for _, path := range []string{"dir/link", "dir/../missing"} {
		if got, err := resolve(path); got != "a/missing" || err != nil {
			t.Errorf("resolve(%q) = %q, %v", path, got, err)
		}
	}
	if got, err := resolve("loop"); err == nil {
		t.Errorf("a loop resolved to %q", got)
	}
}
