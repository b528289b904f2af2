package cmdio

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
)

// maxOpen is how many files of a pool are open at once. Some systems allow a process 256.
const maxOpen = 32

// A pool lets any number of files share a few descriptors.
type pool struct {
	mu   sync.Mutex
	open []*pooledFile // the latest in use comes last
}

// A pooledFile is opened when it is used, and closed when others need the room.
// What was written to it is synced before that, so that no failure goes unseen.
type pooledFile struct {
	pool   *pool
	reopen func() (*os.File, error)

	file  *os.File // nil while it is closed
	dirty bool
	err   error // from syncing or closing it; it stays
	at    int64 // for Read and Seek
}

// use calls do with the open file. The calls of a pool take turns.
func (f *pooledFile) use(do func(*os.File) error) error {
	p := f.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if f.err != nil {
		return f.err
	}
	if f.file == nil {
		if len(p.open) == maxOpen {
			p.open[0].release()
		}
		file, err := f.reopen()
		if err != nil {
			return err
		}
		f.file = file
	}
	f.unlist()
	p.open = append(p.open, f)
	return do(f.file)
}

func (f *pooledFile) unlist() {
	f.pool.open = slices.DeleteFunc(f.pool.open, func(other *pooledFile) bool { return other == f })
}

func (f *pooledFile) release() {
	if f.file == nil {
		return
	}
	if f.dirty {
		if f.err = f.file.Sync(); cannotSync(f.err) {
			f.err = nil
		}
		if err := closeFile(f.file); f.err == nil {
			f.err = err
		}
	} else {
		_ = f.file.Close() // it was only read
	}
	f.file, f.dirty = nil, false
	f.unlist()
}

// Close makes what was written durable. The file can be used again.
func (f *pooledFile) Close() error {
	f.pool.mu.Lock()
	defer f.pool.mu.Unlock()
	f.release()
	return f.err
}

func (f *pooledFile) ReadAt(p []byte, offset int64) (n int, err error) {
	err = f.use(func(file *os.File) (err error) {
		n, err = file.ReadAt(p, offset)
		return err
	})
	return n, err
}

// change is use for a call that alters the file.
func (f *pooledFile) change(do func(*os.File) error) error {
	return f.use(func(file *os.File) error {
		f.dirty = true
		return do(file)
	})
}

func (f *pooledFile) WriteAt(p []byte, offset int64) (n int, err error) {
	err = f.change(func(file *os.File) (err error) {
		n, err = file.WriteAt(p, offset)
		return err
	})
	return n, err
}

func (f *pooledFile) Stat() (info fs.FileInfo, err error) {
	err = f.use(func(file *os.File) (err error) {
		info, err = file.Stat()
		return err
	})
	return info, err
}

func (f *pooledFile) Read(p []byte) (int, error) {
	n, err := f.ReadAt(p, f.at)
	if f.at += int64(n); n > 0 {
		err = nil // the next read meets it again
	}
	return n, err
}

func (f *pooledFile) Seek(offset int64, whence int) (int64, error) {
	switch whence {
	case io.SeekCurrent:
		offset += f.at
	case io.SeekEnd:
		info, err := f.Stat()
		if err != nil {
			return 0, err
		}
		offset += info.Size()
	}
	if offset < 0 {
		return 0, errors.New("negative position")
	}
	f.at = offset
	return offset, nil
}
