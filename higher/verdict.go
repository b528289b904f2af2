package higher

import "github.com/unimod-go/unimod"

// A Verdict is the result of [Decoder.Correct], with its reasoning. Its fields
// mean what those of a [unimod.Verdict] do.
type Verdict struct {
	Status     unimod.Status
	Candidates []Candidate
	Truncated  bool
	GaveUp     bool
	Checks     Checks
	// Steps are the hypotheses tried, in order. Past the first hundred, only
	// those that have solutions or ran out of work are kept.
	Steps []Step
}

// A Candidate is a valid block and its plaintext.
type Candidate struct {
	C, P Matrix
	// Changed is the set of fields that were lost or must have been wrong.
	Changed Fields
}

// Checks holds the tests of a block as it was received.
type Checks struct {
	Rows   []unimod.Check // row·Mn⁻¹ is a row of integers inside the range
	Det    unimod.Check   // det C = det Mn·det P
	Ratios []unimod.Check // c21/c11, c31/c11 and so on round to the column ratios
}

// A Step is one hypothesis: that the fields in Unknown are wrong or lost, and all
// others right. One is tried only if every row can be made valid that way, so
// its Outcome is never [unimod.NoRow].
type Step struct {
	Unknown Fields
	// Outcome is WrongDet if some rows fit the trusted ratios and none of those
	// give det P, and WrongRatio if none fit.
	Outcome unimod.Outcome
	// Rows says, for each row, what its kept entries allow.
	Rows []Completions
	// Solutions are the valid blocks found, as far as they were listed.
	Solutions []Candidate
}

// Completions describes the valid rows that differ from a received row in just
// its unknown entries. It is zero for a row that keeps no entry.
type Completions struct {
	Count int
	More  bool   // there are more than Count
	C, P  Matrix // one of them, and its plaintext
}
