// Package scratch gives a reader room on disk for what does not fit in memory.
//
// The file has no name, so it cannot outlive the process. It is encrypted under a
// key that is never stored, because a container may hold content that is not.
package scratch

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"sync"
)

// ErrNoRoom reports that the temporary file cannot be made, or cannot grow.
var ErrNoRoom = errors.New("no room for a temporary file")

// A File is made at its first write. It takes at most half of the space that was
// free then. Calls of Read and Write may overlap. The zero value is ready.
type File struct {
	file    *os.File
	cipher  cipher.Block
	limit   int64
	opening sync.Mutex
}

// Room returns the size that the file may reach.
func (f *File) Room() int64 {
	if f.file != nil {
		return f.limit
	}
	return freeSpace(os.TempDir()) / 2
}

func (f *File) open() (err error) {
	f.opening.Lock()
	defer f.opening.Unlock()
	if f.file != nil {
		return nil
	}
	var key [16]byte
	_, _ = rand.Read(key[:]) // it never fails
	if f.cipher, err = aes.NewCipher(key[:]); err != nil {
		return err
	}
	f.limit = f.Room()
	f.file, err = unnamed(os.TempDir())
	return err
}

// stream returns the key stream of the given use of the file, from byte at on.
func (f *File) stream(at int64, use uint64) cipher.Stream {
	var counter, skipped [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[:], use)
	binary.BigEndian.PutUint64(counter[8:], uint64(at/aes.BlockSize))
	s := cipher.NewCTR(f.cipher, counter[:])
	s.XORKeyStream(skipped[:], skipped[:at%aes.BlockSize])
	return s
}

// Write puts p at the given offset. It encrypts into room, which is as long as p and
// may be p itself. Each write to the same bytes must have its own use.
func (f *File) Write(p, room []byte, at int64, use uint64) error {
	err := f.open()
	if err == nil && at+int64(len(p)) > f.limit {
		err = fmt.Errorf("it would take more than half of the free space in %s", os.TempDir())
	}
	if err == nil {
		f.stream(at, use).XORKeyStream(room, p)
		_, err = f.file.WriteAt(room, at)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNoRoom, err)
	}
	return nil
}

// Read fills p with bytes that were written with the same use.
func (f *File) Read(p []byte, at int64, use uint64) error {
	if _, err := f.file.ReadAt(p, at); err != nil {
		return fmt.Errorf("reading the temporary file: %w", err)
	}
	f.stream(at, use).XORKeyStream(p, p)
	return nil
}

// Discard gives the room back, and leaves f as new.
func (f *File) Discard() {
	if f.file != nil {
		_ = f.file.Close() // nothing in it is wanted
	}
	*f = File{}
}
