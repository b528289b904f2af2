package seal

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/unimod-go/unimod/container"
)

// The payload of an age file (https://c2sp.org/age, "Payload") is a nonce and
// then chunks that are sealed one by one.
const (
	nonceSize  = 16
	chunkSize  = 64 << 10
	tagSize    = chacha20poly1305.Overhead
	sealedSize = chunkSize + tagSize
)

// An opener authenticates and decrypts the chunks that are written to it.
//
// age's own reader cannot go on after a bad chunk, and it allocates each chunk
// and copies it three times. This one opens chunks where the container left
// them. Tests hold it to age's reader and to the C2SP vectors.
type opener struct {
	aead    cipher.AEAD
	dst     io.Writer
	salvage bool

	partial []byte // the start of a chunk that was split between writes
	plain   []byte
	nonce   [chacha20poly1305.NonceSize]byte
	index   uint64 // of the next chunk

	ended    bool // the chunk marked as last has been authenticated
	trailing bool // and something came after it
	size     int64
	lost     []container.Range
}

func newOpener(fileKey, nonce []byte, salvage bool) (*opener, error) {
	key, err := hkdf.Key(sha256.New, fileKey, nonce, "payload", chacha20poly1305.KeySize)
	if err != nil {
		return nil, err
	}
	aead, err := chacha20poly1305.New(key)
	return &opener{aead: aead, salvage: salvage}, err
}

var errTrailing = errors.New("there is more data after the end of the age file")

func (o *opener) Write(p []byte) (int, error) {
	total := len(p)
	for len(p) > 0 {
		if o.ended {
			o.trailing = true
			if o.salvage {
				break
			}
			return total - len(p), &DamageError{errTrailing}
		}
		n := min(len(p), sealedSize-len(o.partial))
		sealed := p[:n]
		if p = p[n:]; n < sealedSize {
			if o.partial = append(o.partial, sealed...); len(o.partial) < sealedSize {
				break
			}
			sealed, o.partial = o.partial, o.partial[:0]
		}
		if err := o.chunk(sealed); err != nil {
			return total - len(p), err
		}
	}
	return total, nil
}

// flush opens what is left at the end of the input: the last chunk, if it is short.
func (o *opener) flush() error {
	if len(o.partial) == 0 {
		return nil
	}
	return o.chunk(o.partial)
}

// chunk passes on the plaintext of one chunk, or in salvage zeros for a bad one.
func (o *opener) chunk(sealed []byte) error {
	size := max(len(sealed)-tagSize, 0)
	if cap(o.plain) < size {
		o.plain = make([]byte, size)
	}
	plain := o.plain[:size]

	// Only the last chunk may be short, and only the chunk of an empty file empty.
	ok := size == chunkSize && o.open(plain, sealed, false)
	if !ok && (size > 0 || o.index == 0) {
		ok = o.open(plain, sealed, true)
		o.ended = ok
	}
	if !ok {
		if !o.salvage {
			return &DamageError{fmt.Errorf("the age file is damaged, truncated or altered: the chunk at byte %d of the plaintext fails authentication", o.size)}
		}
		clear(plain)
		o.lose(int64(size))
	}
	o.index++
	n, err := o.dst.Write(plain)
	o.size += int64(n)
	if err == nil && n < size {
		err = io.ErrShortWrite
	}
	return err
}

// open decrypts into plain. The nonce is an 11-byte counter and a last-chunk flag.
func (o *opener) open(plain, sealed []byte, last bool) bool {
	binary.BigEndian.PutUint64(o.nonce[3:], o.index)
	o.nonce[11] = 0
	if last {
		o.nonce[11] = 1
	}
	_, err := o.aead.Open(plain[:0], o.nonce[:], sealed, nil)
	return err == nil
}

func (o *opener) lose(n int64) {
	if o.lostAtEnd() {
		o.lost[len(o.lost)-1].Length += n
	} else if n > 0 {
		o.lost = append(o.lost, container.Range{Offset: o.size, Length: n})
	}
}

// lostAtEnd reports whether the plaintext so far ends in a lost range.
func (o *opener) lostAtEnd() bool {
	if len(o.lost) == 0 {
		return false
	}
	last := o.lost[len(o.lost)-1]
	return last.Offset+last.Length == o.size
}
