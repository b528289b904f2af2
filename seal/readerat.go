package seal

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"filippo.io/age"
)

// A ReaderAt decrypts any range of a file, and reads only the chunks that hold it.
// Every byte that it returns is authentic, and so is an [io.EOF]. It says nothing of
// the rest of the file, which may be damaged or gone. It is safe for concurrent use.
type ReaderAt struct {
	ctx   context.Context
	file  *storedFile
	start int64 // of the first chunk in file

	mu     sync.Mutex
	opener *opener // nil after Close
	sealed []byte
	plain  bytes.Buffer // the latest chunks
	offset int64        // of plain
}

// NewReaderAt opens the inputs with the first of the identities that fits, and fails
// as [NewReader] does. The caller must call [ReaderAt.Close].
//
// A container that cannot seek is first read into a temporary file. An age file that
// is armored, or is plain and has no ReadAt and Seek, is read into memory; over 64 MiB
// it is refused with [errors.ErrUnsupported].
func (s Set) NewReaderAt(ctx context.Context, identities ...age.Identity) (*ReaderAt, error) {
	file, err := s.openStored(ctx)
	if err != nil {
		return nil, err
	}
	head := file.head
	if err = head.openHeader(false, identities); isContainerDamage(err) && s.canSeek() {
		// The header has copies further on, which salvage looks for.
		if head, err = s.NewSalvageReader(ctx, identities...); err == nil {
			defer func() { _ = head.Close() }() // it was only read
		}
	}
	r := &ReaderAt{ctx: ctx, file: file}
	if err == nil && file.inOrder(head) {
		err = file.buffer(head)
	} else if err == nil {
		r.start = head.start
	}
	if err != nil {
		_ = file.close() // err says more
		return nil, err
	}
	r.opener = &opener{payload: payload{aead: head.opener.aead}, dst: &r.plain}
	return r, nil
}

// canSeek reports whether the inputs can be read a second time.
func (s Set) canSeek() bool {
	for _, in := range s.Inputs {
		if seeker, ok := in.Reader.(io.Seeker); !ok {
			return false
		} else if _, err := seeker.Seek(0, io.SeekCurrent); err != nil {
			return false
		}
	}
	return true
}

// Size returns the length of the plaintext, going by the length of the age file. Only
// reading the last byte authenticates it. If [Report.EndLost] is set, there may be more.
func (r *ReaderAt) Size() int64 { return plaintextSize(r.file.size - r.start) }

// Report describes the container as [container.ReaderAt.Report] does.
func (r *ReaderAt) Report() Report {
	return Report{Container: r.file.report(), Size: r.Size(), EndLost: r.file.endLost}
}

// ReadAt implements [io.ReaderAt]. At a chunk that is lost or altered it stops with a
// [*DamageError].
func (r *ReaderAt) ReadAt(p []byte, offset int64) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.opener == nil:
		return 0, errClosed
	case offset < 0:
		return 0, errors.New("seal: negative offset")
	}
	for n < len(p) {
		at := offset + int64(n)
		if r.held(at) == nil {
			if err := r.fill(at, len(p)-n); r.held(at) == nil {
				return n, err
			}
		}
		n += copy(p[n:], r.held(at))
	}
	return n, nil
}

// held returns the plaintext at hand from an offset on, or nil.
func (r *ReaderAt) held(offset int64) []byte {
	if offset -= r.offset; offset >= 0 && offset < int64(r.plain.Len()) {
		return r.plain.Bytes()[offset:]
	}
	return nil
}

// fill opens the first chunks of a range, or for a range past the end the last chunk.
// It returns what follows them, which is nil only if that is more chunks.
func (r *ReaderAt) fill(offset int64, length int) error {
	r.plain.Reset()
	if err := r.ctx.Err(); err != nil {
		return err
	}
	first := min(offset/chunkSize, math.MaxInt64/2/sealedSize)
	if !r.file.endLost {
		first = min(first, max(r.file.size-r.start-1, 0)/sealedSize)
	}
	chunks := (int(offset%chunkSize) + min(length, (maxBatch-1)*chunkSize) + chunkSize - 1) / chunkSize
	from := r.start + first*sealedSize
	r.sealed = slices.Grow(r.sealed[:0], chunks*sealedSize)[:chunks*sealedSize]
	n, readErr := r.file.at.ReadAt(r.sealed, from)

	o := r.opener
	r.offset = first * chunkSize
	o.index, o.size, o.partial, o.ended, o.trailing = uint64(first), r.offset, o.partial[:0], false, false
	_, err := o.Write(r.sealed[:n])
	if err == nil {
		err = o.flush()
	}
	more := from+int64(n) < r.file.size
	switch {
	case readErr != nil && readErr != io.EOF && !o.ended:
		return asDamage(readErr)
	case err != nil:
		return err
	case o.ended && more:
		return &DamageError{errTrailing}
	case o.ended:
		return io.EOF
	case o.size > offset && (more || r.file.endLost):
		return nil
	}
	return &DamageError{fmt.Errorf("the age file is truncated after %d bytes of plaintext", o.size)}
}

// Close frees the temporary files. It does not close the inputs.
func (r *ReaderAt) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.opener == nil {
		return nil
	}
	r.opener, r.sealed, r.plain = nil, nil, bytes.Buffer{}
	return r.file.close()
}
