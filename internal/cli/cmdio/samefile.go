package cmdio

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// notAnInput refuses an output that is, by any name, a file that was read.
func (f *Files) notAnInput(path string, out fs.FileInfo) error {
	if !out.Mode().IsRegular() && !isDisk(out) {
		return nil
	}
	for _, in := range f.read {
		if sameFile(in, source{path: path, info: out}, listFolder) {
			return WithHint(Usagef("the output is the same file as %s, which this command reads", in.name),
				"choose another name with -o")
		}
	}
	return nil
}

// sameFile reports whether a and b are one file, or may well be.
//
// A file system that ignores case, or Unicode's forms, or has short names, may
// give each spelling of a name an inode number of its own, as exFAT does under
// FUSE. Numbers that differ prove two files only if both paths are spelled as
// their folders list them. If one is not, files that look alike count as one.
func sameFile(a, b source, list func(dir string) ([]string, error)) bool {
	if os.SameFile(a.info, b.info) {
		return true
	}
	if !a.info.Mode().IsRegular() || !b.info.Mode().IsRegular() {
		return false
	}
	alike := a.info.Size() == b.info.Size() && a.info.ModTime().Equal(b.info.ModTime())
	pathA, pathB := fullPath(a.path), fullPath(b.path)
	// Sizes and times are cached for each spelling too, and may lag.
	alike = alike || strings.EqualFold(pathA, pathB)
	return alike && (pathA == pathB || isRespelled(pathA, list) || isRespelled(pathB, list))
}

// fullPath returns path from the root and without symbolic links, as far as it can.
func fullPath(path string) string {
	if !filepath.IsAbs(path) {
		if dir, err := os.Getwd(); err == nil {
			path = dir + string(filepath.Separator) + path // Join would clean "link/.."
		}
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// isRespelled reports whether some part of a path is not in its folder's list.
func isRespelled(path string, list func(dir string) ([]string, error)) bool {
	for dir := filepath.Dir(path); dir != path; path, dir = dir, filepath.Dir(dir) {
		if names, err := list(dir); err == nil && !slices.Contains(names, filepath.Base(path)) {
			return true
		}
	}
	return false
}

func listFolder(path string) ([]string, error) {
	dir, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = dir.Close() }() // it was only read
	return dir.Readdirnames(0)
}
