package cmdio

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
)

// A File can be written in any order, and read back.
type File interface {
	io.ReaderAt
	io.WriterAt
}

// File returns the output as a file that starts at offset 0, to be used in place
// of Write. It returns nil for a pipe, and for whatever else cannot serve as one.
func (o *Output) File() File {
	var file File
	switch {
	case o.parts != nil:
		if allowsAnyOrder(o.parts.stem) {
			file = o.parts
		}
	case o.draft != nil:
		if isOrdinary(o.file) || allowsAnyOrder(o.draft.path) {
			file = o.file
		}
	default:
		// A shell opens a file for writing only.
		if o.twin = reopenFromStart(o.file); o.twin != nil {
			file = o.twin
		}
	}
	if file == nil {
		return nil
	}
	return &outputFile{o, file}
}

// reopenFromStart opens a disk or an empty file again, for reading too. It returns
// nil if it cannot, or if a write to file would not go to offset 0.
func reopenFromStart(file *os.File) *os.File {
	info, err := file.Stat()
	if err != nil || !isDisk(info) && (!info.Mode().IsRegular() || info.Size() > 0 || !isOrdinary(file)) {
		return nil
	}
	if at, err := file.Seek(0, io.SeekCurrent); err != nil || at != 0 {
		return nil
	}
	return reopen(file)
}

// allowsAnyOrder tries a scratch file beside path. A mount of cloud storage may take
// writes only in order, and give up a file at the first that is not.
func allowsAnyOrder(path string) bool {
	d, err := newDraft(path+".probe", 0o600, false)
	if err != nil {
		return false
	}
	defer d.close()
	return isOrdinary(d.file) || takesAnyOrder(d.file)
}

// A syncFile is a File that can be made durable.
type syncFile interface {
	File
	Sync() error
}

func takesAnyOrder(file syncFile) bool {
	// These fill no page, so that the kernel cannot answer from its cache alone.
	mark, offsets := []byte("unimod"), []int64{0, 2 * sectorSize, sectorSize}
	for _, at := range offsets {
		if _, err := file.WriteAt(mark, at); err != nil {
			return false
		}
		if err := file.Sync(); err != nil && !cannotSync(err) {
			return false
		}
	}
	for _, at := range offsets {
		got := make([]byte, len(mark))
		if n, _ := file.ReadAt(got, at); !bytes.Equal(got[:n], mark) { // the bytes decide
			return false
		}
	}
	return true
}

// An outputFile words the errors of an output's File, and counts its progress.
type outputFile struct {
	out  *Output
	file File
}

// readBack is the progress of an output's second pass.
type readBack struct{ done, total atomic.Int64 }

func (f *outputFile) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.file.WriteAt(p, offset)
	f.out.wrote(offset, n)
	if err != nil {
		err = fileError("write", f.out.Name, err)
	}
	return n, err
}

func (f *outputFile) ReadAt(p []byte, offset int64) (int, error) {
	f.out.readBack.total.CompareAndSwap(0, f.out.written)
	n, err := f.file.ReadAt(p, offset)
	f.out.readBack.done.Add(int64(n))
	if err != nil && !errors.Is(err, io.EOF) {
		err = fileError("read", f.out.Name, err)
	}
	return n, err
}

// closeTwin leaves the position that a shell shares with us after what was written.
func (o *Output) closeTwin() error {
	if o.twin == nil {
		return nil
	}
	_, err := o.file.Seek(o.written, io.SeekStart)
	return errors.Join(closeFile(o.twin), err)
}

// createReadable creates a file that can be read back, if its file system has such.
func createReadable(name string, perm fs.FileMode) (*os.File, error) {
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, perm)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return file, err
	}
	_ = os.Remove(name) // it may have been made before the refusal
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
}
