package message

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

// Encrypt reads src to its end and writes the message to dst. The result
// depends only on the input, the key and the options. A character outside the
// alphabet gives a [*SymbolError]. After any error, what was written is a
// truncated message.
func Encrypt(ctx context.Context, dst io.Writer, src io.Reader, key *unimod.Key, opt Options) error {
	return EncryptHigher(ctx, dst, src, higher.FromOrder2(key), opt)
}

// EncryptHigher is [Encrypt] for a key of any order.
func EncryptHigher(ctx context.Context, dst io.Writer, src io.Reader, key *higher.Key, opt Options) error {
	form := wire.Binary
	switch opt.Format {
	case Binary, "":
	case JSON:
		form = wire.JSON
	default:
		return fmt.Errorf("unknown format %q: use binary or json", opt.Format)
	}
	alphabet, err := wire.ParseAlphabet(string(opt.Alphabet), key)
	if err != nil {
		return err
	}
	h := wire.NewHeader(key, alphabet)
	e := encoder{key: key, header: h, form: form, fast: newWords(key, h), coder: wire.NewCoder(key, h, form)}
	return e.run(ctx, dst, src)
}

type encoder struct {
	key    *higher.Key
	header wire.Header
	form   wire.Form
	fast   *words // nil if the key needs big integers
	coder  *wire.Coder
}

func (e *encoder) run(ctx context.Context, dst io.Writer, src io.Reader) error {
	in, digest := newScanner(src, e.header), wire.KeyDigest(e.key)
	out := e.form.AppendHeader(nil, e.header)
	for t := (wire.Trailer{Custom: e.header.Alphabet.Custom}); t.End == wire.More; out, t.Custom = out[:0], "" {
		if err := ctx.Err(); err != nil {
			return err
		}
		length, end, err := in.scan()
		if err != nil {
			return err
		}
		t.Length, t.End = t.Length+int64(length), end
		t.Sum = wire.Sum(digest, t.Sum, t.Length, t.End, in.text)
		for len(in.values)%e.header.Symbols() != 0 {
			in.values = append(in.values, wire.Padding)
		}
		out = e.form.AppendTrailer(e.appendBlocks(out, in.values), t)
		if _, err := dst.Write(out); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) appendBlocks(out []byte, values []uint32) []byte {
	if e.form == wire.Binary && e.fast != nil {
		size := len(values) / 4 * e.fast.size
		out = slices.Grow(out, size+overrun)
		e.fast.encrypt(out[len(out):cap(out)], values)
		return out[:len(out)+size]
	}
	for block := range slices.Chunk(values, e.header.Symbols()) {
		out = e.coder.Append(out, block)
	}
	return out
}

// A scanner cuts the input into groups of symbols.
type scanner struct {
	src      *bufio.Reader
	alphabet wire.Alphabet
	most     int             // units in a group
	index    map[rune]uint32 // for an alphabet of text
	place    SymbolError     // of the next character

	// The current group.
	text   []byte
	values []uint32
}

func newScanner(src io.Reader, h wire.Header) *scanner {
	a := h.Alphabet
	s := &scanner{src: bufio.NewReaderSize(wire.NewSource(src), 128<<10), alphabet: a, most: wire.GroupBlocks * h.PerBlock(), place: SymbolError{Line: 1, Column: 1}}
	if a.Width == 0 {
		chars, first := a.Characters()
		s.index = make(map[rune]uint32, len(chars))
		for i, r := range chars {
			s.index[r] = first + uint32(i)
		}
	}
	return s
}

// scan reads the next group, and returns its length in units. It looks ahead,
// so that only an empty message has an empty group.
func (s *scanner) scan() (length int, end wire.End, err error) {
	if s.index != nil {
		end, err := s.scanText()
		return len(s.values), end, err
	}
	data, err := s.src.Peek(s.most + 1)
	if errors.Is(err, io.EOF) {
		end = wire.Last
	} else if err != nil {
		return 0, 0, err
	}
	s.text = data[:min(len(data), s.most)]
	s.values = s.alphabet.AppendValues(s.values[:0], s.text)
	length, err = s.src.Discard(len(s.text))
	return length, end, err
}

func (s *scanner) scanText() (wire.End, error) {
	s.text, s.values = s.text[:0], s.values[:0]
	for {
		ahead, err := s.src.Peek(utf8.UTFMax)
		if err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		r, size := utf8.DecodeRune(ahead)
		value, ok := s.index[r]
		if !ok {
			for end := wire.Last; end <= wire.LastCRLF; end++ {
				if string(ahead) == end.Newline() {
					return end, nil
				}
			}
			bad := s.place
			bad.Symbol = r
			return 0, &bad
		}
		if len(s.values) == s.most {
			return wire.More, nil
		}
		s.text, s.values = append(s.text, ahead[:size]...), append(s.values, value)
		if _, err := s.src.Discard(size); err != nil {
			return 0, err
		}
		s.place.Offset += int64(size)
		if s.place.Column++; r == '\n' {
			s.place.Line, s.place.Column = s.place.Line+1, 1
		}
	}
}
