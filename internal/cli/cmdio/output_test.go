package cmdio

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func wantNames(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	check(t, err)
	var got []string
	for _, e := range entries {
		got = append(got, e.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("the directory holds %q, want %q", got, want)
	}
}

// eachDraft runs a test with the best kind of draft that the system has, and
// with the kind that every system has.
func eachDraft(t *testing.T, test func(t *testing.T, path string, start func(text string, replace bool) *Output)) {
	for name, create := range map[string]func(string, fs.FileMode, bool) (*draft, error){"best": newDraft, "named": newNamedDraft} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "out")
			test(t, path, func(text string, replace bool) *Output {
				d, err := create(path, 0o666, replace)
				check(t, err)
				out := &Output{Name: "out", file: d.file, draft: d}
				_, err = out.Write([]byte(text))
				check(t, err)
				return out
			})
		})
	}
}

func TestOutputAppearsWholeOrNotAtAll(t *testing.T) {
	eachDraft(t, func(t *testing.T, path string, start func(string, bool) *Output) {
		out := start("old", false)
		if _, err := os.Lstat(path); err == nil {
			t.Error("the output exists before it is finished")
		}
		check(t, out.Finish(nil))
		if err := start("half", true).Finish(fs.ErrInvalid); !errors.Is(err, fs.ErrInvalid) {
			t.Errorf("Finish returned %v", err)
		}
		wantFile(t, path, "old")
		check(t, start("new", true).Finish(nil))
		wantFile(t, path, "new")
		wantNames(t, filepath.Dir(path), "out")
	})
}

func TestTwoWritersDoNotClobberEachOther(t *testing.T) {
	eachDraft(t, func(t *testing.T, path string, start func(string, bool) *Output) {
		first, second := start("first", false), start("second", false)
		check(t, first.Finish(nil))
		if err := second.Finish(nil); !errors.Is(err, fs.ErrExist) {
			t.Errorf("the second writer got %v", err)
		}
		wantFile(t, path, "first")
		wantNames(t, filepath.Dir(path), "out")
	})
}

func TestStaleDraftIsRemoved(t *testing.T) {
	eachDraft(t, func(t *testing.T, path string, start func(string, bool) *Output) {
		claim, temp := (&draft{path: path}).tempNames(0)
		check(t, os.WriteFile(claim, nil, 0o600))
		check(t, os.WriteFile(temp, []byte("left by a killed run"), 0o400))
		check(t, start("new", false).Finish(nil))
		wantNames(t, filepath.Dir(path), "out")
	})
}

func TestErrorAtCloseLeavesTheOldFile(t *testing.T) {
	eachDraft(t, func(t *testing.T, path string, start func(string, bool) *Output) {
		errQuota := errors.New("over quota")
		failClose := func(out *Output) {
			closeFile = func(f *os.File) error { return errors.Join(f.Close(), errQuota) }
			defer func() { closeFile = (*os.File).Close }()
			if err := out.Finish(nil); !errors.Is(err, errQuota) {
				t.Errorf("Finish returned %v", err)
			}
		}
		failClose(start("half", false))
		wantNames(t, filepath.Dir(path))
		check(t, start("old", false).Finish(nil))
		failClose(start("half", true))
		wantFile(t, path, "old")
		wantNames(t, filepath.Dir(path), "out")
	})
}

func TestErrorAtCloseOfStandardOutputFails(t *testing.T) {
	closeFile = func(*os.File) error { return fs.ErrPermission }
	defer func() { closeFile = (*os.File).Close }()
	for _, result := range []error{nil, Exit(Repairable)} {
		if err := closeStdout(result); ExitCode(err) != Failure || !errors.Is(err, fs.ErrPermission) {
			t.Errorf("after %v: %v", result, err)
		}
	}
}

// Between its close and its rename, a draft must not pass for a stale one.
func TestClosedDraftKeepsItsName(t *testing.T) {
	eachDraft(t, func(t *testing.T, path string, start func(string, bool) *Output) {
		var second *Output
		first := start("first", true)
		first.check = func() error {
			if _, err := first.file.Stat(); err == nil && first.draft.temp != "" {
				t.Error("the draft is still open")
			}
			second = start("half of the second", true)
			return nil
		}
		check(t, first.Finish(nil))
		wantFile(t, path, "first")
		check(t, second.Finish(nil))
		wantNames(t, filepath.Dir(path), "out")
	})
}

func TestNothingIsCommittedAfterASignal(t *testing.T) {
	eachDraft(t, func(t *testing.T, path string, start func(string, bool) *Output) {
		out := start("cut short", false)
		cleanUp()
		defer func() { cleanups.interrupted = false }()
		wantNames(t, filepath.Dir(path))
		if err := out.Finish(nil); err == nil {
			t.Error("Finish succeeded")
		}
		wantNames(t, filepath.Dir(path))
	})
}

func TestLongestName(t *testing.T) {
	files := Files{Out: filepath.Join(t.TempDir(), strings.Repeat("n", 255)), Force: true}
	for range 2 {
		out, err := files.Create(Binary)
		check(t, err)
		check(t, out.Finish(nil))
	}
	wantFile(t, files.Out, "")
}

func TestTerminalGetsOnlyPrintableText(t *testing.T) {
	for text, printable := range map[string]bool{"é\t日本\r\n": true, "ok\x1b[2J": false, "ok\xff": false, "ok\u009b": false, "ok\xe6\x97": false} {
		file, err := os.Create(filepath.Join(t.TempDir(), "screen"))
		check(t, err)
		out := &Output{file: file, screened: true}
		for i := 0; i < len(text) && err == nil; i++ {
			_, err = out.Write([]byte{text[i]})
		}
		if err = out.Finish(err); (err == nil) != printable {
			t.Errorf("%q: %v", text, err)
		}
		if !printable {
			text = "ok"
		}
		wantFile(t, file.Name(), text)
	}
}
