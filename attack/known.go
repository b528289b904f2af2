package attack

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/unimod-go/unimod"
)

// maxStarts is the number of known blocks from which a solution is attempted,
// in case the first are mistaken.
const maxStarts = 4

// A pair is four known symbols and their ciphertext.
type pair struct {
	symbols []*big.Int
	c       unimod.Matrix
}

// KnownPlaintext recovers a key from the blocks of a message and its first
// symbols, in the order of the text. Only whole blocks of them are used, and one
// with det P ≠ 0 is usually enough.
//
// For each permutation it solves P·Mn = C, and keeps the solutions that are
// integer matrices and decrypt the other blocks into the range. If several
// remain it chooses as [CiphertextOnly] does. It fails with [ErrNoKey] if the
// symbols are not the start of this message.
func KnownPlaintext(ctx context.Context, blocks []unimod.Block, known []*big.Int, opt Options) (*Result, error) {
	if err := opt.check(); err != nil {
		return nil, err
	}
	for i, z := range known {
		if z == nil || !opt.Range.Contains(z) {
			return nil, fmt.Errorf("known symbol number %d is outside %v", i+1, opt.Range)
		}
	}
	t := new(trail)
	s, err := takeSample(ctx, t, blocks)
	if err != nil {
		return nil, err
	}
	var pairs []pair
	for i := 0; i < min(len(known)/4, len(blocks)) && len(pairs) < sampleSize; i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b := blocks[i]
		if s.agrees(b) && (len(pairs) == 0 || !b.C.Equal(pairs[len(pairs)-1].c)) {
			pairs = append(pairs, pair{known[4*i : 4*i+4], b.C})
		}
	}
	if len(known) < 4 {
		return nil, fmt.Errorf("%w: the known plaintext has %s, and a block has 4", ErrTooLittleData, count(len(known), "symbol"))
	}
	if len(pairs) == 0 {
		return nil, fmt.Errorf("%w: every block whose plaintext is known is damaged", ErrTooLittleData)
	}
	systems := independentRows(pairs)
	if len(systems) == 0 {
		return nil, fmt.Errorf("%w: the rows of the %s lie on one line, so they show only part of Mn",
			ErrTooLittleData, count(len(pairs), "known block"))
	}
	t.say("Two equations", "Two independent rows of the ciphertext are P·Mn, for rows P that are known but for "+
		"the order of the symbols. Each of the 24 orders gives Mn = P⁻¹·C.")
	t.show("C", systems[0].ciphertext(pairs))

	candidates, agreed, err := s.solveKnown(ctx, pairs, systems, opt.Range)
	if err != nil {
		return nil, err
	}
	if len(candidates) == 0 {
		return nil, notTheStart()
	}
	t.say("The permutation", "Mn must be a matrix of integers that decrypts the other blocks too. "+
		"That leaves %s, in agreement with %d of %s.", count(len(candidates), "order"), agreed, count(len(pairs), "known block"))
	if len(candidates) > 1 || agreed < len(pairs) {
		return s.choose(ctx, t, candidates, opt)
	}
	key, err := keyOf(candidates[0].m, candidates[0].perms[0])
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoKey, err)
	}
	if opt.Confirm != nil {
		if key := s.accepted(candidates[0].m, key.Permutation(), opt); key != nil {
			t.say("The checksum", "The checksum confirms the key.")
			return t.conclude(key, Confirmed, nil), nil
		}
		t.say("The checksum", "The checksum does not confirm the key: the message is damaged, or the known plaintext is wrong.")
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return t.conclude(key, Derived, nil), nil
}

// A system names two rows, counted through all the pairs.
type system [2]int

func (s system) ciphertext(pairs []pair) unimod.Matrix {
	return stack(pairs[s[0]/2].c.Row(s[0]%2), pairs[s[1]/2].c.Row(s[1]%2))
}

func (s system) plaintext(pairs []pair, perm unimod.Permutation) unimod.Matrix {
	return stack(place(perm, pairs[s[0]/2].symbols).Row(s[0]%2), place(perm, pairs[s[1]/2].symbols).Row(s[1]%2))
}

// independentRows returns the first few disjoint systems that have one solution.
// Mn is invertible, so rows of C are independent exactly when those of P are.
func independentRows(pairs []pair) []system {
	var systems []system
	first := 0
	for second := 1; second < 2*len(pairs) && len(systems) < maxStarts; second++ {
		s := system{first, second}
		switch c := s.ciphertext(pairs); {
		case c.Det().Sign() != 0:
			systems = append(systems, s)
			second++
			first = second
		case c[0].Sign() == 0 && c[1].Sign() == 0:
			first = second
		}
	}
	return systems
}

// solveKnown returns the keys that fit the sample and agree with the most known
// blocks, and the number of those.
func (s *sample) solveKnown(ctx context.Context, pairs []pair, systems []system, symbols unimod.Range) ([]candidate, int, error) {
	var best []candidate
	most := 1
	for _, perm := range permutations() {
		// Swapping the columns of P and the rows of Mn changes only det P.
		if s.det == nil && perm[0] > perm[1] {
			continue
		}
		var tried []unimod.Matrix
		for _, sys := range systems {
			if err := ctx.Err(); err != nil {
				return nil, 0, err
			}
			m, ok := solveLeft(sys.plaintext(pairs, perm), sys.ciphertext(pairs))
			if !ok || s.det != nil && m.Det().Cmp(s.det) != 0 || slices.ContainsFunc(tried, m.Equal) {
				continue
			}
			tried = append(tried, m)
			agreed := 0
			for _, p := range pairs {
				if place(perm, p.symbols).Mul(m).Equal(p.c) {
					agreed++
				}
			}
			if agreed < most {
				continue
			}
			if plains := s.decrypt(m, symbols); plains != nil {
				if agreed > most {
					best, most = nil, agreed
				}
				best = append(best, candidate{m, []unimod.Permutation{perm}, plains})
			}
		}
	}
	return best, most, nil
}

func notTheStart() error {
	return fmt.Errorf("%w: the known plaintext is not the start of this message", ErrNoKey)
}
