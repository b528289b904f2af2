package unimod

import (
	"cmp"
	"errors"
	"fmt"
)

// Defaults for [Options].
const (
	DefaultMaxCandidates = 32
	DefaultMaxWork       = 200_000
)

// maxUnknown is the most fields that may be wrong or lost. It leaves at least
// one entry standing.
const maxUnknown = 3

// Options configures a Decoder. Only Range is required.
type Options struct {
	// Range holds every plaintext symbol. The narrower, the more is corrected.
	Range Range
	// ExposedChecks makes det P and the column ratio a fifth and sixth field that
	// may be wrong, as they are in a file. The paper takes them on trust.
	ExposedChecks bool
	// MaxCandidates cuts the list of an ambiguous verdict. At least two are
	// listed. Zero means DefaultMaxCandidates.
	MaxCandidates int
	// MaxWork bounds the search for one block. A unit is one anchor row or
	// candidate, a few microseconds; large numbers are charged more. Only a
	// small key with a wide range needs many. Zero means DefaultMaxWork.
	MaxWork int
	// NoSteps leaves Verdict.Steps empty, which is faster.
	NoSteps bool
}

// A Decoder corrects blocks for one key and one range of symbols.
type Decoder struct {
	key     *Key
	opt     Options
	columns [2]form // a row's ciphertext entries, as forms in its symbols
	first   Range   // the values of c11 and c21
	cost    int     // the work charged for one row
}

// NewDecoder returns a Decoder for blocks encrypted with key.
func NewDecoder(key *Key, opt Options) (*Decoder, error) {
	r := opt.Range
	if r.Min == nil || r.Max == nil || r.empty() {
		return nil, errors.New("the decoder needs a range of symbols that is not empty")
	}
	size := max(r.Min.BitLen(), r.Max.BitLen())
	if size > MaxKeyBits {
		return nil, fmt.Errorf("the range has symbols of %d bits, and the limit is %d", size, MaxKeyBits)
	}
	if opt.MaxCandidates < 0 || opt.MaxWork < 0 {
		return nil, errors.New("the limits on candidates and on work must not be negative")
	}
	opt.Range = r.clone()
	opt.MaxCandidates = max(cmp.Or(opt.MaxCandidates, DefaultMaxCandidates), 2)
	opt.MaxWork = cmp.Or(opt.MaxWork, DefaultMaxWork)
	return &Decoder{
		key:     key,
		opt:     opt,
		columns: key.columns(),
		first:   key.EntryRange(0, r),
		cost:    1 + key.Bits()/512 + size/64,
	}, nil
}

func (k *Key) columns() [2]form {
	return [2]form{newForm(k.mn[0], k.mn[2]), newForm(k.mn[1], k.mn[3])}
}

// Correct finds the valid block that differs from b in the fewest fields. A
// block is valid when C·Mn⁻¹ is a matrix of integers inside the range, and it
// must agree with each check number that b has, unless those are exposed.
// Entries that are nil are known to be lost. At most three fields may be wrong
// or lost; a missing check number is not counted.
//
// The nearest block is the one that was sent unless the damage happens to
// imitate another. With a small key that is common, so confirm a whole message
// by a checksum, as package message does.
func (d *Decoder) Correct(b Block) Verdict {
	s := search{Decoder: d, block: b}
	var lost, doubted Fields
	for i, e := range b.C {
		if e == nil {
			lost |= C11 << i
		}
	}
	if b.Det != nil {
		s.sent |= DetP
	}
	if b.Ratio.Present() {
		s.sent |= ColumnRatio
	}
	if d.opt.ExposedChecks {
		doubted = s.sent
	}

	s.Checks = s.check()
	if c := s.Checks; c.Rows == [2]Check{Passed, Passed} && c.Det != Failed && c.Ratio != Failed {
		s.Status = Clean
		s.Candidates = []Candidate{{C: b.C.clone(), P: fromRows(s.row(0, 0).base, s.row(1, 0).base)}}
		return s.Verdict
	}

	// A solution that agreed with a field it treats as unknown would have been
	// found at a smaller size, so no block is ever found twice.
	some := Patterns()
	patterns := append([]Fields{0}, some[:]...)
	for size := max(lost.Len(), 1); size <= maxUnknown && len(s.Candidates) == 0; size++ {
		for _, checks := range [...]Fields{0, DetP, ColumnRatio, DetP | ColumnRatio} {
			for _, entries := range patterns {
				if f := entries | checks; f.Len() == size && lost&^f == 0 && checks&^doubted == 0 && !s.stopped() {
					s.try(f)
				}
			}
		}
	}
	switch n := len(s.Candidates); {
	case n > 1:
		s.Status = Ambiguous
	case n == 1 && !s.GaveUp:
		s.Status = Corrected
	default:
		s.Status, s.Candidates = Uncorrectable, nil
	}
	return s.Verdict
}

// check tests the block as it was received.
func (s *search) check() Checks {
	result := func(ok bool) Check {
		if ok {
			return Passed
		}
		return Failed
	}
	c, checks := s.block.C, Checks{[2]Check{Unchecked, Unchecked}, Unchecked, Unchecked}
	for i := range checks.Rows {
		if c[2*i] != nil && c[2*i+1] != nil {
			checks.Rows[i] = result(!s.row(i, 0).empty())
		}
	}
	if s.sent&DetP != 0 && c.Complete() {
		checks.Det = result(c.Det().Cmp(mul(s.key.det, s.block.Det)) == 0)
	}
	if s.sent&ColumnRatio != 0 && c[0] != nil && c[2] != nil {
		checks.Ratio = result(s.block.Ratio.Matches(c))
	}
	return checks
}
