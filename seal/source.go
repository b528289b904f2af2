package seal

import (
	"context"
	"io"

	"github.com/unimod-go/unimod/container"
)

// A source is the stored age file. It obeys the context, and remembers its
// first error, which the parsers that read it may reword or put off.
type source struct {
	ctx context.Context
	src io.Reader
	n   int64 // bytes given out by Read
	err error
}

func (s *source) Read(p []byte) (n int, err error) {
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	if s.err == nil {
		n, s.err = s.src.Read(p)
		s.n += int64(n)
	}
	return n, s.err
}

// WriteTo lets a container hand over its own buffers.
func (s *source) WriteTo(dst io.Writer) (n int64, err error) {
	box, ok := s.src.(*container.Reader)
	if !ok || s.err != nil {
		var buf readBuffer
		for s.err == nil {
			sealed, _ := buf.read(s, sealedSize) // s keeps the error
			written, err := dst.Write(sealed)
			if n += int64(written); err != nil {
				return n, err
			}
		}
		return n, s.failure()
	}
	if n, s.err = box.WriteTo(dst); s.err == nil {
		s.err = io.EOF
	}
	return n, s.failure()
}

// failure returns the error that ended the source, unless that was its end.
func (s *source) failure() error {
	if s.err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		return nil
	}
	return s.err
}

// A sink remembers a write error, to tell it from a read error after a copy.
type sink struct {
	dst io.Writer
	err error
}

func (s *sink) Write(p []byte) (n int, err error) {
	n, s.err = s.dst.Write(p)
	return n, s.err
}
