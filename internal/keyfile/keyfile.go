// Package keyfile splits the text of a cipher key, of any version, into its fields.
package keyfile

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/internal/textfile"
)

const (
	// MaxSize is the size in bytes of the largest key file.
	MaxSize = 256 << 10
	// Preamble is the first line of a key file.
	Preamble = "# A unimod cipher key. This cipher can be broken: it is for study.\n"
	// maxLines lets the largest matrix have a line for each entry and each bracket.
	maxLines = 96
)

// A File is the fields of a key file.
type File struct {
	// Err is the first error in reading a field.
	Err    error
	fields map[string]field
	names  []string // in the order of the file
}

type field struct {
	line  int
	more  int // the lines that continue it
	value string
}

// Split never quotes a line that it does not understand: the file may be some
// other secret, given by mistake.
func Split(text []byte) (*File, error) {
	if len(text) > MaxSize {
		return nil, fmt.Errorf("a key file has at most %d bytes", MaxSize)
	}
	f := &File{fields: map[string]field{}}
	var last string
	for i, line := range strings.Split(textfile.Decode(text), "\n") {
		line, _, _ = strings.Cut(line, "#")
		if line = textfile.Trim(line); line == "" {
			continue
		}
		cut := strings.IndexAny(line, "=:")
		if cut < 0 {
			// A matrix may be laid out as rows, or wrapped after a comma.
			if last == "" || strings.ContainsFunc(line, func(r rune) bool { return 'a' <= r|0x20 && r|0x20 <= 'z' }) {
				return nil, fmt.Errorf("line %d is not of the form \"name = value\": is this a unimod cipher key?", i+1)
			}
			field := f.fields[last]
			if field.more++; field.more > maxLines {
				return nil, fmt.Errorf("the field on line %d runs over too many lines", field.line)
			}
			field.value += " " + line
			f.fields[last] = field
			continue
		}
		last = strings.ToLower(strings.TrimSpace(line[:cut]))
		if f.Has(last) {
			return nil, fmt.Errorf("line %d repeats the field of line %d: a file holds one key", i+1, f.fields[last].line)
		}
		f.fields[last], f.names = field{line: i + 1, value: line[cut+1:]}, append(f.names, last)
	}
	return f, nil
}

// Has reports whether the file has any of the named fields.
func (f *File) Has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return f.fields[name].line > 0 })
}

// Unknown returns the line of the first field that has none of the names, or 0.
func (f *File) Unknown(names ...string) int {
	for _, name := range f.names {
		if !slices.Contains(names, name) {
			return f.fields[name].line
		}
	}
	return 0
}

// Read parses a field that must be present, unless there was an error before.
func Read[T any](f *File, name string, parse func(string) (T, error)) (v T) {
	if f.Err == nil && !f.Has(name) {
		f.Err = fmt.Errorf("the key has no field %q", name)
	}
	if f.Err == nil {
		if v, f.Err = parse(f.fields[name].value); f.Err != nil {
			f.Err = fmt.Errorf("line %d: %s: %w", f.fields[name].line, name, f.Err)
		}
	}
	return v
}

// Ints reads a field of count integers.
func (f *File) Ints(name string, count int) []*big.Int {
	return Read(f, name, func(s string) ([]*big.Int, error) { return notation.Ints(s, count) })
}

// Small reads a field that fits an int.
func (f *File) Small(name string) int { return Read(f, name, notation.Small) }
