package unimod

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"strings"
)

// A Block is what crosses the channel: a ciphertext and its check numbers.
// Whatever was lost, or never sent, is nil or the zero Ratio.
type Block struct {
	C     Matrix
	Det   *big.Int // det P
	Ratio Ratio    // c21/c11
}

// ErrDamaged means that a block is not the encryption of any plaintext.
var ErrDamaged = errors.New("the block is damaged")

// Encrypt returns C = P·Mn with both check numbers, the ratio to [RatioDigits]
// significant digits. All four entries of p must be present. The permutation
// is applied beforehand, by [Key.Place].
func (k *Key) Encrypt(p Matrix) Block {
	c := p.Mul(k.mn)
	return Block{C: c, Det: p.Det(), Ratio: SignificantRatio(c, RatioDigits)}
}

// Decrypt returns P = C·Mn⁻¹. It fails with [ErrDamaged] if an entry is lost,
// if P is not an integer matrix, or if a check number that is present
// disagrees. It corrects nothing, and knows no alphabet: see [Decoder].
func (k *Key) Decrypt(b Block) (Matrix, error) {
	if !b.C.Complete() {
		return Matrix{}, fmt.Errorf("%w: an entry is lost", ErrDamaged)
	}
	p := fromRows(k.decryptRow(b.C.Row(0)), k.decryptRow(b.C.Row(1)))
	switch {
	case !p.Complete():
		return Matrix{}, fmt.Errorf("%w: C·Mn⁻¹ is not an integer matrix", ErrDamaged)
	case b.Det != nil && p.Det().Cmp(b.Det) != 0:
		return Matrix{}, fmt.Errorf("%w: det P differs from its check number", ErrDamaged)
	case b.Ratio.Present() && !b.Ratio.Matches(b.C):
		return Matrix{}, fmt.Errorf("%w: c21/c11 differs from the column ratio", ErrDamaged)
	}
	return p, nil
}

// decryptRow returns c·Mn⁻¹, or the zero Row if that is not a pair of integers.
func (k *Key) decryptRow(c Row) Row {
	if x := exactDiv(cross(c[0], k.mn[3], c[1], k.mn[2]), k.det); x != nil {
		if y := exactDiv(cross(c[1], k.mn[0], c[0], k.mn[1]), k.det); y != nil {
			return Row{x, y}
		}
	}
	return Row{}
}

// EntryRange returns the least and greatest ciphertext entry in a column (0 or
// 1) when the symbols lie in the given range.
func (k *Key) EntryRange(column int, symbols Range) Range {
	lo, hi := new(big.Int), new(big.Int)
	for _, e := range [2]*big.Int{k.mn[column], k.mn[2+column]} {
		a, b := mul(e, symbols.Min), mul(e, symbols.Max)
		if e.Sign() < 0 {
			a, b = b, a
		}
		lo.Add(lo, a)
		hi.Add(hi, b)
	}
	return Range{lo, hi}
}

// Region returns, in order, the corners of the parallelogram that holds every
// valid ciphertext row.
func (k *Key) Region(symbols Range) [4]Row {
	lo, hi := symbols.Min, symbols.Max
	return [4]Row{Row{lo, lo}.Mul(k.mn), Row{hi, lo}.Mul(k.mn), Row{hi, hi}.Mul(k.mn), Row{lo, hi}.Mul(k.mn)}
}

// Fields is a set of the six fields of a Block. Entry i of C is C11 << i.
type Fields uint8

// The fields of a Block.
const (
	C11 Fields = 1 << iota
	C12
	C21
	C22
	DetP
	ColumnRatio

	// Entries is the set of all four entries of C.
	Entries = C11 | C12 | C21 | C22
)

// Len returns the number of fields in f.
func (f Fields) Len() int { return bits.OnesCount8(uint8(f)) }

// Names returns the name of each field in f: c11, c12, c21, c22, det, ratio.
func (f Fields) Names() []string {
	names := []string{}
	for i, name := range [...]string{"c11", "c12", "c21", "c22", "det", "ratio"} {
		if f&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// String returns the names joined by commas.
func (f Fields) String() string { return strings.Join(f.Names(), ",") }

// Patterns returns the 14 sets of entries that leave at least one standing, in
// the paper's order: single, diagonal, anti-diagonal, column, row, then triple.
func Patterns() [14]Fields {
	return [...]Fields{
		C11, C12, C21, C22,
		C11 | C22, C12 | C21, C11 | C21, C12 | C22, C11 | C12, C21 | C22,
		Entries &^ C22, Entries &^ C21, Entries &^ C12, Entries &^ C11,
	}
}

// Kind names the pattern of the entries in f: "none", "single", "diagonal",
// "anti-diagonal", "column", "row", "triple" or "quadruple".
func (f Fields) Kind() string {
	switch f &= Entries; f {
	case C11 | C22:
		return "diagonal"
	case C12 | C21:
		return "anti-diagonal"
	case C11 | C21, C12 | C22:
		return "column"
	}
	return [...]string{"none", "single", "row", "triple", "quadruple"}[f.Len()]
}
