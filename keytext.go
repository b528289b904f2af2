package unimod

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/internal/textfile"
)

// MaxKeyText is the size in bytes of the largest key file.
const MaxKeyText = 256 << 10

// MarshalText returns the key file that [ParseKey] reads.
func (k *Key) MarshalText() ([]byte, error) {
	var b bytes.Buffer
	b.WriteString("# A unimod cipher key. This cipher can be broken: it is for study.\nversion = 1\n")
	if k.u.Complete() {
		fmt.Fprintf(&b, "u = %v\nstart = %v,%v\n", k.u, k.m0[1], k.m0[3])
	} else {
		fmt.Fprintf(&b, "t = %v\nd = %d\nm0 = %v\n", k.t, k.d, k.m0)
	}
	fmt.Fprintf(&b, "n = %d\nperm = %v\n", k.n, k.perm)
	return b.Bytes(), nil
}

// ParseKey reads a key file: lines of "name = value" in any order, with
// comments from "#". It has u, start and n, or else t, d, m0 and n. The fields
// perm and version are optional. The text may be UTF-8 or UTF-16, with any line
// ends. See docs/cipher-formats.md.
func ParseKey(text []byte) (*Key, error) {
	if len(text) > MaxKeyText {
		return nil, fmt.Errorf("a key file has at most %d bytes", MaxKeyText)
	}
	f, err := splitKeyFile(textfile.Decode(text))
	if err != nil {
		return nil, err
	}
	if f.has("version") {
		if v := f.small("version"); f.err == nil && v != 1 {
			return nil, fmt.Errorf("the key file has version %d, and this release reads version 1", v)
		}
	}
	if f.unknown != nil {
		return nil, f.unknown
	}
	key, err := f.key()
	if err != nil || !f.has("perm") {
		return key, err
	}
	perm := read(f, "perm", ParsePermutation)
	if f.err != nil {
		return nil, f.err
	}
	return key.WithPermutation(perm)
}

// A keyFile is the fields of a key file, and the first error in reading one.
type keyFile struct {
	fields  map[string]keyField
	unknown error // a field that version 1 lacks
	err     error
}

type keyField struct {
	line  int
	more  int // the lines that continue it
	value string
}

// splitKeyFile never quotes a line that it does not understand: the file may be
// some other secret, given by mistake.
func splitKeyFile(text string) (*keyFile, error) {
	f := &keyFile{fields: map[string]keyField{}}
	var last string
	for i, line := range strings.Split(text, "\n") {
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
			if field.more++; field.more > 16 {
				return nil, fmt.Errorf("the field on line %d runs over too many lines", field.line)
			}
			field.value += " " + line
			f.fields[last] = field
			continue
		}
		last = strings.ToLower(strings.TrimSpace(line[:cut]))
		if f.has(last) {
			return nil, fmt.Errorf("line %d repeats the field of line %d: a file holds one key", i+1, f.fields[last].line)
		}
		if f.unknown == nil && !slices.Contains([]string{"version", "u", "start", "t", "d", "m0", "n", "perm"}, last) {
			f.unknown = fmt.Errorf("line %d has an unknown field: a key has u, start, n and perm, or t, d, m0, n and perm", i+1)
		}
		f.fields[last] = keyField{line: i + 1, value: line[cut+1:]}
	}
	return f, nil
}

func (f *keyFile) key() (*Key, error) {
	general, recurrence := f.has("u") || f.has("start"), f.has("t") || f.has("d") || f.has("m0")
	switch {
	case general && recurrence:
		return nil, errors.New("the key mixes two forms: give u and start, or t, d and m0")
	case general:
		u, start, n := f.ints("u", 4), f.ints("start", 2), f.small("n")
		if f.err != nil {
			return nil, f.err
		}
		return NewKey(Matrix(u), start[0], start[1], n)
	case recurrence:
		t, d, m0, n := f.ints("t", 1), f.small("d"), f.ints("m0", 4), f.small("n")
		if f.err != nil {
			return nil, f.err
		}
		return NewRecurrenceKey(t[0], d, Matrix(m0), n)
	}
	return nil, errors.New("no key found: it needs u, start and n, or t, d, m0 and n")
}

func (f *keyFile) has(name string) bool {
	_, ok := f.fields[name]
	return ok
}

// read parses a field that must be present, unless there was an error before.
func read[T any](f *keyFile, name string, parse func(string) (T, error)) (v T) {
	if f.err == nil && !f.has(name) {
		f.err = fmt.Errorf("the key has no field %q", name)
	}
	if f.err == nil {
		if v, f.err = parse(f.fields[name].value); f.err != nil {
			f.err = fmt.Errorf("line %d: %s: %w", f.fields[name].line, name, f.err)
		}
	}
	return v
}

func (f *keyFile) ints(name string, count int) []*big.Int {
	return read(f, name, func(s string) ([]*big.Int, error) { return notation.Ints(s, count) })
}

func (f *keyFile) small(name string) int { return read(f, name, notation.Small) }
