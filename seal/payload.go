package seal

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/crypto/chacha20poly1305"
)

// The payload of an age file (https://c2sp.org/age, "Payload") is a nonce and
// then chunks that are sealed one by one.
const (
	nonceSize  = 16
	chunkSize  = 64 << 10
	tagSize    = chacha20poly1305.Overhead
	sealedSize = chunkSize + tagSize
)

const (
	// maxBatch is the most chunks that are worked on at once. It bounds memory.
	maxBatch = 32
	// readBatch is the number of chunks to ask a source for.
	readBatch = 16
)

// A payload is what sealing and opening share: the key, and the cutting of a
// stream into batches of chunks.
//
// A chunk's nonce is its index, so a batch is shared among the cores. It holds
// only what has already arrived, and its goroutines end with it.
type payload struct {
	aead  cipher.AEAD
	index uint64 // of the first chunk of the batch

	partial []byte // the input that is not yet in a batch
	batch   [maxBatch][]byte
	nonces  [maxBatch][chacha20poly1305.NonceSize]byte
	out     []byte
}

func (p *payload) setKey(fileKey, nonce []byte) error {
	key, err := hkdf.Key(sha256.New, fileKey, nonce, "payload", chacha20poly1305.KeySize)
	if err != nil {
		return err
	}
	defer clear(key)
	p.aead, err = chacha20poly1305.New(key)
	return err
}

// nonce returns that of chunk i of the batch: an 11-byte counter and a flag.
func (p *payload) nonce(i int, last bool) []byte {
	nonce := p.nonces[i][:]
	binary.BigEndian.PutUint64(nonce[3:], p.index+uint64(i))
	nonce[11] = 0
	if last {
		nonce[11] = 1
	}
	return nonce
}

// cut passes to work the chunks of the given size that data completes, each once
// another ahead bytes have followed it. Only a chunk that is split between two
// calls is copied. It returns the bytes of data that were dealt with.
func (p *payload) cut(data []byte, size, ahead int, work func(batch [][]byte) error) (int, error) {
	rest := data
	for len(p.partial)+len(rest) >= size+ahead {
		done, batch := len(data)-len(rest), p.batch[:0]
		if len(p.partial) > 0 {
			n := size - len(p.partial)
			whole := append(p.partial, rest[:n]...)
			batch, p.partial, rest = append(batch, whole), whole[:0], rest[n:]
		}
		for len(rest) >= size+ahead && len(batch) < maxBatch {
			batch, rest = append(batch, rest[:size]), rest[size:]
		}
		err := work(batch)
		p.index += uint64(len(batch))
		clear(batch) // the caller's memory is not kept
		if err != nil {
			return done, err
		}
	}
	p.partial = append(p.partial, rest...)
	return len(data), nil
}

// room returns n bytes for the result of a batch.
func (p *payload) room(n int) []byte {
	if cap(p.out) < n {
		p.out = make([]byte, max(n, min(2*cap(p.out), maxBatch*sealedSize)))
	}
	return p.out[:n]
}

// share calls do for each chunk from 0 to n-1, on as many cores as pays. The
// caller works too, so busy cores delay nothing.
func share(n int, do func(i int)) {
	const least = 2 // chunks that are worth waking a core for
	var next atomic.Int32
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	var helpers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), n/least) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
}

// A readBuffer is for reading chunks. It grows only when a read has filled it,
// so a small input costs little.
type readBuffer struct {
	buf  []byte
	full bool
}

// read reads once from src, up to readBatch chunks of the given size.
func (b *readBuffer) read(src io.Reader, size int) ([]byte, error) {
	if b.buf == nil {
		b.buf = make([]byte, size)
	} else if b.full && len(b.buf) < readBatch*size {
		b.buf = make([]byte, min(4*len(b.buf), readBatch*size))
	}
	n, err := src.Read(b.buf)
	b.full = n == len(b.buf)
	return b.buf[:n], err
}

// writeAll writes p, and never fails with a bare io.EOF, which a closed SSH
// channel returns and a reader's caller would take for success.
func writeAll(dst io.Writer, p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	n, err := dst.Write(p)
	switch {
	case err == io.EOF: //nolint:errorlint // a wrapped EOF already counts as a failure
		err = fmt.Errorf("%w: %w", io.ErrShortWrite, err)
	case err == nil && n < len(p):
		err = io.ErrShortWrite
	}
	return n, err
}
