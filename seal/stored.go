package seal

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/unimod-go/unimod/container"
)

// maxBuffered is the largest age file that is held in memory to be read in any order.
const maxBuffered = 64 << 20

// A storedFile is an age file as it is stored, perhaps armored, in or out of a container.
type storedFile struct {
	box     *container.ReaderAt // nil for a plain age file
	at      io.ReaderAt         // nil if it can be read only in order
	size    int64
	endLost bool // size is a lower bound

	head *Reader // reads it in order, from its start
}

func (s Set) openStored(ctx context.Context) (*storedFile, error) {
	src, inputs, err := s.sniff(ctx)
	if err != nil {
		return nil, err
	}
	f := new(storedFile)
	if src == nil {
		if f.box, err = inputs.NewReaderAt(ctx); err != nil {
			return nil, asDamage(err)
		}
		f.at, f.size, f.endLost = f.box, f.box.Size(), f.box.Report().EndLost
	} else if section := rest(src); section != nil {
		f.at, f.size = section, section.Size()
	}
	if f.at != nil {
		src = io.NewSectionReader(f.at, 0, math.MaxInt64)
	}
	f.head = &Reader{input: &source{ctx: ctx, src: src}}
	return f, nil
}

// rest returns what is left of src, or nil if that cannot be read in any order.
func rest(src io.Reader) *io.SectionReader {
	file, ok := src.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, startErr := file.Seek(0, io.SeekCurrent)
	end, endErr := file.Seek(0, io.SeekEnd)
	if _, err := file.Seek(start, io.SeekStart); errors.Join(startErr, endErr, err) != nil {
		return nil
	}
	return io.NewSectionReader(file, start, end-start)
}

// inOrder reports whether the chunks after the header that head has read can be
// reached only through head.
func (f *storedFile) inOrder(head *Reader) bool { return f.at == nil || head.armored }

// buffer reads the chunks into memory.
func (f *storedFile) buffer(head *Reader) error {
	chunks, err := io.ReadAll(io.LimitReader(head.chunks, maxBuffered+1))
	if len(chunks) > maxBuffered {
		return fmt.Errorf("an age file that is armored, or comes from a pipe, can be read in ranges only up to %d MiB: %w",
			maxBuffered>>20, errors.ErrUnsupported)
	}
	// What is damaged shows as a chunk that is cut short or fails.
	if cause := head.input.failure(); err != nil && cause != nil && !isContainerDamage(cause) {
		return cause
	}
	f.at, f.size, f.endLost = bytes.NewReader(chunks), int64(len(chunks)), false
	return nil
}

func (f *storedFile) report() *container.Report {
	if f.box == nil {
		return nil
	}
	return new(f.box.Report())
}

func (f *storedFile) close() error {
	if f.box == nil {
		return nil
	}
	return f.box.Close()
}

// plaintextSize returns how much plaintext so many bytes of chunks hold.
func plaintextSize(sealed int64) int64 {
	sealed = max(sealed, 0)
	return sealed/sealedSize*chunkSize + max(sealed%sealedSize-tagSize, 0)
}
