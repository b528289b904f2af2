package seal

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/unimod-go/unimod/container"
)

// An opener authenticates and decrypts the chunks that are written to it.
//
// age's own reader cannot go on after a bad chunk, uses one core, and allocates
// each chunk and copies it three times. This one opens chunks where the
// container left them. Tests hold it to age's reader and to the C2SP vectors.
type opener struct {
	payload
	dst     io.Writer
	salvage bool
	opened  [maxBatch]bool

	ended    bool  // the chunk marked as last has been authenticated
	padding  int64 // zeros that came after it
	trailing bool  // something else did
	size     int64
	lost     []container.Range
}

func newOpener(fileKey, nonce []byte, salvage bool) (*opener, error) {
	o := &opener{salvage: salvage}
	return o, o.setKey(fileKey, nonce)
}

var errTrailing = errors.New("there is more data after the end of the age file")

func (o *opener) Write(p []byte) (int, error) {
	return o.cut(p, sealedSize, 0, o.openBatch)
}

// flush opens what is left at the end of the input: the last chunk, if it is short.
func (o *opener) flush() error {
	if len(o.partial) == 0 {
		return nil
	}
	return o.openBatch([][]byte{o.partial})
}

// openBatch passes on the plaintext of the chunks, up to the first that is bad.
func (o *opener) openBatch(batch [][]byte) error {
	out := o.room((len(batch)-1)*chunkSize + max(len(batch[len(batch)-1])-tagSize, 0))
	if !o.ended {
		share(len(batch), func(i int) {
			o.opened[i] = len(batch[i]) == sealedSize && o.open(out, i, batch[i], false)
		})
	}
	var damage error
	end := 0
	for i := 0; i < len(batch) && damage == nil; i++ {
		switch {
		case o.ended:
			damage = o.afterEnd(batch[i])
		case o.opened[i]:
			end += chunkSize
		default:
			var n int
			n, damage = o.lastOrLost(out, i, batch[i])
			end += n
		}
	}
	n, err := writeAll(o.dst, out[:end])
	o.size += int64(n)
	if err == nil && damage != nil {
		return &DamageError{damage}
	}
	return err
}

// open decrypts chunk i of the batch into its place in out.
func (o *opener) open(out []byte, i int, sealed []byte, last bool) bool {
	// Only the chunk of an empty file may be empty.
	if len(sealed) <= tagSize && o.index+uint64(i) > 0 {
		return false
	}
	_, err := o.aead.Open(out[i*chunkSize:][:0], o.nonce(i, last), sealed, nil)
	return err == nil
}

// lastOrLost deals with chunk i of the batch, which is no sound inner chunk. It
// returns how much of out it has filled: in salvage, with zeros for a bad one.
func (o *opener) lastOrLost(out []byte, i int, sealed []byte) (int, error) {
	if o.ended = o.open(out, i, sealed, true); o.ended {
		return len(sealed) - tagSize, nil
	}
	// Zeros at the end may be padding, but for a few that belong to the tag.
	zerosAt := len(bytes.TrimRight(sealed, "\x00"))
	for end := zerosAt; end < min(zerosAt+tagSize, len(sealed)); end++ {
		if o.ended = o.open(out, i, sealed[:end], true); o.ended {
			if err := o.afterEnd(sealed[end:]); err != nil {
				return 0, err
			}
			return end - tagSize, nil
		}
	}
	offset, size := o.size+int64(i*chunkSize), max(len(sealed)-tagSize, 0)
	if !o.salvage {
		return 0, fmt.Errorf("the age file is damaged, truncated or altered: the chunk at byte %d of the plaintext fails authentication", offset)
	}
	clear(out[i*chunkSize:][:size])
	if o.lostUpTo(offset) {
		o.lost[len(o.lost)-1].Length += int64(size)
	} else if size > 0 {
		o.lost = append(o.lost, container.Range{Offset: offset, Length: int64(size)})
	}
	return size, nil
}

// afterEnd notes bytes that follow the last chunk. Only salvage goes on.
func (o *opener) afterEnd(extra []byte) error {
	damage := ErrPadded
	if o.trailing = o.trailing || bytes.Count(extra, []byte{0}) < len(extra); o.trailing {
		o.padding, damage = 0, errTrailing
	} else {
		o.padding += int64(len(extra))
	}
	if o.salvage {
		return nil
	}
	return damage
}

// lostUpTo reports whether a lost range ends at offset.
func (o *opener) lostUpTo(offset int64) bool {
	if len(o.lost) == 0 {
		return false
	}
	last := o.lost[len(o.lost)-1]
	return last.Offset+last.Length == offset
}
