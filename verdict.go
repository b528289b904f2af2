package unimod

import "math/big"

// A Status is a Decoder's conclusion about a block.
type Status string

// The conclusions.
const (
	Clean         Status = "clean"         // valid as received
	Corrected     Status = "corrected"     // one valid block is nearer than all others
	Ambiguous     Status = "ambiguous"     // several are equally near; none is chosen
	Uncorrectable Status = "uncorrectable" // none is near enough, or the work ran out
)

// A Verdict is the result of [Decoder.Correct], with its reasoning.
type Verdict struct {
	Status Status
	// Candidates holds the answer if Status is Clean or Corrected, and the tied
	// blocks if it is Ambiguous.
	Candidates []Candidate
	// Truncated reports that there are more tied blocks than Candidates lists.
	Truncated bool
	// GaveUp reports that the search reached Options.MaxWork. The Status is then
	// Ambiguous if a tie was already certain, and otherwise Uncorrectable.
	GaveUp bool
	// Checks are the results of testing the block as it was received.
	Checks Checks
	// Steps are the hypotheses tried, in order. A clean block needs none.
	Steps []Step

	work int // spent, in the units of Options.MaxWork
}

// A Candidate is a valid block and its plaintext.
type Candidate struct {
	C, P Matrix
	// Changed is the set of fields that were lost or must have been wrong.
	Changed Fields
}

// A Check is the result of one test.
type Check string

// The results of a test.
const (
	Passed    Check = "passed"
	Failed    Check = "failed"
	Unchecked Check = "unchecked" // a field that the test needs is missing
)

// Checks holds the four tests of a block.
type Checks struct {
	Rows  [2]Check // row·Mn⁻¹ is a pair of integers inside the range
	Det   Check    // det C = μ·dⁿ·det P
	Ratio Check    // c21/c11 rounds to the column ratio
}

// An Outcome says how a hypothesis ended.
type Outcome string

// The ways in which a hypothesis ends.
const (
	Solved     Outcome = "solved"      // see Step.Solutions
	NoRow      Outcome = "no-row"      // no valid row has the entries kept in Step.Row
	WrongDet   Outcome = "wrong-det"   // valid rows exist, but none give det P
	WrongRatio Outcome = "wrong-ratio" // those that remain miss the column ratio
	OutOfWork  Outcome = "out-of-work" // the search stopped at Options.MaxWork
)

// A Step is one hypothesis: that the fields in Unknown are wrong or lost, and
// all others right.
//
// The decoder lists the rows that fit the entries kept. It takes each choice
// for the row that has fewer, the anchor, and solves the check numbers for the
// other row. Where there are several anchors, the Step shows the first that
// gave a solution, or else the first of all.
type Step struct {
	Unknown Fields
	Outcome Outcome
	// Row is the row solved for, or the one that has no valid completion: 0 for
	// the top, 1 for the bottom.
	Row int
	// Anchor is the ciphertext of the other row. It is zero after NoRow.
	Anchor Row
	// Lines are the Diophantine equations solved: one for each row that keeps a
	// single entry, and one from det P for a row that keeps none.
	Lines []Line
	// Band is the values that the column ratio allows for the first entry of
	// Row, within the column's [Key.EntryRange]. It has two parts only if that
	// entry may have either sign. It is nil if the ratio was not used, and empty
	// if the ratio allows nothing.
	Band []Range
	// Solutions are the valid blocks found, as far as they were listed.
	Solutions []Candidate
}

// A Line is a linear Diophantine equation A·x + B·y = C for one row, with its
// solutions.
type Line struct {
	Row int
	// From is the field that gives the equation. For an entry, x and y are the
	// row's two symbols. For DetP they are its two ciphertext entries, as in the
	// paper's Section 6.
	From    Fields
	A, B, C *big.Int
	// The plaintext rows Plain + k·PlainStep, which encrypt to Cipher +
	// k·CipherStep, are all the solutions in integer symbols. The four are zero
	// if there is none.
	Plain, PlainStep, Cipher, CipherStep Row
	// Count is the number of solutions inside the range: those with 0 ≤ k < Count.
	Count *big.Int
}
