package cmdio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"golang.org/x/term"
)

// An Input is a file, device or pipe that is being read.
//
// A regular file or a disk can seek, and may be read with ReadAt from several
// goroutines at once. For anything else both fail: devices such as tapes and
// terminals may accept a seek and ignore it.
type Input struct {
	Name string // for messages: the quoted path, or "standard input"
	Size int64  // bytes to read, or -1 if that is not known

	path  string // "" for standard input
	file  handle
	info  fs.FileInfo
	count atomic.Int64 // bytes read since the last rewind, for the progress bar

	// For an input that can seek.
	medium *medium
	start  int64 // the position at which it was opened

	// For one that cannot.
	stream   io.Reader
	head     []byte
	headSize atomic.Int64
}

const headSize = 4096

// A handle is an open file, or one in a pool.
type handle interface {
	io.ReadSeekCloser
	Stat() (fs.FileInfo, error)
}

// prepare chooses how to read the open file.
func (in *Input) prepare(file *os.File) {
	if in.info.Mode().IsRegular() || isDisk(in.info) {
		var err error
		if in.start, err = in.file.Seek(0, io.SeekCurrent); err == nil {
			in.medium = newMedium(file)
			if in.info.Mode().IsRegular() {
				in.Size = max(in.info.Size()-in.start, 0)
			} else if size, ok := diskSize(file); ok {
				in.Size = max(size-in.start, 0)
			}
			return
		}
	}
	in.stream, in.head = file, make([]byte, headSize)
	if in.info.Mode()&fs.ModeCharDevice != 0 {
		in.stream = &blockReader{src: in.file}
	}
	widenPipe(file, in.info)
}

func (in *Input) Read(p []byte) (n int, err error) {
	if in.medium != nil {
		n, err = in.readMedium(p)
	} else {
		n, err = in.stream.Read(p)
		if have := in.headSize.Load(); have < headSize {
			in.headSize.Add(int64(copy(in.head[have:], p[:n])))
		}
	}
	if errors.Is(err, io.EOF) && !in.info.Mode().IsRegular() && signalled() {
		return n, errInterrupted
	}
	return in.counted(n, err)
}

// readMedium reads at the file's own position, which a shell may share.
func (in *Input) readMedium(p []byte) (int, error) {
	if !in.medium.failing() {
		if n, err := in.file.Read(p); !isMediumError(err) {
			return n, err
		}
	}
	at, err := in.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0, err
	}
	n, err := in.medium.ReadAt(p, at)
	if n > 0 { // the next read meets the error again
		_, err = in.file.Seek(at+int64(n), io.SeekStart)
	}
	return n, err
}

// ReadAt reads at an offset from the start of the file. If it meets a bad
// sector, it returns the bytes before it.
func (in *Input) ReadAt(p []byte, offset int64) (int, error) {
	if in.medium == nil {
		return 0, in.errNoSeek()
	}
	return in.counted(in.medium.ReadAt(p, offset))
}

// counted notes the outcome of a read, and words its error.
func (in *Input) counted(n int, err error) (int, error) {
	in.count.Add(int64(n))
	if err != nil && !errors.Is(err, io.EOF) {
		err = fileError("read", in.Name, err)
	}
	return n, err
}

// Head returns the start of the input, to tell what kind of file it is. Of a
// stream it returns only what has been read.
func (in *Input) Head() []byte {
	if in.medium == nil {
		return in.head[:in.headSize.Load()]
	}
	head := make([]byte, headSize)
	n, _ := in.medium.ReadAt(head, in.start) // what cannot be read tells nothing
	return head[:n]
}

// Seek sets the position of the next Read.
func (in *Input) Seek(offset int64, whence int) (int64, error) {
	if in.medium == nil {
		return 0, in.errNoSeek()
	}
	if whence == io.SeekEnd && isDisk(in.info) && in.Size >= 0 {
		offset, whence = in.start+in.Size+offset, io.SeekStart
	}
	if whence == io.SeekStart && offset == in.start {
		in.count.Store(0)
	}
	return in.file.Seek(offset, whence)
}

// Path returns the name by which it was opened, which is "-" for standard input.
func (in *Input) Path() string { return cmp.Or(in.path, "-") }

// IsRegular reports whether it is a regular file.
func (in *Input) IsRegular() bool { return in.info.Mode().IsRegular() }

// HasOtherNames reports whether it is known to have other hard links.
func (in *Input) HasOtherNames() bool { return in.IsRegular() && otherNames(in.info) > 0 }

func (in *Input) isTerminal() bool {
	file, ok := in.file.(*os.File)
	return ok && IsTerminal(file)
}

func (in *Input) errNoSeek() error {
	return fmt.Errorf("cannot seek in %s: %w", in.Name, errors.ErrUnsupported)
}

// Close closes the file, unless it is standard input. Nothing was written, so
// nothing can go wrong that matters.
func (in *Input) Close() {
	if in.medium != nil {
		in.medium.close()
	}
	if in.path != "" {
		_ = in.file.Close()
	}
}

// Unchanged returns an error if a regular file was written to after it was
// opened: what was read may then be a mix of old and new bytes.
func (in *Input) Unchanged() error {
	if !in.info.Mode().IsRegular() {
		return nil
	}
	now, err := in.file.Stat()
	if err != nil {
		return fileError("read", in.Name, err)
	}
	if !sameContent(in.info, now) {
		return fmt.Errorf("%s changed while it was being read", in.Name)
	}
	return nil
}

func sameContent(before, now fs.FileInfo) bool {
	return os.SameFile(before, now) && before.Size() == now.Size() && before.ModTime().Equal(now.ModTime())
}

func isDisk(info fs.FileInfo) bool { return info.Mode().Type() == fs.ModeDevice }

// IsTerminal reports whether f is a terminal.
func IsTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// fileError words an error of package os with the name that the user knows,
// which may not be the name of the file that failed.
func fileError(verb, name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, name, err)
}
