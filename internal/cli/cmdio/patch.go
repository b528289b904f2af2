package cmdio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// A Patcher opens inputs for writing where they are. However many they are, they
// take few descriptors. The zero value is ready.
type Patcher struct {
	pool     pool
	anyOrder map[string]bool // by folder
}

// A Patch is an input that can be written too. Its name, owner and attributes stay
// what they are, and it keeps its mode and modification time.
type Patch struct {
	*Input
	writer  *pooledFile
	changed bool
	forget  func()
}

// ErrNoPatch is inside the error for a file that cannot be written where it is.
var ErrNoPatch = errors.New("cannot be written in place")

// CanPatch reports whether info is of a kind of file that a [Patcher] takes.
func CanPatch(info fs.FileInfo) bool { return info.Mode().IsRegular() || isDisk(info) }

// Open makes in writable. It fails if the file has changed since it was opened, or
// if another process has locked it. The caller must call [Patch.Finish].
func (p *Patcher) Open(in *Input) (*Patch, error) {
	if in.IsRegular() && !p.allowsAnyOrder(in.path) {
		return nil, fmt.Errorf("%s %w: its file system takes writes only in order", in.Name, ErrNoPatch)
	}
	writer := &pooledFile{pool: &p.pool, reopen: in.openForWriting}
	err := writer.use(func(*os.File) error { return in.Unchanged() })
	if err != nil {
		_ = writer.Close() // nothing was written
		return nil, err
	}
	patch := &Patch{Input: in, writer: writer}
	patch.forget = onInterrupt(func() { _ = patch.restoreTime() }) // the program is ending
	return patch, nil
}

func (p *Patcher) allowsAnyOrder(path string) bool {
	path, err := resolve(path)
	if err != nil {
		return false
	}
	if p.anyOrder == nil {
		p.anyOrder = map[string]bool{}
	}
	dir := filepath.Dir(path)
	if _, tried := p.anyOrder[dir]; !tried {
		file, err := os.Open(path)
		p.anyOrder[dir] = err == nil && isOrdinary(file) || allowsAnyOrder(path)
		_ = file.Close() // it was not even read
	}
	return p.anyOrder[dir]
}

// openForWriting opens the input again, and locks it. A read-only file of ours is
// writable just for as long as that takes.
func (in *Input) openForWriting() (*os.File, error) {
	file, err := os.OpenFile(in.path, os.O_RDWR, 0)
	if mode := in.info.Mode(); errors.Is(err, fs.ErrPermission) && mode.IsRegular() && mode&0o200 == 0 {
		_ = uninterrupted(func() error { // if it is not run, err stands
			if os.Chmod(in.path, mode|0o200) == nil {
				file, err = os.OpenFile(in.path, os.O_RDWR, 0)
				if err := os.Chmod(in.path, mode); err != nil {
					Warnf("%v", fileError("keep the mode of", in.Name, err))
				}
			}
			return nil
		})
	}
	if err != nil {
		return nil, fmt.Errorf("%s %w: %w", in.Name, ErrNoPatch, errors.Unwrap(err))
	}
	if now, statErr := file.Stat(); statErr != nil || !os.SameFile(in.info, now) {
		err = in.errMoved()
	} else if lock(file) == heldByAnother {
		err = fmt.Errorf("%s is locked by another process, so it is left alone", in.Name)
	}
	if err != nil {
		_ = file.Close() // nothing was written
		return nil, err
	}
	return file, nil
}

// WriteAt writes at an offset from the start of the file.
func (p *Patch) WriteAt(b []byte, offset int64) (int, error) {
	p.changed = true
	n, err := p.writer.WriteAt(b, offset)
	if err != nil {
		err = fileError("write", p.Name, err)
	}
	return n, err
}

// Truncate removes what follows the first size bytes of a regular file.
func (p *Patch) Truncate(size int64) error {
	p.changed = true
	if err := p.writer.change(func(file *os.File) error { return file.Truncate(size) }); err != nil {
		return fileError("shorten", p.Name, err)
	}
	return nil
}

// Finish makes what was written durable. It does not close the input.
func (p *Patch) Finish() error {
	defer p.forget()
	err := p.writer.Close()
	if p.changed {
		if err := p.restoreTime(); err != nil {
			Warnf("%v", fileError("keep the time of", p.Name, err))
		}
		// A write clears the set-user-ID bit.
		if now, err := os.Stat(p.path); err == nil && now.Mode() != p.info.Mode() {
			if err := os.Chmod(p.path, p.info.Mode()); err != nil {
				Warnf("%v", fileError("keep the mode of", p.Name, err))
			}
		}
	}
	if err != nil {
		return fileError("write", p.Name, err)
	}
	return nil
}

func (p *Patch) restoreTime() error {
	if !p.IsRegular() {
		return nil
	}
	return setModTime(p.path, p.info.ModTime())
}

// setModTime sets both times: some FUSE file systems ignore a request that leaves one out.
func setModTime(path string, modified time.Time) error { return os.Chtimes(path, time.Now(), modified) }
