package wire

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"strings"

	"github.com/unimod-go/unimod/internal/textfile"
)

const (
	// BinaryHeaderBytes is the size of a binary header, without a custom alphabet.
	BinaryHeaderBytes = copies * (headerSize + crcSize)
	// headerReach is how far into the input a binary header is looked for.
	headerReach = 256
	// trailerReach is how far past its place a trailer is looked for.
	trailerReach = 8192
)

func findHeader(head []byte) record {
	return findRecord(head[:min(len(head), headerReach)], magic, headerSize, nil, 0)
}

// noisyHeader reports whether head has two copies of the magic at their true
// distance, give or take some flipped bits. A conversion to text is told from
// noise by its consistency: it moves the copies apart or together, or else
// changes them all alike.
func noisyHeader(head []byte) bool {
	const (
		step      = headerSize + crcSize
		mostFlips = 10 // of 64; other data differs in about 32
	)
	want := binary.LittleEndian.Uint64([]byte(magic))
	at := func(off int) (mark uint64, near bool) {
		if off+len(magic) > len(head) {
			return 0, false
		}
		mark = binary.LittleEndian.Uint64(head[off:])
		return mark, bits.OnesCount64(mark^want) <= mostFlips
	}
	for off := range min(len(head), headerReach) {
		first, near := at(off)
		for i := 1; near && i < copies; i++ {
			if other, near := at(off + i*step); near && (other != first || other == want) {
				return true
			}
		}
	}
	return false
}

// reencoded reports whether the copies of the magic have kept their letters,
// but none is whole and in its place, and noise does not explain that.
func reencoded(head []byte) bool {
	head = head[:min(len(head), 2*headerReach)]
	for i := range copies {
		if bytes.HasPrefix(head[min(i*(headerSize+crcSize), len(head)):], []byte(magic)) {
			return false
		}
	}
	text := textfile.Decode(head)
	first := strings.Index(text, magic[1:4])
	return 0 <= first && first <= 6 && strings.Count(text, magic[1:4]) >= 2 && !noisyHeader(head)
}

// HasTrailer reports whether data holds a trailer of the binary form.
func HasTrailer(data []byte) bool {
	return findRecord(data, trailerMark, trailerSize, nil, 0).found()
}

func (r *Reader) openBinary(src *bufio.Reader, rec record) error {
	h, customSize, err := parseHeader(rec.body)
	if err != nil {
		return err
	}
	r.binary.src, r.HeaderRepaired = src, !rec.intact || rec.start != 0
	discard(src, rec.end())
	if customSize > 0 {
		const reach = 16
		buf, err := peek(src, recordSize(customSize)+reach)
		if err != nil {
			return err
		}
		rec = record{}
		for i := 0; i <= 2*reach && !rec.found(); i++ {
			rec = recordAt(buf, (i+1)/2*(1-i%2*2), customSize) // at 0, −1, 1, −2, 2…
		}
		if !rec.found() {
			return fmt.Errorf("%w: its alphabet is lost or truncated", ErrNoHeader)
		}
		if h.Alphabet, err = Custom(string(rec.body)); err != nil {
			return fmt.Errorf("%w: %w", ErrNotMessage, err)
		}
		r.HeaderRepaired = r.HeaderRepaired || !rec.intact || rec.start != 0
		discard(src, rec.end())
	}
	r.Header = h
	return nil
}

type binaryReader struct {
	src      *bufio.Reader
	length   int64  // of the plaintext before the next group, in units
	previous []byte // the last trailer, of which a stray copy may yet follow
}

func (r *binaryReader) next(h Header) (Frame, error) {
	full, closing := GroupBlocks*h.BlockSize(), recordSize(trailerSize)
	window := full + closing + trailerReach
	if r.src.Size() < 2*window {
		r.src = bufio.NewReaderSize(r.src, 4*window)
	}
	buf, err := peek(r.src, window)
	if err != nil {
		return Frame{}, err
	}
	r.length += int64(GroupBlocks * h.PerBlock())
	if rec := findRecord(buf, trailerMark, trailerSize, r.previous, full); rec.found() {
		t := parseTrailer(rec.body)
		// With this group's trailer destroyed, that of a short next group may be in reach.
		if t != nil && (t.Length <= r.length || rec.start < full+closing) {
			r.length, r.previous = t.Length, append(r.previous[:0], rec.body...)
			discard(r.src, min(rec.end(), len(buf)))
			return Frame{Data: buf[:max(rec.start, 0)], Trailer: t, Repaired: !rec.intact}, nil
		}
	}
	discard(r.src, min(full+closing, len(buf)))
	return Frame{Data: buf[:min(full, len(buf))], EOF: len(buf) <= full+closing}, nil
}

func (r *binaryReader) rest() (something, message bool, err error) {
	for {
		buf, err := peek(r.src, r.src.Size())
		if err != nil {
			return false, false, err
		}
		if bytes.Contains(buf, []byte(magic)) || findRecord(buf, trailerMark, trailerSize, r.previous, 0).found() {
			return true, true, nil
		}
		if something = something || len(buf) > 0; len(buf) < r.src.Size() {
			return something, false, nil
		}
		discard(r.src, len(buf)-recordSize(trailerSize))
	}
}
