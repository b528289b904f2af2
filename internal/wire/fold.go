package wire

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"

	"github.com/unimod-go/unimod/internal/textfile"
)

// A Folder reads text into an alphabet of characters as people type and save it.
// It decodes UTF-16 and drops a byte-order mark. Of the characters that the
// alphabet lacks, it changes the case of those that it has in the other case, and
// drops white space and invisible marks, except for a line end that closes the
// text. Any other is an error.
type Folder struct {
	// Folded and Dropped count the characters so far.
	Folded, Dropped int64
	// Encoding names what the text was, if it was not plain UTF-8.
	Encoding string

	src     *bufio.Reader
	has     map[rune]bool
	started bool
	place   ForeignError // of the next character
	pending []byte
}

// A ForeignError reports a character that a Folder cannot take. It converts to a
// message.SymbolError.
type ForeignError struct {
	Symbol       rune
	Offset       int64 // in the text as UTF-8
	Line, Column int64
}

func (e *ForeignError) Error() string { return fmt.Sprintf("%q is not in the alphabet", e.Symbol) }

// NewFolder returns a Folder that reads src. The alphabet is not one of bytes.
func NewFolder(src io.Reader, a Alphabet) *Folder {
	f := &Folder{src: bufio.NewReader(NewSource(src)), has: map[rune]bool{}, place: ForeignError{Line: 1, Column: 1}}
	chars, _ := a.Characters()
	for _, r := range chars {
		f.has[r] = true
	}
	return f
}

func (f *Folder) Read(p []byte) (n int, err error) {
	// An alphabet that holds the signs of an encoding takes them as its own.
	if !f.started && !f.has[0] && !f.has['\ufeff'] {
		var decoded io.Reader
		decoded, f.Encoding = textfile.Unicode(f.src)
		f.src = bufio.NewReader(NewSource(decoded))
	}
	f.started = true
	for len(f.pending) < len(p) && err == nil {
		err = f.next()
	}
	n = copy(p, f.pending)
	if f.pending = f.pending[:copy(f.pending, f.pending[n:])]; n > 0 {
		err = nil // the next call meets it again
	}
	return n, err
}

// next takes one character.
func (f *Folder) next() error {
	ahead, err := f.src.Peek(utf8.UTFMax)
	if len(ahead) == 0 || err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	r, size := utf8.DecodeRune(ahead)
	other := unicode.ToUpper(r)
	if other == r {
		other = unicode.ToLower(r)
	}
	switch {
	case f.has[r], string(ahead) == "\n", string(ahead) == "\r\n":
		f.pending = append(f.pending, ahead[:size]...)
	case f.has[other]:
		f.pending = utf8.AppendRune(f.pending, other)
		f.Folded++
	case textfile.Trim(string(r)) == "":
		f.Dropped++
	default:
		bad := f.place
		bad.Symbol = r
		return &bad
	}
	discard(f.src, size)
	f.place.Offset += int64(size)
	if f.place.Column++; r == '\n' {
		f.place.Line, f.place.Column = f.place.Line+1, 1
	}
	return nil
}
