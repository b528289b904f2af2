package wire

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/textfile"
)

// A Form is one of the two ways to write a message.
type Form int

// The forms.
const (
	Binary Form = iota
	JSON
)

// AppendHeader appends the start of a message.
func (f Form) AppendHeader(dst []byte, h Header) []byte {
	if f == JSON {
		return h.appendJSON(dst)
	}
	return h.appendBinary(dst)
}

// AppendTrailer appends the end of a group.
func (f Form) AppendTrailer(dst []byte, t Trailer) []byte {
	if f == JSON {
		return t.appendJSON(dst)
	}
	return t.appendBinary(dst)
}

// A Frame is a group as it was received. It is valid until the next is read.
type Frame struct {
	Data    []byte   // binary form: the bytes before the trailer
	Lines   []Line   // JSON form
	Trailer *Trailer // nil if none was found where one was due
	EOF     bool     // the input ended before a trailer
	// Repaired reports that the trailer, or the syntax of a line, was damaged.
	Repaired bool
}

// A Reader splits a message into frames.
type Reader struct {
	Form   Form
	Header Header
	// HeaderLost reports that the header failed its check. Header then holds
	// whatever could be read, and the caller may replace it before calling Next.
	HeaderLost bool
	// HeaderRepaired reports that the header was damaged, and is now right.
	HeaderRepaired bool

	in     *Source
	binary binaryReader
	json   jsonReader
}

// sniffSize is the number of bytes that decide the form. It is generous,
// because a JSON header may be damaged, or follow blank lines.
const sniffSize = 4096

// Sniff reports whether head, the first few hundred bytes of a file or more,
// are those of a message, even a slightly damaged or re-encoded one.
func Sniff(head []byte) bool {
	head = head[:min(len(head), sniffSize)]
	text := textfile.Trim(textfile.Decode(head))
	return bytes.HasPrefix(head, []byte(magic)) || findHeader(head).found() || noisyHeader(head) || reencoded(head) ||
		strings.IndexAny(text, "{[") == 0 && strings.Contains(text, `"`+formatName+`"`)
}

// NewReader reads the header of a message in either form. Input with no sign of
// one is taken for a binary message whose header is lost.
func NewReader(src io.Reader) (*Reader, error) {
	r := &Reader{Header: Header{Order: 2}, in: NewSource(src)}
	buffered := bufio.NewReaderSize(r.in, 64<<10)
	head, err := peek(buffered, sniffSize)
	if err != nil {
		return nil, err
	}
	if rec := findHeader(head); rec.found() {
		return r, r.openBinary(buffered, rec)
	}
	if looksLikeJSON(head) {
		r.Form = JSON
		return r, r.openJSON(buffered)
	}
	if reencoded(head) {
		return nil, ErrReencoded
	}
	r.HeaderLost, r.binary.src = true, buffered
	discard(buffered, BinaryHeaderBytes)
	return r, nil
}

// Next returns the next frame. There is none after a frame with EOF set.
func (r *Reader) Next() (Frame, error) {
	if r.Form == JSON {
		return r.json.next()
	}
	return r.binary.next(r.Header)
}

// Rest reads what follows the last trailer. It reports whether there was
// anything, and whether that was more of a message.
func (r *Reader) Rest() (something, message bool, err error) {
	if r.Form == JSON {
		return r.json.rest()
	}
	return r.binary.rest()
}

// InputSize returns the number of bytes taken from the source so far.
func (r *Reader) InputSize() int64 { return r.in.size }

// Blocks returns the blocks of a frame, supposing that no byte was inserted or
// dropped.
func (r *Reader) Blocks(f Frame) (blocks []higher.Block) {
	for _, line := range f.Lines {
		blocks = append(blocks, line.Block(r.Header.Order))
	}
	for data, size := f.Data, r.Header.BlockSize(); len(data) >= size; data = data[size:] {
		blocks = append(blocks, r.Header.ParseBlock(data))
	}
	return blocks
}

// A Source counts what is read, and repeats the first error, io.EOF included.
// A bufio.Reader alone would forget it, and ask a terminal for more.
type Source struct {
	r    io.Reader
	size int64
	err  error
}

// NewSource returns a Source that reads r.
func NewSource(r io.Reader) *Source { return &Source{r: r} }

func (s *Source) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
		s.size += int64(n)
	}
	return n, s.err
}

// peek returns the next n bytes, or fewer at the end of the input.
func peek(r *bufio.Reader, n int) ([]byte, error) {
	b, err := r.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return b, err
}

// discard skips up to n bytes. A Source will repeat any error to the next peek.
func discard(r *bufio.Reader, n int) { _, _ = r.Discard(max(n, 0)) }
