package main

import (
	"bytes"
	"path/filepath"
	"testing"
)

func TestInstallFromClone(t *testing.T) {
	t.Parallel()
	bin := t.TempDir()
	clone := newShell(t, "GOBIN="+bin)
	clone.run("git", "clone", repository(t, "v1.2.3").dir, ".")

	// The flag is explicit because GOFLAGS may set it either way.
	for flag, version := range map[string]string{"-buildvcs=auto": "v1.2.3", "-buildvcs=false": "(devel)"} {
		clone.run("go", "install", flag, "./cmd/unimod")
		checkProgram(t, filepath.Join(bin, "unimod"), version)
	}
}

func TestInstallFromGitURL(t *testing.T) {
	t.Parallel()
	repo := repository(t, "v1.2.3")

	// The made-up version must stay out of the real module cache, which serves
	// the dependencies to a temporary one.
	repo.run("go", "mod", "download")
	downloads := filepath.Join(repo.run("go", "env", "GOMODCACHE"), "cache", "download")
	bin := t.TempDir()
	s := newShell(t, "GOBIN="+bin, "GOMODCACHE="+t.TempDir(), "GOPROXY=file://"+downloads, "GONOPROXY="+modulePath, "GOSUMDB=off")
	s.run("git", "config", "--global", "url.file://"+repo.dir+".insteadOf", "https://"+modulePath)

	s.run("go", "install", "-modcacherw", modulePath+"/cmd/unimod@latest")
	checkProgram(t, filepath.Join(bin, "unimod"), "v1.2.3")
}

// TestImportFromAnotherModule follows docs/install.md, and runs its program.
func TestImportFromAnotherModule(t *testing.T) {
	t.Parallel()
	checkout, s := shell{t: t, dir: must(findRoot())}, newShell(t)
	s.write("main.go", goBlock(t, checkout.read("docs/install.md")))
	s.write("go.sum", checkout.read("go.sum")) // spares asking the checksum database
	s.run("go", "mod", "init", "example.com/keeper")
	s.run("go", "mod", "edit", "-require="+modulePath+"@v0.0.0", "-replace="+modulePath+"="+checkout.dir)
	if got := s.run("go", "run", "-mod=mod", "."); got != "the only copy" {
		t.Errorf("the program printed %q", got)
	}
}

// goBlock returns the first block of Go in a Markdown page.
func goBlock(t *testing.T, page []byte) []byte {
	_, rest, _ := bytes.Cut(page, []byte("```go\n"))
	block, _, ok := bytes.Cut(rest, []byte("```"))
	if !ok {
		t.Fatal("the page has no block of Go")
	}
	return block
}
