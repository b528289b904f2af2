package wire

import (
	"bufio"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/textfile"
)

const formatName = "unimod-cipher"

func (h Header) appendJSON(dst []byte) []byte {
	dst = fmt.Appendf(dst, `{"format":%q,"version":%d,`, formatName, h.version())
	if h.Order > 2 {
		dst = fmt.Appendf(dst, `"order":%d,`, h.Order)
	}
	dst = fmt.Appendf(dst, `"alphabet":%q,`, h.Alphabet.Name())
	if h.Alphabet.Width > 0 {
		dst = fmt.Appendf(dst, `"width":%d,`, h.Alphabet.Width)
	} else if h.Alphabet.Custom != "" {
		dst = fmt.Appendf(dst, `"symbols":%s,`, quoteASCII(h.Alphabet.Custom))
	}
	return fmt.Appendf(dst, `"key":"%x","crc":"%s"}`+"\n", h.KeyID, h.jsonCRC())
}

// quoteASCII returns s as a JSON string of printable ASCII, which no editor's
// choice of code page can spoil.
func quoteASCII(s string) []byte {
	b := []byte{'"'}
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case ' ' <= r && r <= '~':
			b = append(b, byte(r))
		case r < 0x10000:
			b = fmt.Appendf(b, `\u%04x`, r)
		default:
			hi, lo := utf16.EncodeRune(r)
			b = fmt.Appendf(b, `\u%04x\u%04x`, hi, lo)
		}
	}
	return append(b, '"')
}

// jsonCRC tells a damaged header from a wrong key.
func (h Header) jsonCRC() string {
	a := h.Alphabet
	text := fmt.Appendf(nil, "%s %d %x %s", a.Name(), a.Width, h.KeyID, a.Custom)
	if h.Order > 2 {
		text = fmt.Appendf(text, " %d", h.Order)
	}
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(text))
}

func (t Trailer) appendJSON(dst []byte) []byte {
	dst = fmt.Appendf(dst, `{"length":%d,"checksum":"%x"`, t.Length, t.Sum)
	if t.Custom != "" {
		dst = fmt.Appendf(dst, `,"symbols":%s`, quoteASCII(t.Custom))
	}
	if t.End > Last {
		dst = fmt.Appendf(dst, `,"newline":%q`, t.End.Newline())
	}
	if t.End != More {
		dst = append(dst, `,"end":true`...)
	}
	return append(dst, "}\n"...)
}

func looksLikeJSON(head []byte) bool {
	text := textfile.Decode(head)
	if len(head) == sniffSize && textfile.Trim(text) == "" {
		return true
	}
	for _, sign := range []string{formatName, "checksum", "alphabet"} {
		if strings.Contains(text, `"`+sign+`"`) {
			return true
		}
	}
	return strings.Contains(text, `"det"`) && strings.Contains(text, `"c"`)
}

type jsonReader struct {
	objects splitter
	held    *object // read, and left for the next call
}

func (r *jsonReader) read() (object, error) {
	if o := r.held; o != nil {
		r.held = nil
		return *o, nil
	}
	return r.objects.next()
}

func (r *Reader) openJSON(src io.Reader) error {
	r.json.objects.src = bufio.NewReaderSize(textfile.NewReader(src), MaxLine)
	o, err := r.json.read()
	if errors.Is(err, io.EOF) {
		return ErrNotMessage
	} else if err != nil {
		return err
	}
	r.HeaderLost = true
	if kind := o.kind(); kind == blockObject || kind == trailerObject {
		for order := 3; order <= higher.MaxOrder; order++ {
			if (Line{o}).Block(order).C.Complete() {
				r.Header.Order = order
			}
		}
		r.json.held = &o
		return nil
	}
	version, _ := strconv.ParseInt(o.text("version"), 10, 64)
	if version > 2 {
		return errVersion(version)
	}
	h := &r.Header
	if order, _ := strconv.Atoi(o.text("order")); 2 < order && order <= higher.MaxOrder {
		h.Order = order
	}
	if custom, err := Custom(o.text("symbols")); err == nil {
		h.Alphabet = custom
	} else if width, _ := strconv.Atoi(o.text("width")); 1 <= width && width <= maxWidth {
		h.Alphabet.Width = width
	}
	parseHex(h.KeyID[:], o.word("key"))
	r.HeaderLost = !strings.EqualFold(o.word("crc"), h.jsonCRC())
	if !r.HeaderLost && version > int64(h.version()) {
		return errVersion(version)
	}
	r.HeaderRepaired = !r.HeaderLost &&
		(o.broken || version != int64(h.version()) || o.word("format") != formatName || o.word("alphabet") != h.Alphabet.Name())
	return nil
}

// parseHex fills dst from s, with zero for a pair that is not hexadecimal. It
// reports whether s has the right length.
func parseHex(dst []byte, s string) bool {
	if len(s) != 2*len(dst) {
		return false
	}
	for i := range dst {
		_, _ = hex.Decode(dst[i:i+1], []byte(s[2*i:2*i+2]))
	}
	return true
}

func (r *jsonReader) next() (f Frame, err error) {
	for {
		o, err := r.read()
		if errors.Is(err, io.EOF) {
			f.EOF = true
			return f, nil
		} else if err != nil {
			return f, err
		}
		switch kind := o.kind(); {
		case kind == trailerObject:
			f.Trailer, f.Repaired = o.trailer(), f.Repaired || o.broken
			return f, nil
		case kind == headerObject: // a stray copy; the checksum decides about the rest
			f.Repaired = true
		case len(f.Lines) == GroupBlocks:
			r.held = &o
			return f, nil
		default:
			f.Lines, f.Repaired = append(f.Lines, Line{o}), f.Repaired || o.broken
		}
	}
}

func (r *jsonReader) rest() (something, message bool, err error) {
	for {
		o, err := r.read()
		if errors.Is(err, io.EOF) {
			return something, false, nil
		}
		if something = true; err != nil || o.kind() != unknownObject {
			return true, true, err
		}
	}
}

func (o object) trailer() *Trailer {
	t := &Trailer{Length: -1, Custom: o.text("symbols")}
	if n, err := strconv.ParseInt(o.word("length"), 10, 64); err == nil && 0 <= n && n <= MaxLength {
		t.Length = n
	}
	t.NoSum = !parseHex(t.Sum[:], o.word("checksum"))
	for end := Last; end <= LastCRLF && o.word("end") == "true"; end++ {
		if end == Last || o.text("newline") == end.Newline() {
			t.End = end
		}
	}
	return t
}
