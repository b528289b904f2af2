package source

import (
	"errors"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
)

// sectorSize is what one read error costs.
const sectorSize = 4096

// A disk is an input that can seek. It gives zeros for a bad sector, and does not
// ask for it again: that is slow, and wears a failing drive.
type disk struct {
	r            io.ReaderAt
	origin, size int64
	unreadable   atomic.Int64

	mu  sync.Mutex
	bad map[int64]uint64 // a bit for each sector, in words
}

// newDisk returns nil unless r can seek and has something left. It leaves r where it was.
func newDisk(r io.Reader) *disk {
	seeker, ok := r.(io.ReadSeeker)
	if !ok {
		return nil
	}
	origin, err := seeker.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, endErr := seeker.Seek(0, io.SeekEnd)
	if _, err := seeker.Seek(origin, io.SeekStart); err != nil || endErr != nil || end <= origin {
		return nil
	}
	d := &disk{origin: origin, size: end - origin, bad: map[int64]uint64{}}
	if d.r, ok = r.(io.ReaderAt); !ok {
		d.r = &seeking{r: seeker, home: origin}
	}
	return d
}

// ReadAt fills all of p, or fails.
func (d *disk) ReadAt(p []byte, at int64) (int, error) {
	at += d.origin
	careful := false
	for rest := p; len(rest) > 0; {
		n, bad := d.stretchAt(at, len(rest), careful)
		got, err := 0, error(nil)
		if !bad {
			got, err = d.r.ReadAt(rest[:n], at)
		}
		switch {
		case got == n, err == nil, errors.Is(err, io.EOF): // a file that shrinks is one that was cut
		case !isBadSector(err):
			return 0, err
		case at/sectorSize == (at+int64(n)-1)/sectorSize:
			d.condemn(at / sectorSize)
		default:
			n, careful = got, true // go over the rest sector by sector
		}
		clear(rest[got:n])
		rest, at = rest[n:], at+int64(n)
	}
	return len(p), nil
}

// stretchAt returns how many of the n bytes from a position to take at once, and
// whether they are known to be bad.
func (d *disk) stretchAt(at int64, n int, careful bool) (length int, bad bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	isBad := func(at int64) bool { return d.bad[at/sectorSize/64]>>(at/sectorSize%64)&1 != 0 }
	if len(d.bad) == 0 && !careful {
		return n, false
	}
	length, bad = int(sectorSize-at%sectorSize), isBad(at)
	for !careful && length < n && isBad(at+int64(length)) == bad {
		length += sectorSize
	}
	return min(length, n), bad
}

func (d *disk) condemn(sector int64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if bit := uint64(1) << (sector % 64); d.bad[sector/64]&bit == 0 {
		d.bad[sector/64] |= bit
		d.unreadable.Add(min((sector+1)*sectorSize, d.origin+d.size) - max(sector*sectorSize, d.origin))
	}
}

// seeking makes an [io.ReaderAt] of what can only seek and read.
type seeking struct {
	mu   sync.Mutex
	r    io.ReadSeeker
	home int64 // where it is left, so that it can be read again
}

func (s *seeking) ReadAt(p []byte, at int64) (n int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, err := s.r.Seek(at, io.SeekStart); err != nil {
		return 0, err
	}
	for r := (counter{r: s.r}); n < len(p) && err == nil; n = int(r.n) {
		_, err = r.Read(p[n:])
	}
	if _, err := s.r.Seek(s.home, io.SeekStart); err != nil {
		return n, err
	}
	return n, err
}

// isBadSector tells the errors of a bad medium, or of a file system's own
// checksums, from those that would meet every later read too.
func isBadSector(err error) bool {
	var errno syscall.Errno
	if !errors.As(err, &errno) {
		return false
	}
	if runtime.GOOS == "windows" {
		const crc, sectorNotFound, readFault, dataChecksum, hardware, ioDevice = 23, 27, 30, 323, 483, 1117
		switch errno {
		case crc, sectorNotFound, readFault, dataChecksum, hardware, ioDevice:
			return true
		}
	}
	return errno == syscall.EIO || errno == syscall.EBADMSG || errno == syscall.EILSEQ
}
