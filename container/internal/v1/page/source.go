package page

import (
	"errors"
	"io"
	"runtime"
	"syscall"
)

// sectorSize is what one read error costs.
const sectorSize = 4096

// A source reads a stream. If the stream can seek, it reads on past bad sectors
// and gives zeros for them.
type source struct {
	r          io.Reader
	seeker     io.Seeker // nil if r cannot seek
	position   int64     // in r's own terms
	careful    int64     // up to this position, read sector by sector
	unreadable int64
}

func newSource(r io.Reader) source {
	s := source{r: r}
	if seeker, ok := r.(io.Seeker); ok {
		if at, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			s.seeker, s.position = seeker, at
		}
	}
	return s
}

// end returns the position of the stream's end, or 0 if that cannot be known. It
// leaves the stream at s.position.
func (s *source) end() (int64, error) {
	if s.seeker == nil {
		return 0, nil
	}
	end, err := s.seeker.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, nil
	}
	_, err = s.seeker.Seek(s.position, io.SeekStart)
	return end, err
}

// read returns at least one byte, or an error.
func (s *source) read(p []byte) (int, error) {
	for range 100 {
		sector := int(sectorSize - s.position%sectorSize)
		if s.position < s.careful {
			p = p[:min(len(p), sector)]
		}
		n, err := s.r.Read(p)
		s.position += int64(n)
		if err != nil && s.seeker != nil && isBadSector(err) {
			if n == 0 && len(p) <= sector {
				return s.skip(p, err)
			}
			// Some of p may be readable: go over it again in sectors.
			s.careful = max(s.careful, s.position+int64(len(p)-n))
			_, err = s.seeker.Seek(s.position, io.SeekStart)
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}

// skip gives zeros for the bytes that could not be read into p.
func (s *source) skip(p []byte, cause error) (int, error) {
	size, err := s.end()
	if err != nil || size == 0 {
		return 0, cause
	}
	if s.position >= size {
		return 0, io.EOF
	}
	p = p[:min(int64(len(p)), size-s.position)]
	clear(p)
	s.position += int64(len(p))
	s.unreadable += int64(len(p))
	if _, err := s.seeker.Seek(s.position, io.SeekStart); err != nil {
		return 0, cause
	}
	return len(p), nil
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
