package unimod

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/unimod-go/unimod/internal/keyfile"
)

// MaxKeyText is the size in bytes of the largest key file.
const MaxKeyText = keyfile.MaxSize

// MarshalText returns the key file that [ParseKey] reads.
func (k *Key) MarshalText() ([]byte, error) {
	b := bytes.NewBufferString(keyfile.Preamble + "version = 1\n")
	if k.u.Complete() {
		fmt.Fprintf(b, "u = %v\nstart = %v,%v\n", k.u, k.m0[1], k.m0[3])
	} else {
		fmt.Fprintf(b, "t = %v\nd = %d\nm0 = %v\n", k.t, k.d, k.m0)
	}
	fmt.Fprintf(b, "n = %d\nperm = %v\n", k.n, k.perm)
	return b.Bytes(), nil
}

// ParseKey reads a key file: lines of "name = value" in any order, with
// comments from "#". It has u, start and n, or else t, d, m0 and n. The fields
// perm and version are optional. The text may be UTF-8 or UTF-16, with any line
// ends. See docs/cipher-formats.md. Package higher reads keys of any order.
func ParseKey(text []byte) (*Key, error) {
	f, err := keyfile.Split(text)
	if err != nil {
		return nil, err
	}
	if f.Has("version") {
		if v := f.Small("version"); f.Err == nil && v != 1 {
			return nil, fmt.Errorf("the key file has version %d, and a 2×2 key has version 1", v)
		}
	}
	if line := f.Unknown("version", "u", "start", "t", "d", "m0", "n", "perm"); line > 0 {
		return nil, fmt.Errorf("line %d has an unknown field: a key has u, start, n and perm, or t, d, m0, n and perm", line)
	}
	key, err := keyOfFile(f)
	if err != nil || !f.Has("perm") {
		return key, err
	}
	perm := keyfile.Read(f, "perm", ParsePermutation)
	if f.Err != nil {
		return nil, f.Err
	}
	return key.WithPermutation(perm)
}

func keyOfFile(f *keyfile.File) (*Key, error) {
	general, recurrence := f.Has("u", "start"), f.Has("t", "d", "m0")
	switch {
	case general && recurrence:
		return nil, errors.New("the key mixes two forms: give u and start, or t, d and m0")
	case general:
		u, start, n := f.Ints("u", 4), f.Ints("start", 2), f.Small("n")
		if f.Err != nil {
			return nil, f.Err
		}
		return NewKey(Matrix(u), start[0], start[1], n)
	case recurrence:
		t, d, m0, n := f.Ints("t", 1), f.Small("d"), f.Ints("m0", 4), f.Small("n")
		if f.Err != nil {
			return nil, f.Err
		}
		return NewRecurrenceKey(t[0], d, Matrix(m0), n)
	}
	return nil, errors.New("no key found: it needs u, start and n, or t, d, m0 and n")
}
