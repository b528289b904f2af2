package main

import (
	"debug/buildinfo"
	"path/filepath"
	"testing"
)

func TestVersionIsTheGoCommands(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("go.mod", []byte("module "+modulePath+"\n\ngo 1.26\n"))
	s.write("main.go", []byte("package main\n\nfunc main() {}\n"))
	s.run("git", "init")
	tag := func(names ...string) {
		for _, name := range names {
			s.run("git", "tag", name)
		}
	}
	program := filepath.Join(t.TempDir(), "program")
	for _, step := range []struct {
		name string
		do   func()
	}{
		{"no tag", s.commit},
		{"a candidate", func() { tag("v1.0.0-rc.1") }},
		{"several tags", func() { tag("v1.0.0", "v1.1", "v2.0.0", "nightly") }},
		{"a changed file", func() { s.write("notes", nil) }},
		{"past the tag", s.commit},
	} {
		step.do()
		s.run("go", "build", "-buildvcs=true", "-o", program)
		if got, want := must(describe(s.dir)).version, must(buildinfo.ReadFile(program)).Main.Version; got != want {
			t.Errorf("%s: version %s, and the go command says %s", step.name, got, want)
		}
	}
}

func TestDebianVersionsKeepTheirOrder(t *testing.T) {
	versions := []string{
		"v0.0.0-20260102030405-abcdef123456", "v0.1.0-rc.1", "v0.1.0", "v0.1.0+dirty",
		"v0.1.1-0.20260102030405-abcdef123456", "v0.1.1", "v0.10.0",
	}
	s := newShell(t)
	for i, next := range versions[1:] {
		s.run("dpkg", "--compare-versions", debianVersion(versions[i]), "lt", debianVersion(next))
	}
}
