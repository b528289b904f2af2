package main

import (
	"archive/zip"
	"bytes"
	"debug/buildinfo"
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/internal/cli"
)

var distFlag = flag.String("dist", "", "check the release in this `folder` instead of building one")
var draftFlag = flag.Bool("draft", false, "the release is a draft")

func TestRelease(t *testing.T) {
	t.Parallel()
	root, dist := must(findRoot()), shell{t: t, dir: *distFlag}
	if dist.dir == "" {
		dist.dir = t.TempDir()
		if err := build(root, dist.dir, targets, *draftFlag); err != nil {
			t.Fatal(err)
		}
	}
	dist.dir = must(filepath.Abs(dist.dir))
	version := must(describe(root)).version

	if checked := dist.run("sha256sum", "--check", "--strict", sumsName); strings.Count(checked, ": OK") != 8 {
		t.Errorf("want six archives and two packages, got\n%s", checked)
	}
	for _, target := range targets {
		t.Run(target.os+"_"+target.arch, func(t *testing.T) { checkArchive(t, dist.dir, version, target) })
		if target.os == "linux" {
			t.Run("deb_"+target.arch, func(t *testing.T) { checkDeb(t, dist.dir, version, target) })
		}
	}
	t.Run("reproducible", func(t *testing.T) {
		again := newShell(t)
		again.write("unimod_0.0.1_amd64.deb", nil) // of an earlier release, and must go
		if err := build(root, again.dir, []target{{"linux", "amd64"}, {"windows", "amd64"}}, *draftFlag); err != nil {
			t.Fatal(err)
		}
		for _, entry := range must(os.ReadDir(again.dir)) {
			if name := entry.Name(); name != sumsName && !bytes.Equal(again.read(name), must(os.ReadFile(dist.path(name)))) {
				t.Errorf("a second build of %s differs", name)
			}
		}
	})
}

func checkArchive(t *testing.T, dist, version string, target target) {
	s, program := newShell(t), "unimod"
	stem := "unimod_" + version[1:] + "_" + target.os + "_" + target.arch
	if target.os == "windows" {
		program += ".exe"
		data := must(os.ReadFile(filepath.Join(dist, stem+".zip")))
		if err := os.CopyFS(s.dir, must(zip.NewReader(bytes.NewReader(data), int64(len(data))))); err != nil {
			t.Fatal(err)
		}
	} else {
		s.run("tar", "-xzf", filepath.Join(dist, stem+".tar.gz"))
	}
	s.dir = s.path(stem)

	checkBinary(t, s.path(program), version, target, s.read("THIRD-PARTY-NOTICES.txt"))
	contains(t, s.read("LICENSE"), "The unimod authors")
	contains(t, s.read("README.md"), "unimod")
	contains(t, s.read("docs/container-format.md"), "container")
	for _, cmd := range commands(cli.New()) {
		contains(t, s.read("man/"+pageName(cmd)), ".SH EXAMPLE", version)
	}
	if target.isHost() {
		for shell, name := range map[string]string{"bash": "unimod.bash", "zsh": "_unimod", "fish": "unimod.fish", "powershell": "unimod.ps1"} {
			if s.run(s.path(program), "completion", shell) != string(bytes.TrimSpace(s.read("completions/"+name))) {
				t.Errorf("completions/%s is not what the program prints for %s", name, shell)
			}
		}
	}
}

func checkDeb(t *testing.T, dist, version string, target target) {
	s := newShell(t)
	deb := filepath.Join(dist, "unimod_"+debianVersion(version)+"_"+target.arch+".deb")
	want := "Package: unimod\nVersion: " + debianVersion(version) + "\nArchitecture: " + target.arch
	if got := s.run("dpkg-deb", "--field", deb, "Package", "Version", "Architecture"); got != want {
		t.Errorf("the control file has\n%s\nwant\n%s", got, want)
	}
	for line := range strings.Lines(s.run("dpkg-deb", "--contents", deb)) {
		field := strings.Fields(line)
		if field[1] != "root/root" || !slices.Contains([]string{"drwxr-xr-x", "-rwxr-xr-x", "-rw-r--r--"}, field[0]) {
			t.Errorf("wrong owner or mode: %s", line)
		}
	}
	s.run("dpkg-deb", "--raw-extract", deb, ".")
	s.run("md5sum", "--check", "DEBIAN/md5sums")

	copyright := s.read("usr/share/doc/unimod/copyright")
	contains(t, copyright, "The unimod authors")
	checkBinary(t, s.path("usr/bin/unimod"), version, target, copyright)
	contains(t, []byte(s.run("gzip", "-dc", "usr/share/man/man1/unimod-encrypt.1.gz")), "--recipient RECIPIENT", "[IN]")
	for _, name := range debianCompletions {
		contains(t, s.read(name), "__complete")
	}
}

func (t target) isHost() bool { return t == target{runtime.GOOS, runtime.GOARCH} }

// checkBinary requires that the program is for the target, that the notices name
// every module in it, and that it works, if this machine can run it.
func checkBinary(t *testing.T, program, version string, target target, notices []byte) {
	info := must(buildinfo.ReadFile(program))
	for key, value := range map[string]string{"GOOS": target.os, "GOARCH": target.arch, "CGO_ENABLED": "0", "-trimpath": "true"} {
		if !slices.Contains(info.Settings, debug.BuildSetting{Key: key, Value: value}) {
			t.Errorf("not built with %s=%s: %v", key, value, info.Settings)
		}
	}
	contains(t, notices, "Go "+info.GoVersion+": LICENSE")
	for _, dep := range info.Deps {
		contains(t, notices, dep.Path+" "+dep.Version+": ")
	}
	contains(t, notices, "SIL OPEN FONT LICENSE", "internal/bech32/bech32.go") // the charts' font, and code that age borrowed
	code := must(os.ReadFile(program))
	contains(t, code, version)
	if bytes.Contains(code, []byte("text/template.(*state).evalField")) {
		t.Error("a template is linked, so the linker keeps every unused method: megabytes of them")
	}
	if target.isHost() {
		checkProgram(t, program, version)
	}
}

func contains(t *testing.T, data []byte, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !bytes.Contains(data, []byte(text)) {
			t.Errorf("no %q in the file that starts %.60q", text, data)
		}
	}
}

func TestLicencesOfLinkedPackagesOnly(t *testing.T) {
	s := newShell(t)
	c := component{s.dir, map[string]bool{".": true, "used": true}}
	s.write("license.go", nil)
	if _, err := c.licences(); err == nil {
		t.Error("a module without a licence was accepted")
	}
	for _, name := range []string{"LICENSE", "README", "licenses/font.txt", "unused/LICENSE", "used/NOTICE.md", "used/data"} {
		s.write(name, nil)
	}
	const terms = "Copyright B\n\nPermission is hereby granted\n"
	s.write("used/borrowed.go", []byte("// Copyright B\n//\n// Permission is hereby granted\n\n// Package used is used.\npackage used"))
	var got []string
	for _, f := range must(c.licences()) {
		got = append(got, f.name+string(f.data))
	}
	if want := []string{"LICENSE", "licenses/font.txt", "used/NOTICE.md", "used/borrowed.go" + terms}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
