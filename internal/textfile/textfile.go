// Package textfile decodes text that people typed or saved, so that a file
// means the same whichever editor or shell wrote it.
//
// UTF-8, UTF-16 and UTF-32 are recognised by a byte-order mark or, when the
// first character is below U+0100, by their zero bytes. Bytes that are not
// valid UTF-8 are passed through, because a comment in a legacy code page
// should not spoil the key beside it; [Passphrase] alone rejects them.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ErrTooLarge is wrapped by the error for a file that is over its size limit.
var ErrTooLarge = errors.New("file is too large")

const mark = "\ufeff"

// sniffLen is the number of bytes that decide the encoding.
const sniffLen = 4

// decoder returns the conversion to UTF-8 for a file that starts with head,
// and the length of the file's byte-order mark.
func decoder(head []byte) (t transform.Transformer, markLen int) {
	has := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	zeros := 0 // bit i is set if byte i is zero
	for i, b := range head[:min(len(head), sniffLen)] {
		if b == 0 {
			zeros |= 1 << i
		}
	}
	le32 := utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	be32 := utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	le16 := utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	be16 := utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	switch {
	case has(mark):
		return transform.Nop, len(mark)
	case has("\xff\xfe\x00\x00"):
		return le32.NewDecoder(), 4
	case has("\x00\x00\xfe\xff"):
		return be32.NewDecoder(), 4
	case has("\xff\xfe"):
		return le16.NewDecoder(), 2
	case has("\xfe\xff"):
		return be16.NewDecoder(), 2
	case zeros == 0b1110:
		return le32.NewDecoder(), 0
	case zeros == 0b0111:
		return be32.NewDecoder(), 0
	case zeros&0b11 == 0b10:
		return le16.NewDecoder(), 0
	case zeros&0b11 == 0b01:
		return be16.NewDecoder(), 0
	}
	return transform.Nop, 0
}

// NewReader returns the text of r as UTF-8 without a byte-order mark, with
// every line end (CRLF, CR CR LF or a lone CR) turned into "\n". It reads
// nothing until its first Read, and uses a fixed amount of memory.
func NewReader(r io.Reader) io.Reader {
	return transform.NewReader(r, transform.Chain(&toUTF8{}, &lineEnds{}))
}

// toUTF8 chooses its decoder when it has seen the start of the text.
type toUTF8 struct{ chosen transform.Transformer }

func (u *toUTF8) Reset() { u.chosen = nil }

func (u *toUTF8) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	skip := 0
	if u.chosen == nil {
		if len(src) < sniffLen && !atEOF {
			return 0, 0, transform.ErrShortSrc
		}
		u.chosen, skip = decoder(src)
	}
	nDst, nSrc, err = u.chosen.Transform(dst, src[skip:], atEOF)
	return nDst, nSrc + skip, err
}

// lineEnds turns each line end into "\n". CR CR LF is what a second text-mode
// conversion makes of CRLF.
type lineEnds struct{ transform.NopResetter }

func (lineEnds) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	const longest = "\r\r\n"
	for nSrc < len(src) {
		rest := src[nSrc:]
		if nDst == len(dst) {
			return nDst, nSrc, transform.ErrShortDst
		}
		if rest[0] != '\r' {
			run, _, _ := bytes.Cut(rest, []byte("\r"))
			n := copy(dst[nDst:], run)
			nDst, nSrc = nDst+n, nSrc+n
			continue
		}
		switch {
		case bytes.HasPrefix(rest, []byte(longest)):
			nSrc += 3
		case bytes.HasPrefix(rest, []byte("\r\n")):
			nSrc += 2
		case !atEOF && bytes.HasPrefix([]byte(longest), rest):
			return nDst, nSrc, transform.ErrShortSrc
		default:
			nSrc++
		}
		dst[nDst] = '\n'
		nDst++
	}
	return nDst, nSrc, nil
}

// Decode is [NewReader] for a file held in memory.
func Decode(data []byte) string {
	// Neither a bytes.Reader nor the decoders can fail: they put U+FFFD in
	// place of what they cannot convert.
	text, _ := io.ReadAll(NewReader(bytes.NewReader(data)))
	return string(text)
}

// ReadBytes returns the undecoded bytes of r, or an error wrapping
// [ErrTooLarge] as soon as there are more than limit of them.
func ReadBytes(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, err
	}
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%w: the limit is %d bytes", ErrTooLarge, limit)
	}
	return data, nil
}

// ReadAll decodes all of r, which may hold at most limit bytes.
func ReadAll(r io.Reader, limit int64) (string, error) {
	data, err := ReadBytes(r, limit)
	return Decode(data), err
}

// Trim removes what cannot be seen from both ends of s: white space, no-break
// and zero-width spaces, direction marks, the byte-order marks that joining
// files leaves behind, and the end-of-file byte of DOS.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == 0x1a
	})
}

// Lines yields each line of decoded text that is not blank, trimmed by [Trim],
// with its number counted from 1.
func Lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		n := 0
		for line := range strings.Lines(text) {
			n++
			if line = Trim(line); line != "" && !yield(n, line) {
				return
			}
		}
	}
}

// Passphrase returns the passphrase that a file holds: its decoded text
// without one final line end. Spaces and further line ends belong to the
// passphrase. A file that is not Unicode text is refused, since a guess at its
// encoding would give a passphrase that nobody can type again.
func Passphrase(data []byte) (string, error) {
	text := strings.TrimSuffix(Decode(data), "\n")
	if text == "" {
		return "", errors.New("the passphrase is empty")
	}
	if strings.ContainsFunc(text, func(r rune) bool {
		return r == utf8.RuneError || unicode.IsControl(r) && r != '\t' && r != '\n'
	}) {
		return "", errors.New("the passphrase is not UTF-8 or UTF-16 text: it is binary, or in a legacy code page; save it as UTF-8")
	}
	return text, nil
}
