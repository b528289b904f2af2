package main

import (
	"bytes"
	"crypto/md5"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

const debianControl = `Package: unimod
Version: %s
Architecture: %s
Maintainer: The unimod authors
Installed-Size: %d
Section: utils
Priority: optional
Description: file encryption that survives damage
 unimod encrypts files with age and stores them under an error-correcting code,
 so that they survive flipped bits, lost sectors and cut ends. It also has the
 unimodular cipher of Koshkin and Styers, which can be broken, for study.
`

// debianCompletions says where each shell looks for its script.
var debianCompletions = map[string]string{
	"unimod.bash": "usr/share/bash-completion/completions/unimod",
	"unimod.fish": "usr/share/fish/vendor_completions.d/unimod.fish",
	"_unimod":     "usr/share/zsh/vendor-completions/_unimod",
}

// debianPackage returns the .deb. Debian's names for amd64 and arm64 are Go's.
func (r release) debianPackage(t target, program file, copyright []byte) (file, error) {
	files := under("usr/bin", []file{program})
	files = append(files, under("usr/share/doc/unimod", append([]file{{name: "copyright", data: copyright}}, r.docs...))...)
	for _, page := range r.pages {
		data, err := gzipped(page.data)
		if err != nil {
			return file{}, err
		}
		files = append(files, file{name: "usr/share/man/man1/" + page.name + ".gz", data: data})
	}
	for _, script := range r.completion {
		if name, ok := debianCompletions[script.name]; ok {
			files = append(files, file{name: name, data: script.data})
		}
	}

	var sums bytes.Buffer // for dpkg --verify, which knows no other hash
	kib := 0
	for _, f := range files {
		fmt.Fprintf(&sums, "%x  %s\n", md5.Sum(f.data), f.name)
		kib += (len(f.data) + 1023) / 1024
	}
	version := debianVersion(r.version)
	files = append(files,
		file{name: "DEBIAN/control", data: fmt.Appendf(nil, debianControl, version, t.arch, kib)},
		file{name: "DEBIAN/md5sums", data: sums.Bytes()})

	deb := file{name: fmt.Sprintf("unimod_%s_%s.deb", version, t.arch)}
	dir, err := os.MkdirTemp("", "unimod-deb")
	if err != nil {
		return deb, err
	}
	defer removeTemp(dir)
	if err := stage(filepath.Join(dir, "tree"), files, r.time); err != nil {
		return deb, err
	}
	epoch := []string{"SOURCE_DATE_EPOCH=" + strconv.FormatInt(r.time.Unix(), 10)}
	if _, err := run(dir, epoch, "dpkg-deb", "--root-owner-group", "-Zgzip", "-z6", "--build", "tree", deb.name); err != nil {
		return deb, err
	}
	deb.data, err = os.ReadFile(filepath.Join(dir, deb.name))
	return deb, err
}

// stage writes the files below dir, with modes that owe nothing to the umask.
func stage(dir string, files []file, modified time.Time) error {
	for _, f := range files {
		name := filepath.Join(dir, f.name)
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			return err
		}
		if err := errors.Join(os.WriteFile(name, f.data, f.mode()), os.Chmod(name, f.mode())); err != nil {
			return err
		}
	}
	return filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			err = os.Chmod(name, 0o755)
		}
		return errors.Join(err, os.Chtimes(name, modified, modified))
	})
}
