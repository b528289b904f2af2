package cmdio

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// A draft is a file that is being written beside its final path.
//
// Where the system allows, it has no name until it is complete, so that not
// even a power cut leaves anything behind. Elsewhere it has a hidden name that
// depends only on the final one, and is locked while its writer lives: the next
// run for the same output finds a stale draft without a search, and removes it.
type draft struct {
	file    *os.File
	path    string // the final name
	temp    string // the present name, or ""; guarded by cleanups
	replace bool   // whether path may exist
	forget  func()
}

// maxWriters bounds the drafts of one output that may exist at once.
const maxWriters = 100

func newDraft(path string, perm fs.FileMode, replace bool) (*draft, error) {
	d := &draft{path: path, replace: replace}
	if d.file = openUnnamed(filepath.Dir(path), perm); d.file == nil {
		return newNamedDraft(path, perm, replace)
	}
	lock(d.file)
	removeStale(d.tempName(0))
	d.forget = onInterrupt(d.remove)
	return d, nil
}

func newNamedDraft(path string, perm fs.FileMode, replace bool) (*draft, error) {
	d := &draft{path: path, replace: replace}
	d.forget = onInterrupt(d.remove)
	err := uninterrupted(func() error {
		return d.takeTempName(func(name string) error {
			file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
			if err != nil {
				return err
			}
			// Until it is locked, another run may take it for stale.
			if lock(file) == heldByAnother || !isAt(file, name) {
				_ = file.Close()
				return fs.ErrExist
			}
			d.file = file
			return nil
		})
	})
	if err != nil {
		d.forget()
		return nil, err
	}
	return d, nil
}

// tempName has a fixed length, since the final name may be as long as a name can be.
func (d *draft) tempName(i int) string {
	dir, base := filepath.Split(d.path)
	return fmt.Sprintf("%s.unimod-%08x-%d.tmp", dir, crc32.ChecksumIEEE([]byte(base)), i)
}

// handle returns a path that reaches the draft, with or without a name.
func (d *draft) handle() string {
	cleanups.Lock()
	defer cleanups.Unlock()
	return cmp.Or(d.temp, procPath(d.file))
}

// takeTempName calls create with each temporary name until one is free.
func (d *draft) takeTempName(create func(name string) error) error {
	for i := range maxWriters {
		name := d.tempName(i)
		removeStale(name)
		err := create(name)
		if err == nil {
			d.temp = name
		}
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	return fmt.Errorf("too many temporary files like %s", Quote(d.tempName(0)))
}

// publish gives the synced file its final name, and syncs the directory.
func (d *draft) publish() error {
	if err := uninterrupted(d.rename); err != nil {
		return err
	}
	return syncDir(filepath.Dir(d.path))
}

func (d *draft) rename() error {
	if d.temp == "" {
		link := func(name string) error { return linkUnnamed(d.file, name) }
		if !d.replace {
			return link(d.path)
		}
		if err := d.takeTempName(link); err != nil {
			return err
		}
	}
	if err := releaseName(d.file); err != nil {
		return err
	}
	if !d.replace {
		// Unlike a rename, a link fails if the name was taken meanwhile.
		if os.Link(d.temp, d.path) == nil {
			d.remove()
			return nil
		}
		// Some file systems have no links.
		if _, err := os.Lstat(d.path); err == nil {
			return fs.ErrExist
		}
	}
	if err := replaceFile(d.temp, d.path); err != nil {
		return err
	}
	d.temp = ""
	return nil
}

func (d *draft) remove() {
	if d.temp != "" {
		_ = releaseName(d.file)
		_ = os.Remove(d.temp) // if this fails, the next run removes it
		d.temp = ""
	}
}

// close discards the draft, unless it was published.
func (d *draft) close() {
	cleanups.Lock()
	d.remove()
	cleanups.Unlock()
	d.forget()
	_ = d.file.Close() // the data is either synced or unwanted
}

func isAt(file *os.File, name string) bool {
	open, err1 := file.Stat()
	named, err2 := os.Lstat(name)
	return err1 == nil && err2 == nil && os.SameFile(open, named)
}

// cannotSync reports whether err says that the file system has no sync at all.
func cannotSync(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL)
}

// lockState is the outcome of trying to lock a draft.
type lockState int

const (
	locked lockState = iota
	heldByAnother
	noLocks // the file system has none
)
