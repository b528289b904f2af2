package higher

import (
	"errors"
	"fmt"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/keyfile"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// MarshalText returns the key file that [ParseKey] reads: version 1 at order 2,
// and version 2 above.
func (k *Key) MarshalText() ([]byte, error) {
	if k.two != nil {
		return k.two.MarshalText()
	}
	b := []byte(keyfile.Preamble + "version = 2\n")
	if k.u == nil {
		return fmt.Appendf(b, "matrix = %v\n", k.mn), nil
	}
	b = fmt.Appendf(b, "u = %v\n", k.u)
	if k.start == nil {
		return fmt.Appendf(b, "m0 = %v\nn = %d\n", k.m0, k.n), nil
	}
	return fmt.Appendf(b, "start = %v\nn = %d\n", k.start, k.n), nil
}

// ParseKey reads a key file of either version. Version 2 has matrix alone, or
// else u, n and one of start and m0. Its syntax is that of [unimod.ParseKey]; see
// docs/cipher-formats.md.
func ParseKey(text []byte) (*Key, error) {
	f, err := keyfile.Split(text)
	if err != nil {
		return nil, err
	}
	square := func(name string) Matrix {
		return keyfile.Read(f, name, func(s string) (Matrix, error) {
			v, err := notation.List(s)
			if err == nil {
				_, err = Matrix(v).square("it")
			}
			return v, err
		})
	}
	version := 1
	if f.Has("version") {
		version = f.Small("version")
	} else if f.Has("matrix") || f.Has("u") && square("u").Order() > 2 {
		version = 2
	}
	switch line := f.Unknown("version", "matrix", "u", "start", "m0", "n"); {
	case f.Err != nil:
		return nil, f.Err
	case version == 1:
		return fromOrder2(unimod.ParseKey(text))
	case version != 2:
		return nil, fmt.Errorf("the key file has version %d, and this release reads versions 1 and 2", version)
	case line > 0:
		return nil, fmt.Errorf("line %d has an unknown field: a key of version 2 has matrix, or u, n and one of start and m0", line)
	case f.Has("matrix") && f.Has("u", "start", "m0", "n"), f.Has("start") && f.Has("m0"):
		return nil, errors.New("the key mixes two forms: give matrix, or u, n and one of start and m0")
	case f.Has("matrix"):
		if m := square("matrix"); f.Err == nil {
			return MatrixKey(m)
		}
		return nil, f.Err
	}
	u, n := square("u"), f.Small("n")
	if !f.Has("m0") {
		if start := f.Ints("start", u.Order()); f.Err == nil {
			return NewKey(u, start, n)
		}
		return nil, f.Err
	}
	switch m0 := f.Ints("m0", len(u)); {
	case f.Err != nil:
		return nil, f.Err
	case u.Order() == 2:
		return nil, errors.New("at order 2, u goes with start, and m0 with t and d")
	default:
		return raise(u, nil, linear.Clone(m0), n)
	}
}
