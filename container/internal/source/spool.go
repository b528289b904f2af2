package source

import (
	"io"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/scratch"
)

const chunkSize = 1 << 20

// Memory is how much of a stream waits in memory: a default segment of either version,
// and a little of the next. Tests lower it.
var Memory int64 = 84 << 20

// A spool keeps what streams have given: the newest in memory, and the rest in a
// temporary file. If that can take no more, the oldest is given up, provided that it
// is spent.
type spool struct {
	size  int64 // of all that was ever put in
	spent int64
	// Memory is kept to limit, or if that cannot be, to reserved.
	limit, reserved int64

	first  int64    // the number of the oldest chunk that is kept
	filed  []int64  // the places in the file of the chunks from first on
	memory [][]byte // the chunks after those
	spare  [][]byte

	file     scratch.File
	sealed   []byte
	fileSize int64
	vacant   []int64 // places in the file
	refusal  error   // why the file took no more
	lost     int64   // chunks below this were given up, not released
}

// fill reads once from r.
func (s *spool) fill(r io.Reader) (int, error) {
	if s.size == (s.first+int64(len(s.filed)+len(s.memory)))*chunkSize {
		if err := s.addChunk(); err != nil {
			return 0, err
		}
	}
	n, err := r.Read(s.memory[len(s.memory)-1][s.size%chunkSize:])
	s.size += int64(n)
	return n, err
}

func (s *spool) addChunk() error {
	if held := int64(len(s.memory)) * chunkSize; held >= s.limit && (s.refusal == nil || len(s.vacant) > 0 || held >= s.reserved) {
		if err := s.evict(held >= s.reserved); err != nil && held >= s.reserved {
			return err
		}
	}
	if n := len(s.spare) - 1; n >= 0 {
		s.memory, s.spare = append(s.memory, s.spare[n]), s.spare[:n]
	} else {
		s.memory = append(s.memory, make([]byte, chunkSize))
	}
	return nil
}

// evict takes the oldest chunk out of memory. It gives one up only if it must.
func (s *spool) evict(must bool) error {
	number := s.first + int64(len(s.filed))
	if s.refusal == nil && len(s.vacant) == 0 {
		s.vacant, s.fileSize = append(s.vacant, s.fileSize), s.fileSize+chunkSize
	}
	if n := len(s.vacant) - 1; n >= 0 {
		place := s.vacant[n]
		s.vacant = s.vacant[:n]
		s.sealed = buffer.Sized(s.sealed, chunkSize)
		err := s.file.Write(s.memory[0], s.sealed, place, uint64(number))
		if err == nil {
			s.filed = append(s.filed, place)
			s.spare, s.memory = append(s.spare, s.memory[0]), s.memory[1:]
			return nil
		}
		s.refusal = err
	}
	if !must || (number+1)*chunkSize > s.spent {
		return s.refusal
	}
	s.release((number + 1) * chunkSize)
	s.file.Discard()
	s.vacant, s.lost = nil, s.first
	return nil
}

// release drops the whole chunks below a position.
func (s *spool) release(at int64) {
	for ; (s.first+1)*chunkSize <= min(at, s.size); s.first++ {
		if len(s.filed) > 0 {
			s.vacant, s.filed = append(s.vacant, s.filed[0]), s.filed[1:]
		} else {
			s.spare, s.memory = append(s.spare, s.memory[0]), s.memory[1:]
		}
	}
}

// read fills p from a position, with zeros for what was released.
func (s *spool) read(p []byte, at int64) error {
	for len(p) > 0 {
		number, within := at/chunkSize, at%chunkSize
		part := p[:min(int64(len(p)), chunkSize-within)]
		switch i := number - s.first; {
		case number < s.lost:
			return s.refusal
		case i < 0:
			clear(part)
		case i < int64(len(s.filed)):
			if err := s.file.Read(part, s.filed[i]+within, uint64(number)); err != nil {
				return err
			}
		default:
			copy(part, s.memory[i-int64(len(s.filed))][within:])
		}
		p, at = p[len(part):], at+int64(len(part))
	}
	return nil
}
