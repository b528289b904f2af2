package main

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A shell runs programs in one folder, and fails the test if they fail.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

// newShell returns a shell in an empty folder. Its git has no user's settings
// and can reach only files.
func newShell(t *testing.T, env ...string) shell {
	return shell{t, t.TempDir(), append([]string{
		"GIT_CONFIG_GLOBAL=" + filepath.Join(t.TempDir(), "config"), "GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOW_PROTOCOL=file",
		"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.com",
		"GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.com",
	}, env...)}
}

func (s shell) run(name string, args ...string) string {
	s.t.Helper()
	out, err := run(s.dir, s.env, name, args...)
	if err != nil {
		s.t.Fatal(err)
	}
	return out
}

func (s shell) path(name string) string { return filepath.Join(s.dir, name) }

func (s shell) read(name string) []byte {
	s.t.Helper()
	data, err := os.ReadFile(s.path(name))
	if err != nil {
		s.t.Fatal(err)
	}
	return data
}

func (s shell) write(name string, data []byte) {
	s.t.Helper()
	if err := os.MkdirAll(filepath.Dir(s.path(name)), 0o777); err != nil {
		s.t.Fatal(err)
	}
	if err := os.WriteFile(s.path(name), data, 0o666); err != nil {
		s.t.Fatal(err)
	}
}

func (s shell) commit() {
	s.t.Helper()
	s.run("git", "add", "--all")
	s.run("git", "commit", "--allow-empty", "-m", "Test")
}

// repository returns a new git repository that holds the checkout as it is now,
// uncommitted work included, under the given tag.
func repository(t *testing.T, tag string) shell {
	checkout, repo := shell{t: t, dir: must(findRoot())}, newShell(t)
	for name := range strings.SplitSeq(checkout.run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"), "\x00") {
		if info, err := os.Stat(checkout.path(name)); err == nil && !info.IsDir() {
			repo.write(name, checkout.read(name))
		}
	}
	repo.run("git", "init")
	repo.commit()
	repo.run("git", "tag", tag)
	return repo
}

// checkProgram requires that an installed unimod knows its version and, in a
// folder of its own, gets a file back from a damaged encrypted copy.
func checkProgram(t *testing.T, program, version string) {
	t.Helper()
	s := newShell(t)
	if got := s.run(program, "--version"); got != "unimod "+version {
		t.Errorf("--version prints %q, want unimod %s", got, version)
	}
	original := make([]byte, 300_000)
	must(rand.NewChaCha8([32]byte{}).Read(original))
	s.write("original", original)
	s.run(program, "keygen", "-o", "key.txt")
	s.run(program, "encrypt", "-i", "key.txt", "-o", "kept.um", "original")
	s.run(program, "damage", "--seed", "1", "--ber", "0.001", "--burst", "50000:20000", "-o", "damaged.um", "kept.um")
	if bytes.Equal(s.read("kept.um"), s.read("damaged.um")) {
		t.Error("damage changed nothing")
	}
	s.run(program, "decrypt", "-i", "key.txt", "-o", "restored", "damaged.um")
	if !bytes.Equal(s.read("restored"), original) {
		t.Error("the restored file differs from the original")
	}
}
