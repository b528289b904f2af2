package attack

import (
	"context"
	"fmt"
	"math/big"

	"github.com/unimod-go/unimod"
)

// CiphertextOnly recovers a key from the blocks of one message, in order.
//
// The rows of C generate the lattice Z²·Mn, and the rows of Mn are a basis of it
// in which every row has small coordinates. Reduction leaves a few such bases,
// each with 24 permutations. Options.Confirm chooses among them if it can. If
// not, the result is the one that reads most like English, marked [Statistical].
//
// Damaged blocks are ignored, provided that the blocks carry det P. The attack
// fails with [ErrTooLittleData] if no reading stands out, and with [ErrNoKey]
// if none is text. Beyond a pass over the blocks, its work is bounded.
func CiphertextOnly(ctx context.Context, blocks []unimod.Block, opt Options) (*Result, error) {
	if err := opt.check(); err != nil {
		return nil, err
	}
	t := new(trail)
	s, err := takeSample(ctx, t, blocks)
	if err != nil {
		return nil, err
	}
	basis, err := s.span(ctx)
	if err != nil {
		return nil, err
	}
	if basis.Det().Sign() == 0 {
		return nil, fmt.Errorf("%w: all the rows of the ciphertext lie on one line, so they show only part of Mn", ErrTooLittleData)
	}
	t.say("The lattice", "Each row of C is a whole-number combination of the two rows of Mn. "+
		"Euclid's algorithm on %s gives a basis of the lattice that they span.", count(2*len(s.blocks), "row"))
	t.show("basis", basis)

	basis, rounds, err := s.reduce(ctx, basis)
	if err != nil {
		return nil, err
	}
	t.say("Reduction", "In the basis Mn, the coordinates of a row are two symbols, so they are small. "+
		"Gauss's reduction finds the basis with the smallest coordinates in %s.", count(rounds, "round"))
	t.show("reduced basis", basis)

	candidates, err := s.nearbyBases(ctx, basis, opt.Range)
	if err != nil {
		return nil, err
	}
	if len(candidates) == 0 {
		reason := ErrNoKey
		if len(s.blocks) < fewBlocks {
			reason = ErrTooLittleData
		}
		return nil, fmt.Errorf("%w: no basis near the reduced one puts the symbols of %s in %v",
			reason, count(len(s.blocks), "block"), opt.Range)
	}
	t.say("The range", "Sums and differences of its rows give %s with every symbol in %v, "+
		"and there are 24 ways to order the symbols of a block.", count(len(candidates), "candidate"), opt.Range)
	return s.choose(ctx, t, candidates, opt)
}

// nearbyBases returns the bases that decrypt the sample into the range and have
// the right determinant, those with the least varied symbols first.
func (s *sample) nearbyBases(ctx context.Context, basis unimod.Matrix, symbols unimod.Range) ([]candidate, error) {
	coordinates := s.decrypt(basis, unimod.NewRange(-maxCoordinate, maxCoordinate))
	if coordinates == nil {
		return nil, nil
	}
	// P = X·W gives Mn = W⁻¹·basis, which fixes det W. Without det Mn, assume that
	// the rows span the whole lattice. Either sign will then do, since the
	// permutation can swap the columns.
	index := big.NewInt(1)
	if s.det != nil {
		if index = exactQuo(basis.Det(), s.det); index == nil || !index.IsInt64() {
			return nil, nil
		}
	}
	columns := columnsInRange(coordinates, symbols.Min.Int64(), symbols.Max.Int64(), index.Int64())
	var found []candidate
	for i, u := range columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, v := range columns[:i] {
			left, right := u, v
			if left.a*right.b-right.a*left.b != index.Int64() {
				left, right = right, left
			}
			if left.a*right.b-right.a*left.b != index.Int64() {
				continue
			}
			m, ok := solveLeft(unimod.NewMatrix(left.a, right.a, left.b, right.b), basis)
			if !ok {
				continue
			}
			plains := make([]plain, len(coordinates))
			for j := range plains {
				plains[j] = plain{left.symbols[2*j], right.symbols[2*j], left.symbols[2*j+1], right.symbols[2*j+1]}
			}
			found = append(found, candidate{m, permutations(), plains})
		}
	}
	return found, nil
}
