package cmdio

import (
	"errors"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"unsafe"
)

// sectorSize is a multiple of every common disk's sector, and so aligned enough
// for a read that bypasses the page cache.
const sectorSize = 4096

// A medium is a file or a disk that may have bad sectors.
//
// The kernel reads ahead in pieces of up to 2 MiB, and one bad sector fails the
// whole piece, each time that any of it is asked for. So from the first error
// on, a medium reads around the page cache, where the system allows.
type medium struct {
	cached io.ReaderAt
	open   func() io.ReaderAt // returns nil if there is no way around the cache

	once     sync.Once
	uncached atomic.Pointer[io.ReaderAt]
}

func newMedium(file *os.File) *medium {
	return &medium{cached: file, open: func() io.ReaderAt {
		if direct := openUncached(file); direct != nil {
			return direct
		}
		return nil
	}}
}

// isMediumError reports whether err comes from a bad sector, or from a file
// system's own checksums.
func isMediumError(err error) bool {
	return errors.Is(err, syscall.EIO) || errors.Is(err, syscall.EBADMSG) || errors.Is(err, syscall.EILSEQ) || errors.Is(err, errBadBlock)
}

// failing reports whether reads now bypass the cache.
func (m *medium) failing() bool { return m.uncached.Load() != nil }

// ReadAt gives EIO for a bad sector, for which systems have several names.
func (m *medium) ReadAt(p []byte, offset int64) (int, error) {
	n, err := m.read(p, offset)
	if isMediumError(err) {
		err = syscall.EIO
	}
	return n, err
}

func (m *medium) read(p []byte, offset int64) (n int, err error) {
	if !m.failing() {
		if n, err = m.cached.ReadAt(p, offset); !isMediumError(err) {
			return n, err
		}
		m.once.Do(func() {
			if direct := m.open(); direct != nil {
				m.uncached.Store(&direct)
			}
		})
		if !m.failing() {
			return n, err
		}
	}
	more, err := readSectors(*m.uncached.Load(), p[n:], offset+int64(n))
	n += more
	if err != nil && !errors.Is(err, io.EOF) && !isMediumError(err) {
		// The file system wants another alignment, as some do at a file's end.
		more, err = m.cached.ReadAt(p[n:], offset+int64(n))
		n += more
	}
	return n, err
}

// readSectors fills p with reads that are aligned in the file and in memory. If
// a long one fails, it goes on sector by sector, up to the bad one.
func readSectors(src io.ReaderAt, p []byte, offset int64) (n int, err error) {
	const longest = 256 * sectorSize
	buf := make([]byte, min(len(p), longest)+3*sectorSize)
	buf = buf[-uintptr(unsafe.Pointer(&buf[0]))%sectorSize:]
	for step := longest; n < len(p); {
		at := offset + int64(n)
		skip := int(at % sectorSize)
		size := min(step, (skip+len(p)-n+sectorSize-1)/sectorSize*sectorSize)
		got, err := src.ReadAt(buf[:size], at-int64(skip))
		n += copy(p[n:], buf[min(skip, got):got])
		switch {
		case err == nil, n == len(p):
		case isMediumError(err) && size > sectorSize:
			step = sectorSize
		default:
			return n, err
		}
	}
	return n, nil
}

func (m *medium) close() {
	if direct := m.uncached.Load(); direct != nil {
		if file, ok := (*direct).(io.Closer); ok {
			_ = file.Close() // it was only read
		}
	}
}
