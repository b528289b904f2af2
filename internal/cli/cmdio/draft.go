package cmdio

import (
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
// depends only on the final one: the next run for the same output finds a stale
// draft without a search, and removes it. That name is claimed by a second
// file, locked while the writer lives. A lock on the draft itself would
// end when it is closed, which is before it is renamed.
type draft struct {
	file    *os.File // nil for a folder
	path    string   // the final name
	replace bool     // whether path may exist
	named   bool     // whether it has had a name from the start
	forget  func()

	// These are guarded by cleanups.
	temp  string   // the present name, or ""
	claim *os.File // keeps other runs away from temp
}

// maxWriters bounds the drafts of one output that may exist at once.
const maxWriters = 100

func newDraft(path string, perm fs.FileMode, replace bool) (*draft, error) {
	d := &draft{path: path, replace: replace}
	if d.file = openUnnamed(filepath.Dir(path), perm); d.file == nil {
		return newNamedDraft(path, perm, replace)
	}
	d.forget = onInterrupt(d.remove)
	// A killed run may have left a draft, which taking its name removes.
	claim, _ := d.tempNames(0)
	if _, err := os.Lstat(claim); err == nil {
		_ = uninterrupted(func() error {
			defer d.remove()
			return d.takeTempName(func(string) error { return nil })
		})
	}
	return d, nil
}

func newNamedDraft(path string, perm fs.FileMode, replace bool) (*draft, error) {
	d := &draft{path: path, replace: replace, named: true}
	return newNamed(d, func(name string) (err error) {
		d.file, err = createReadable(name, perm)
		return err
	})
}

func newNamed(d *draft, create func(name string) error) (*draft, error) {
	d.forget = onInterrupt(d.remove)
	if err := uninterrupted(func() error { return d.takeTempName(create) }); err != nil {
		d.forget()
		return nil, err
	}
	return d, nil
}

// newDraftFolder returns a draft that is a folder, for files that will go beside path.
func newDraftFolder(path string) (*draft, error) {
	return newNamed(&draft{path: path}, func(name string) error { return os.Mkdir(name, 0o700) })
}

// tempNames have a fixed length, since the final name may be as long as a name can be.
func (d *draft) tempNames(i int) (claim, temp string) {
	dir, base := filepath.Split(d.path)
	stem := fmt.Sprintf("%s.unimod-%08x-%d", dir, crc32.ChecksumIEEE([]byte(base)), i)
	return stem + ".tmp", stem + "-data.tmp"
}

// handle returns a path that reaches the draft, with or without a name.
func (d *draft) handle() string {
	cleanups.Lock()
	defer cleanups.Unlock()
	if d.temp != "" || d.file == nil {
		return d.temp
	}
	return procPath(d.file)
}

// takeTempName claims a temporary name that is free, and calls create with it.
func (d *draft) takeTempName(create func(name string) error) error {
	for i := range maxWriters {
		claimName, name := d.tempNames(i)
		claim, err := newClaim(claimName)
		if err == nil {
			_ = os.RemoveAll(name) // a killed run's; if it stays, create fails
			if err = create(name); err == nil {
				d.temp, d.claim = name, claim
				return nil
			}
			release(claim)
		}
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	first, _ := d.tempNames(0)
	return fmt.Errorf("too many temporary files like %s", Quote(first))
}

// newClaim creates and locks the file at name, unless a living run has it.
func newClaim(name string) (*os.File, error) {
	removeStale(name)
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	// Until it is locked, another run may take it for stale.
	if lock(file) == heldByAnother || !isAt(file, name) {
		_ = file.Close()
		return nil, fs.ErrExist
	}
	if !isOrdinary(file) {
		settle(file)
	}
	return file, nil
}

// settle has a mount of cloud storage store a claim now. It does that when a descriptor
// that was written to is closed, and would otherwise bring back a claim that was removed.
func settle(claim *os.File) {
	if twin, err := duplicate(claim); err == nil {
		_, _ = twin.WriteString("\n") // at worst, the claim is left behind
		_ = twin.Close()
	}
}

// release ends a claim. The name goes first, so that it is never seen unlocked.
func release(claim *os.File) {
	discard(claim, claim.Name())
	_ = claim.Close() // it holds nothing
}

// closeFile is a variable so that tests can make it fail.
var closeFile = (*os.File).Close

// complete makes the data durable. FUSE and network mounts may report a failed
// write only at close, and some do not rename a file that is open.
func (d *draft) complete() error {
	if err := d.file.Sync(); err != nil && !cannotSync(err) {
		return err
	}
	return uninterrupted(func() error {
		if d.temp != "" {
			return closeFile(d.file)
		}
		// A file with no name vanishes with its last descriptor, but Linux
		// reports errors at the close of each.
		twin, err := duplicate(d.file)
		if err != nil {
			return err
		}
		return closeFile(twin)
	})
}

// publish gives the complete file its final name, and syncs the directory.
func (d *draft) publish() error {
	if err := uninterrupted(d.rename); err != nil {
		return err
	}
	return syncDir(filepath.Dir(d.path))
}

func (d *draft) rename() error {
	defer d.remove()
	if d.temp == "" {
		link := func(name string) error { return linkUnnamed(d.file, name) }
		if !d.replace {
			return link(d.path)
		}
		if err := d.takeTempName(link); err != nil {
			return err
		}
		if err := closeFile(d.file); err != nil {
			return err
		}
	}
	if !d.replace {
		// Unlike a rename, a link fails if the name was taken meanwhile.
		if os.Link(d.temp, d.path) == nil {
			return nil
		}
		// Some file systems have no links.
		if _, err := os.Lstat(d.path); err == nil {
			return fs.ErrExist
		}
	}
	return replaceFile(d.temp, d.path)
}

// remove gives up the temporary name, and whatever still has it.
func (d *draft) remove() {
	if d.temp != "" {
		if d.named {
			_ = d.file.Close() // first, or cloud storage would store it again
		}
		discard(d.file, d.temp)
		release(d.claim)
		d.temp, d.claim = "", nil
	}
}

// discard removes an open file. Where that is refused, as on Windows, it closes
// it first. If that fails too, the next run removes it.
func discard(file *os.File, name string) {
	if os.RemoveAll(name) != nil {
		_ = file.Close()
		_ = os.RemoveAll(name)
	}
}

// close discards the draft, unless it was published.
func (d *draft) close() {
	cleanups.Lock()
	d.remove()
	cleanups.Unlock()
	d.forget()
	_ = d.file.Close() // the data is either complete or unwanted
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

// lockState is the outcome of trying to lock a claim.
type lockState int

const (
	locked lockState = iota
	heldByAnother
	noLocks // the file system has none
)
