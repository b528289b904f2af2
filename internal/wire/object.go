package wire

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/textfile"
)

// MaxLine is the size in bytes of the largest JSON object, decoded to UTF-8.
const MaxLine = 128 << 10

// An object is one line of the JSON form. Objects are flat, so each field is a
// scalar or a list of them, kept as text.
type object struct {
	fields map[string][]string
	broken bool // it was not valid JSON
	// untouched is the text of a block that has not been parsed into fields.
	untouched []byte
}

type objectKind int

const (
	unknownObject objectKind = iota // where a block is due, a lost block
	headerObject
	blockObject
	trailerObject
)

// fieldsOf returns the names that mark a kind of object.
func fieldsOf(kind objectKind) []string {
	switch kind {
	case headerObject:
		return []string{"format", "version", "order", "alphabet", "width", "symbols", "key", "crc"}
	case blockObject:
		return []string{"c", "det", "ratio", "ratios"}
	}
	return []string{"length", "checksum", "newline", "end"}
}

func kindOfField(name string) objectKind {
	for kind := headerObject; kind <= trailerObject; kind++ {
		if slices.Contains(fieldsOf(kind), name) {
			return kind
		}
	}
	return unknownObject
}

// kind returns the kind that most of the fields belong to.
func (o object) kind() objectKind {
	if o.untouched != nil {
		return blockObject
	}
	var votes [trailerObject + 1]int
	for name := range o.fields {
		votes[kindOfField(name)]++
	}
	votes[unknownObject] = 0
	return objectKind(slices.Index(votes[:], slices.Max(votes[:])))
}

func (o object) text(name string) string {
	if v := o.fields[name]; len(v) == 1 {
		return v[0]
	}
	return ""
}

func (o object) word(name string) string { return textfile.Trim(o.text(name)) }

func parseObject(text []byte) object {
	o := object{fields: map[string][]string{}}
	var raw map[string]json.RawMessage
	if json.Unmarshal(text, &raw) != nil {
		// A quote, comma or bracket is wrong. The words are usually still there,
		// and the checksum will judge what is made of them.
		o.broken = true
		name := ""
		for word := range strings.FieldsFuncSeq(string(text), func(r rune) bool { return strings.ContainsRune("{}[]:,\"'“” \t\n", r) }) {
			if kindOfField(word) != unknownObject {
				name, o.fields[word] = word, nil
			} else if (name == "c" || name == "ratios") && len(o.fields[name]) <= higher.MaxOrder*higher.MaxOrder ||
				name != "" && len(o.fields[name]) == 0 {
				o.fields[name] = append(o.fields[name], word)
			}
		}
		return o
	}
	for name, value := range raw {
		list := []json.RawMessage{value}
		if value[0] == '[' && json.Unmarshal(value, &list) != nil {
			continue
		}
		for _, v := range list {
			o.fields[name] = append(o.fields[name], scalar(v))
		}
	}
	return o
}

// scalar returns the text of a valid JSON value. A bare number keeps its digits,
// which a float64 would not.
func scalar(v json.RawMessage) string {
	if v[0] != '"' {
		return string(v)
	}
	if bytes.IndexByte(v, '\\') < 0 {
		return string(v[1 : len(v)-1])
	}
	var s string
	_ = json.Unmarshal(v, &s) // it was validated with its object
	return s
}

// A splitter cuts text into objects, however they are spread over lines. Unlike
// a json.Decoder it finds its place again after a syntax error.
type splitter struct {
	src   *bufio.Reader
	buf   []byte
	lines int
}

// next skips text between objects, such as the commas of an array or a comment,
// unless it is an object that has lost its opening brace.
func (s *splitter) next() (object, error) {
	// The last object left its line end behind, unless it was untouched.
	ahead, _ := s.src.Peek(s.src.Buffered())
	rest := bytes.TrimLeft(ahead, "\n")
	if line := rest[:bytes.IndexByte(rest, '\n')+1]; untouched(line) {
		blank, o := len(ahead)-len(rest), object{untouched: bytes.Clone(line)}
		s.lines += blank + 1
		discard(s.src, blank+len(line))
		return o, nil
	}
	for {
		text, err := s.cut()
		if err != nil {
			return object{}, err
		}
		if line := append(slices.Clip(text), '\n'); untouched(line) { // it straddled two reads
			return object{untouched: line}, nil
		}
		if text[0] == '{' {
			return parseObject(text), nil
		}
		if bytes.HasSuffix(text, []byte("}")) {
			if o := parseObject(text); len(o.fields) > 1 {
				return o, nil
			}
		}
	}
}

// cut returns the text up to the next closing brace, or before the next opening
// one. It is never empty. Strings end with their line at the latest.
func (s *splitter) cut() ([]byte, error) {
	s.buf = s.buf[:0]
	inString, escaped := false, false
	for {
		c, err := s.src.ReadByte()
		if errors.Is(err, io.EOF) && len(s.buf) > 0 {
			return s.buf, nil
		} else if err != nil {
			return nil, err
		}
		switch {
		case c == '\n':
			s.lines++
			inString, escaped = false, false
		case escaped:
			escaped = false
		case inString:
			inString, escaped = c != '"', c == '\\'
		case c == '"':
			inString = true
		case c == '{' && len(s.buf) > 0:
			return s.buf, s.src.UnreadByte()
		case c == '}':
			s.buf = append(s.buf, c)
			return s.buf, nil
		}
		if len(s.buf) == 0 && c <= ' ' {
			continue
		}
		if s.buf = append(s.buf, c); len(s.buf) >= MaxLine {
			return nil, fmt.Errorf("%w: line %d is longer than the limit of %d bytes", ErrNotMessage, s.lines+1, MaxLine)
		}
	}
}
