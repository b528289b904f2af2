// Command release builds every file of a release into dist/ at the top of the
// checkout:
//
//	go -C tools/release run .
//
// It needs git and dpkg-deb. The same commit and tools give the same bytes. It
// is a module of its own so that the library does not depend on what renders
// the man pages.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

const (
	modulePath = "github.com/unimod-go/unimod"
	sumsName   = "SHA256SUMS"
)

type target struct{ os, arch string }

var targets = []target{
	{"linux", "amd64"}, {"linux", "arm64"},
	{"darwin", "amd64"}, {"darwin", "arm64"},
	{"windows", "amd64"}, {"windows", "arm64"},
}

func main() {
	log.SetFlags(0)
	draft := flag.Bool("draft", false, "optimise only the program for Linux on amd64, which is quicker, and write to dist/draft")
	if flag.Parse(); flag.NArg() > 0 {
		log.Fatal("release takes no arguments: the version comes from the commit's tag")
	}
	root, err := findRoot()
	if err == nil {
		dist := filepath.Join(root, "dist")
		if *draft {
			dist = filepath.Join(dist, "draft")
		}
		err = build(root, dist, targets, *draft)
	}
	if err != nil {
		log.Fatal("release: ", err)
	}
}

// findRoot returns the top of the checkout.
func findRoot() (string, error) {
	return run(".", nil, "git", "rev-parse", "--show-toplevel")
}

// A release holds what is common to all targets.
type release struct {
	revision
	root                    string
	draft                   bool
	docs, pages, completion []file
}

// build writes the archives and packages of the checkout at root into dist, in
// place of any earlier release. The checksums come last, so that they mark a
// complete one.
func build(root, dist string, targets []target, draft bool) (err error) {
	if _, err := exec.LookPath("dpkg-deb"); err != nil {
		return errors.New("the .deb needs dpkg-deb: install the package dpkg")
	}
	r := release{root: root, draft: draft}
	if r.revision, err = describe(root); err != nil {
		return err
	}
	if r.docs, err = documents(root); err != nil {
		return err
	}
	if r.pages, err = manPages(r.revision); err != nil {
		return err
	}
	if r.completion, err = completions(); err != nil {
		return err
	}
	if err := clean(dist); err != nil {
		return err
	}

	var sums bytes.Buffer
	for _, t := range targets {
		products, err := r.products(t)
		if err != nil {
			return fmt.Errorf("%s/%s: %w", t.os, t.arch, err)
		}
		for _, p := range products {
			if err := os.WriteFile(filepath.Join(dist, p.name), p.data, 0o666); err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(p.data), p.name)
			log.Print(p.name)
		}
	}
	return os.WriteFile(filepath.Join(dist, sumsName), sums.Bytes(), 0o666)
}

// clean makes dist, or removes from it the files that a release writes.
func clean(dist string) error {
	if err := os.MkdirAll(dist, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(dist)
	for _, e := range entries {
		if !e.IsDir() && (e.Name() == sumsName || strings.HasPrefix(e.Name(), "unimod_")) {
			err = errors.Join(err, os.Remove(filepath.Join(dist, e.Name())))
		}
	}
	return err
}

// products returns the archive for t and, on Linux, the Debian package.
func (r release) products(t target) ([]file, error) {
	program, err := r.compile(t)
	if err != nil {
		return nil, err
	}
	third, err := notices(r.root, t)
	if err != nil {
		return nil, err
	}
	licence, err := os.ReadFile(filepath.Join(r.root, "LICENSE"))
	if err != nil {
		return nil, err
	}

	stem := fmt.Sprintf("unimod_%s_%s_%s", strings.TrimPrefix(r.version, "v"), t.os, t.arch)
	files := under(stem, slices.Concat(
		[]file{program, {name: "LICENSE", data: licence}, {name: "THIRD-PARTY-NOTICES.txt", data: third}},
		r.docs, under("man", r.pages), under("completions", r.completion)))
	suffix, pack := ".tar.gz", tarball
	if t.os == "windows" {
		suffix, pack = ".zip", zipFile
	}
	data, err := pack(files, r.time)
	if err != nil {
		return nil, err
	}
	archive := file{name: stem + suffix, data: data}
	if t.os != "linux" {
		return []file{archive}, nil
	}
	deb, err := r.debianPackage(t, program, slices.Concat(licence, []byte("\n"), third))
	return []file{archive, deb}, err
}

// env returns settings that keep the builder's own preferences out of the
// program. .ci/run builds with the same flags, to share compiled packages.
func (t target) env() []string {
	return []string{
		"GOOS=" + t.os, "GOARCH=" + t.arch, "GOAMD64=v1", "GOARM64=v8.0", "CGO_ENABLED=0", "GOWORK=off",
		"GOFLAGS=-trimpath -gcflags=all=-dwarf=false -buildvcs=false",
	}
}

func (r release) compile(t target) (file, error) {
	program := file{name: "unimod", executable: true}
	if t.os == "windows" {
		program.name += ".exe"
	}
	dir, err := os.MkdirTemp("", "unimod-build")
	if err != nil {
		return program, err
	}
	defer removeTemp(dir)
	out := filepath.Join(dir, program.name)
	ldflags := "-ldflags=-s -w -X " + modulePath + "/internal/cli.version=" + r.version
	// .ci/run gives each compiler one thread, which would also mean one compiler at a time.
	args := []string{"build", fmt.Sprint("-p=", runtime.NumCPU()), ldflags, "-o", out}
	if r.draft && t != (target{"linux", "amd64"}) {
		args = append(args, "-gcflags=all=-dwarf=false -N -l")
	}
	if _, err := run(r.root, t.env(), "go", append(args, "./cmd/unimod")...); err != nil {
		return program, err
	}
	program.data, err = os.ReadFile(out)
	return program, err
}

func removeTemp(dir string) {
	if err := os.RemoveAll(dir); err != nil {
		log.Print("warning: ", err)
	}
}

// run runs a program in dir with env added to the environment, and returns its
// output without the space around it.
func run(dir string, env []string, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", cmd, err, out, &stderr)
	}
	return strings.TrimSpace(string(out)), nil
}
