package page

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"

	"github.com/zeebo/xxh3"

	"github.com/unimod-go/unimod/internal/wordcode"
)

// Version is the format version that this package reads and writes.
const Version = 1

// ErrVersion reports a header of a later format.
var ErrVersion = errors.New("the container needs a later release of unimod")

// mark opens every page. Like PNG's, it shows what a text-mode transfer did.
const mark = "\x89UMD\r\n\x1a\n"

// A header is the mark, two blocks of the word code that hold the fields, and a
// hash of the fields. Mark and hash are read with a tolerance.
const (
	fieldsSize = 24
	blocksAt   = len(mark)
	hashAt     = HeaderSize - 8
	markSlack  = 8  // wrong bits; noise comes this near once in 4·10⁹ places
	hashSlack  = 10 // wrong bits; a wrong hash comes this near once in 10⁸
)

const (
	flagCompact = 1 << iota
	flagLast
)

// fieldPad is XORed into the fields, so that their many zeros make no zero rows.
const fieldPad = "unimodular page header.."

var le = binary.LittleEndian

func (s Segment) fields(page int) (f [fieldsSize]byte) {
	f[0] = Version
	if s.Compact {
		f[1] |= flagCompact
	}
	if s.Last {
		f[1] |= flagLast
	}
	f[2], f[3] = byte(s.Data), byte(s.Parity)
	le.PutUint32(f[4:], uint32(s.Length))
	le.PutUint64(f[8:], uint64(s.Offset)|uint64(page)<<48)
	le.PutUint64(f[16:], s.ID)
	return f
}

// Seed ties the segment's checksums to everything that its headers say.
func (s Segment) Seed() uint64 {
	f := s.fields(0)
	return xxh3.Hash(f[:])
}

// PutHeader writes the header of the given page to the start of dst.
func (s Segment) PutHeader(dst []byte, page int) {
	f := s.fields(page)
	putFields((*[HeaderSize]byte)(dst), &f)
}

func putFields(h *[HeaderSize]byte, f *[fieldsSize]byte) {
	copy(h[:], mark)
	word := func(i int) uint32 { return le.Uint32(f[4*i:]) ^ le.Uint32([]byte(fieldPad[4*i:])) }
	for i := range 2 {
		b := wordcode.Standard().Encode(wordcode.Pack(word(3*i), word(3*i+1), word(3*i+2)))
		for w := range b {
			le.PutUint32(h[blocksAt+4*(i*wordcode.Words+w):], b[w])
		}
	}
	le.PutUint64(h[hashAt:], xxh3.Hash(f[:]))
}

// markDistance counts the bits in which b's first eight bytes differ from the mark.
func markDistance(b []byte) int { return bits.OnesCount64(le.Uint64(b) ^ le.Uint64([]byte(mark))) }

// parseFields checks the fields of a header against the format and its limits.
func parseFields(f *[fieldsSize]byte) (s Segment, page int, err error) {
	if f[0] != Version || f[1]&^(flagCompact|flagLast) != 0 {
		return s, 0, fmt.Errorf("%w: it has format version %d with flags %#x", ErrVersion, f[0], f[1])
	}
	place := le.Uint64(f[8:])
	s = Segment{
		ID: le.Uint64(f[16:]), Offset: int64(place & maxOffset), Length: int(le.Uint32(f[4:])),
		Data: int(f[2]), Parity: int(f[3]), Compact: f[1]&flagCompact != 0, Last: f[1]&flagLast != 0,
	}
	page = int(place >> 48)
	if err = s.Validate(); err == nil && page >= s.Pages() {
		err = fmt.Errorf("page %d lies outside its segment", page)
	}
	if err != nil {
		err = fmt.Errorf("%w: %w", ErrNotContainer, err)
	}
	return s, page, err
}

// A headerReader decodes headers. Corrections cost thousands of times more than
// checks, so it rations them by the bytes read, whatever the input holds.
type headerReader struct {
	decoder     *wordcode.Decoder
	corrections int64
	block       wordcode.Block
	fields      [fieldsSize]byte

	// The last segment parsed, since thousands of pages in a row share one.
	segment   Segment
	pages     int
	firstPage [fieldsSize]byte // the fields of its page 0
}

// parse sets r.segment from the header that was just read, and returns its page.
func (r *headerReader) parse() (page int, err error) {
	const pageAt = 14
	f := &r.fields
	page = int(le.Uint16(f[pageAt:]))
	if page < r.pages && string(f[:pageAt]) == string(r.firstPage[:pageAt]) && le.Uint64(f[pageAt+2:]) == r.segment.ID {
		return page, nil
	}
	s, page, err := parseFields(f)
	if err == nil {
		r.segment, r.pages, r.firstPage = s, s.Pages(), s.fields(0)
	}
	return page, err
}

// read decodes into r.fields the header at the start of h, which lies at the
// given offset. exact says that not a bit of it was wrong.
func (r *headerReader) read(h []byte, offset int64) (exact, ok bool) {
	exact = markDistance(h) == 0
	for i := range 2 {
		for w := range r.block {
			r.block[w] = le.Uint32(h[blocksAt+4*(i*wordcode.Words+w):])
		}
		p, ok := wordcode.Standard().Check(&r.block)
		if !ok {
			exact = false
			if p, ok = r.correct(offset); !ok {
				return false, false
			}
		}
		x, y, z := p.Unpack()
		for j, v := range [3]uint32{x, y, z} {
			at := 4 * (3*i + j)
			le.PutUint32(r.fields[at:], v^le.Uint32([]byte(fieldPad[at:])))
		}
	}
	wrong := bits.OnesCount64(le.Uint64(h[hashAt:]) ^ xxh3.Hash(r.fields[:]))
	return exact && wrong == 0, wrong <= hashSlack
}

func (r *headerReader) correct(offset int64) (wordcode.Symbols, bool) {
	if r.corrections > 16+offset/(Size/4) {
		return wordcode.Symbols{}, false
	}
	r.corrections++
	if r.decoder == nil {
		r.decoder = wordcode.Standard().NewDecoder()
	}
	r.decoder.Expect(0)
	return r.decoder.Correct(&r.block, wordcode.Deep)
}
