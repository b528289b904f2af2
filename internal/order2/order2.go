// Package order2 converts between the types of package unimod and those of
// package higher at order 2. The results share integers with the arguments.
package order2

import (
	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
)

// FromBlock returns b as a block of any order.
func FromBlock(b unimod.Block) higher.Block {
	return higher.Block{C: b.C[:], Det: b.Det, Ratios: []unimod.Ratio{b.Ratio}}
}

// Block is the inverse of FromBlock.
func Block(b higher.Block) unimod.Block {
	two := unimod.Block{C: unimod.Matrix(b.C), Det: b.Det}
	if len(b.Ratios) > 0 {
		two.Ratio = b.Ratios[0]
	}
	return two
}

// FromFields returns f as fields of any order.
func FromFields(f unimod.Fields) higher.Fields {
	return higher.Fields{Entries: [higher.MaxOrder]uint8{uint8(f & 3), uint8(f >> 2 & 3)}, Det: f&unimod.DetP != 0, Ratios: uint8(f / unimod.ColumnRatio)}
}

// Fields is the inverse of FromFields.
func Fields(f higher.Fields) unimod.Fields {
	two := unimod.Fields(f.Entries[0]|f.Entries[1]<<2) | unimod.Fields(f.Ratios)*unimod.ColumnRatio
	if f.Det {
		two |= unimod.DetP
	}
	return two
}

// Candidate returns c, of order 2, for package unimod.
func Candidate(c higher.Candidate) unimod.Candidate {
	return unimod.Candidate{C: unimod.Matrix(c.C), P: unimod.Matrix(c.P), Changed: Fields(c.Changed)}
}

// FromVerdict returns the conclusion of v, without its checks and steps.
func FromVerdict(v unimod.Verdict) higher.Verdict {
	out := higher.Verdict{Status: v.Status, Truncated: v.Truncated, GaveUp: v.GaveUp}
	for _, c := range v.Candidates {
		out.Candidates = append(out.Candidates, higher.Candidate{C: c.C[:], P: c.P[:], Changed: FromFields(c.Changed)})
	}
	return out
}

// NewCorrector returns a function that corrects blocks of the key's order. At
// order 2 it is the decoder of package unimod, which is faster there, and gives no
// checks or steps.
func NewCorrector(key *higher.Key, opt unimod.Options) (func(higher.Block) higher.Verdict, error) {
	if two := key.Order2(); two != nil {
		d, err := unimod.NewDecoder(two, opt)
		return func(b higher.Block) higher.Verdict { return FromVerdict(d.Correct(Block(b))) }, err
	}
	d, err := higher.NewDecoder(key, opt)
	return func(b higher.Block) higher.Verdict {
		v, err := d.Correct(b)
		if err != nil {
			v.Status = unimod.Uncorrectable
		}
		return v
	}, err
}
