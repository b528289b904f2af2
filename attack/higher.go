package attack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/internal/wire"
	"github.com/unimod-go/unimod/message"
)

// maxRowStarts is the number of known rows from which a solution is attempted,
// in case the first are damaged.
const maxRowStarts = 256

// A HigherResult is a [Result] for a key of any order. Above order 2 its steps
// hold no matrices.
type HigherResult struct {
	Key       *higher.Key
	Certainty Certainty
	Steps     []Step
}

// SolveRows recovers a coding matrix of the given order from rows of plaintext
// and their ciphertext. That many independent rows give Mn = P⁻¹·C, and any others
// must agree. P is the matrix as it was multiplied.
func SolveRows(order int, p, c higher.Matrix) (*HigherResult, error) {
	switch {
	case order < higher.MinOrder || order > higher.MaxOrder:
		return nil, fmt.Errorf("the order is %d, and must be from %d to %d", order, higher.MinOrder, higher.MaxOrder)
	case len(p) != len(c) || len(p)%order != 0 || !p.Complete() || !c.Complete():
		return nil, fmt.Errorf("the attack needs the same number of whole rows of P and of C, each of %d entries", order)
	}
	t := new(trail)
	key, err := solveRows(t, order, p, c)
	if err != nil {
		return nil, err
	}
	if !linear.Equal(linear.Mul(p, key.Mn(), order), c) {
		return nil, fmt.Errorf("%w: the first rows give a matrix that the others contradict", ErrNoKey)
	}
	t.say("The key", "No other matrix takes P to C.")
	return &HigherResult{key, Derived, t.steps}, nil
}

// solveRows solves for the first k independent rows of p whose ciphertext is complete.
func solveRows(t *trail, k int, p, c higher.Matrix) (*higher.Key, error) {
	var plain, cipher higher.Matrix
	var numbers []string
	for at := 0; at < len(p) && len(numbers) < k; at += k {
		if more := append(plain, p[at:at+k]...); c[at:at+k].Complete() && independent(more, k) {
			plain, cipher, numbers = more, append(cipher, c[at:at+k]...), append(numbers, strconv.Itoa(at/k+1))
		}
	}
	if len(numbers) < k {
		return nil, fmt.Errorf("%w: the known plaintext has %s, and order %d needs %d", ErrTooLittleData, count(len(numbers), "independent row"), k, k)
	}
	m := linear.Divide(linear.Mul(linear.Adjugate(plain, k), cipher, k), plain.Det())
	if m == nil {
		return nil, fmt.Errorf("%w: P⁻¹·C is not a matrix of integers, so C is not an encryption of P", ErrNoKey)
	}
	key, err := higher.MatrixKey(m)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoKey, err)
	}
	t.say("One division", "%s of the known plaintext are independent: as a matrix P they have det P = %s. "+
		"So Mn = P⁻¹·C, whatever parameters it was made from.", count(k, "row"), notation.Short(plain.Det()))
	return key, nil
}

// independent reports whether the rows are, by the determinant of their scalar products.
func independent(rows higher.Matrix, k int) bool {
	var gram []*big.Int
	for a := range slices.Chunk(rows, k) {
		for b := range slices.Chunk(rows, k) {
			gram = append(gram, linear.Dot(a, b))
		}
	}
	return linear.Det(gram, len(rows)/k).Sign() != 0
}

// HigherMessage is [Message] for a message of any order. Above order 2 it needs
// the header, and known plaintext with as many independent rows as the order: one
// block of text is usually enough. The result is then always [Confirmed].
func HigherMessage(ctx context.Context, src io.Reader, known []byte) (*HigherResult, io.Reader, error) {
	c, err := openCapture(ctx, src, known)
	if err != nil {
		return nil, nil, err
	}
	if c.in.Header.Order > 2 {
		return widening(ctx, c, c.attackHigher)
	}
	result, whole, err := widening(ctx, c, c.attack)
	if err != nil {
		return nil, nil, err
	}
	return &HigherResult{higher.FromOrder2(result.Key), result.Certainty, result.Steps}, whole, nil
}

func (c *capture) attackHigher(ctx context.Context) (result *HigherResult, err error) {
	h := c.in.Header
	c.done = c.done || len(c.rows) >= len(c.known) // more ciphertext would not help
	switch {
	case c.in.HeaderLost:
		return nil, fmt.Errorf("%w: %w", message.ErrDamaged, wire.ErrNoHeader)
	case len(c.known) == 0:
		return nil, fmt.Errorf("%w: at order %d the attack needs the start of the plaintext, %d symbols or a few more", ErrTooLittleData, h.Order, h.Symbols())
	}
	for _, known := range slices.Backward(c.knownTexts()) {
		var p higher.Matrix
		if p, err = c.symbols(h.Alphabet, known); err != nil {
			continue
		}
		if result, err = c.solveFromAnyRow(ctx, p[:min(len(p), len(c.rows))]); err == nil {
			break
		}
	}
	return result, err
}

// solveFromAnyRow leaves out more and more rows at the start, until the header
// confirms a key.
func (c *capture) solveFromAnyRow(ctx context.Context, p higher.Matrix) (*HigherResult, error) {
	h := c.in.Header
	for skip := 0; skip < maxRowStarts*h.Order && skip <= len(p) && ctx.Err() == nil; skip += h.Order {
		t := new(trail)
		key, err := solveRows(t, h.Order, p[skip:], c.rows[skip:])
		if errors.Is(err, ErrTooLittleData) && skip == 0 {
			return nil, err
		} else if errors.Is(err, ErrTooLittleData) {
			break
		}
		if err == nil && h.Matches(key) {
			t.say("The key", "The header holds a digest of the sender's Mn, and this one has the same.")
			return &HigherResult{key, Confirmed, t.steps}, nil
		}
	}
	return nil, cmp.Or(ctx.Err(), fmt.Errorf("%w, or that start is damaged", notTheStart()))
}
