package seal

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/unimod-go/unimod/internal/header"
)

// An input that starts like an age file may be a container whose start was
// overwritten by one. The container's pages give it away: each starts with a
// mark, which ciphertext holds by chance once in 2⁶⁴ places.
const (
	// lookAhead is how much of such an input is searched whole. For a stream
	// it is all that can be, and waits in memory.
	lookAhead = 1 << 20
	// probeSize is how much is searched at each later place: eight pages, so
	// that flipped bits will not have hit every mark.
	probeSize = 32 << 10
)

func hasPages(data []byte) bool { return bytes.Contains(data, []byte(header.Mark)) }

// isPlainAge reports whether src is an age file in no container, and returns a
// reader of all of it. If src can seek, that is src itself, at its position.
func isPlainAge(ctx context.Context, src io.Reader) (bool, io.Reader, error) {
	file, canSeek := src.(io.ReadSeeker)
	var start int64
	if canSeek {
		var err error
		start, err = file.Seek(0, io.SeekCurrent)
		canSeek = err == nil
	}
	head, readErr := readMore(nil, src, sniffSize)
	plain := formOf(head) != notAge
	if plain && readErr == nil {
		head, readErr = readMore(head, src, lookAhead)
	}
	plain = plain && !hasPages(head)
	if !canSeek {
		if src = replay(head, readErr, src); plain {
			src = &pageWatcher{src: src}
		}
		return plain, src, ctx.Err()
	}
	// A read error will be met again, by a reader that may step over it.
	if plain && !errors.Is(readErr, io.EOF) {
		plain = !probePages(ctx, file, start)
	}
	if _, err := file.Seek(start, io.SeekStart); err != nil {
		return false, nil, err
	}
	return plain, src, ctx.Err()
}

// probePages looks for pages beyond the head of a file.
//
// A container that can be recovered is at least twice as long as its lost start,
// though it may be a small part of a disk. So each probe lies a sixth further on
// than the last, and several hit it. Pages in the last quarter alone are remains,
// beyond recovery, and the age file is the better thing to read.
func probePages(ctx context.Context, file io.ReadSeeker, start int64) bool {
	end, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return false
	}
	probe := make([]byte, 0, probeSize)
	for at := int64(lookAhead); at < (end-start)/4*3 && ctx.Err() == nil; at += at / 6 {
		if _, err := file.Seek(start+at, io.SeekStart); err != nil {
			return false
		}
		if data, _ := readMore(probe, file, probeSize); hasPages(data) {
			return true
		}
	}
	return false
}

var errOverwritten = errors.New("this is a container whose start was overwritten by an age file, and any plaintext so far is that other file's: " +
	"read it from a file and not from a pipe, or repair it first")

// A pageWatcher reads a stream that was taken for a plain age file. If pages come
// after all, it is too late to go back, but the failure can name its cause.
type pageWatcher struct {
	src   io.Reader
	found bool
	ended bool
}

func (w *pageWatcher) Read(p []byte) (int, error) {
	n, err := w.src.Read(p)
	w.found = w.found || hasPages(p[:n])
	w.ended = err != nil
	return n, err
}

// foundPages reports whether pages have come, or come next.
func (w *pageWatcher) foundPages() bool {
	if !w.found && !w.ended {
		_, _ = readMore(nil, w, probeSize) // the caller has failed already
	}
	return w.found
}
