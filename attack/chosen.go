package attack

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// ChosenPlaintext recovers any key, with its permutation, from two blocks of the
// attacker's choosing. The function encrypt stands for the victim: it places four
// symbols by the secret permutation and encrypts them.
//
// The first block is the paper's 1,0,0,0, whose ciphertext is a row of Mn. The
// second has symbols so far apart that only one order of them can fit.
func ChosenPlaintext(ctx context.Context, encrypt func(symbols [4]*big.Int) unimod.Block) (*Result, error) {
	t := new(trail)
	var blocks []unimod.Block
	var known []*big.Int
	for _, symbols := range []unimod.Matrix{unimod.NewMatrix(1, 0, 0, 0), unimod.NewMatrix(1, 10, 1000, 10_000_000)} {
		known = append(known, symbols[:]...)
		b := encrypt(symbols)
		if !b.C.Complete() {
			return nil, fmt.Errorf("%w: the encryption of %v lacks an entry", ErrTooLittleData, symbols)
		}
		if len(blocks) == 0 {
			t.say("The paper's block", "The symbols %v encrypt to one row of Mn and a row of zeros.", symbols)
		} else {
			t.say("A second block", "The symbols %v make an invertible P in any order, and no two orders are alike.", symbols)
		}
		t.show("C", b.C)
		blocks = append(blocks, b)
	}
	result, err := KnownPlaintext(ctx, blocks, known, Options{Range: unimod.NewRange(0, 10_000_000)})
	if err != nil {
		return nil, err
	}
	result.Steps = append(t.steps, result.Steps...)
	return result, nil
}

// SolveBlock recovers Mn from one plaintext matrix and its ciphertext. P is the
// matrix as it was multiplied, so the key has the permutation 1,2,3,4.
//
// If det P ≠ 0 then Mn = P⁻¹·C, for any key. Otherwise the block shows only part
// of Mn. That is still enough for a golden or k-golden key when P has one nonzero
// column, as in the attack with P = 1,0,0,0 that the paper describes; the result
// then rests on the key being of that family, and its steps say so.
func SolveBlock(p, c unimod.Matrix) (*Result, error) {
	if !p.Complete() || !c.Complete() {
		return nil, errors.New("the attack needs all four entries of P and of C")
	}
	t := new(trail)
	if p.Det().Sign() == 0 {
		key, err := solveGoldenRow(t, p, c)
		if err != nil {
			return nil, err
		}
		return t.state(key, "No other golden or k-golden key takes P to C; an invertible P would rule out the rest."), nil
	}
	m, ok := solveLeft(p, c)
	if !ok {
		return nil, fmt.Errorf("%w: P⁻¹·C is not a matrix of integers, so C is not an encryption of P", ErrNoKey)
	}
	key, err := keyOf(m, unimod.Permutation{1, 2, 3, 4})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoKey, err)
	}
	t.say("One division", "det P = %s is not zero, so Mn = P⁻¹·C, whatever parameters it was made from.", notation.Short(p.Det()))
	return t.state(key, "No other matrix takes P to C."), nil
}

// solveGoldenRow finds the one k-golden key that takes the singular p to c.
func solveGoldenRow(t *trail, p, c unimod.Matrix) (*unimod.Key, error) {
	const advice = "choose a P with det P ≠ 0, such as 1,0,0,1"
	for i, scale := range p {
		// Since det P = 0, a zero beside a nonzero entry means a column of zeros.
		if scale.Sign() == 0 || p[i^1].Sign() != 0 {
			continue
		}
		// This row of C is a multiple of row i%2 of Mn.
		row := c.Row(i / 2)
		high, low := exactQuo(row[0], scale), exactQuo(row[1], scale)
		// The other row of C is a multiple of it too.
		if high == nil || low == nil || !p.Mul(unimod.Matrix{high, low, high, low}).Equal(c) {
			return nil, fmt.Errorf("%w: C is not an encryption of P", ErrNoKey)
		}
		keys := goldenKeys(high, low, i%2)
		shown := notation.Short(high) + ", " + notation.Short(low)
		switch {
		case i%2 == 1 && high.Cmp(big.NewInt(1)) == 0 && low.Sign() == 0:
			return nil, fmt.Errorf("%w: the row 1, 0 shows that n = 1, but not k; %s", ErrTooLittleData, advice)
		case len(keys) == 0:
			return nil, fmt.Errorf("%w: the block shows only the row %s of Mn, and the key is not golden or k-golden; %s",
				ErrTooLittleData, shown, advice)
		case len(keys) > 1:
			return nil, fmt.Errorf("%w: the row %s fits both %s and %s; %s",
				ErrTooLittleData, shown, goldenName(keys[0]), goldenName(keys[1]), advice)
		}
		t.say("A row of Mn", "P has one nonzero column, so C shows a row of Mn: %s.", shown)
		t.say("The recurrence", "Run backwards, x(n+1) = k·x(n) + x(n−1) takes these two down to 1, 0 when k is %s. "+
			"If the key is golden or k-golden, the number of steps gives n.", notation.Short(keys[0].T()))
		return keys[0], nil
	}
	return nil, fmt.Errorf("%w: det P is 0, so the block shows only part of Mn; %s", ErrTooLittleData, advice)
}

// goldenKeys returns the k-golden keys that have (high, low) as the given row of
// Mn. Terms x(m+1), x(m) of the recurrence have the quotient k, except that
// 2, 1 also belongs to k = 1. So there are at most two.
func goldenKeys(high, low *big.Int, row int) []*unimod.Key {
	if high.Sign() < 0 || low.Sign() < 0 {
		return nil
	}
	ks := []*big.Int{big.NewInt(1)}
	if low.Sign() > 0 {
		if k := new(big.Int).Quo(high, low); k.Cmp(ks[0]) > 0 {
			ks = append(ks, k)
		}
	}
	var keys []*unimod.Key
	for _, k := range ks {
		// Count up from x(0), x(−1) = 0, 1. The terms grow exponentially.
		a, b := big.NewInt(0), big.NewInt(1)
		for m := -1; a.Cmp(high) <= 0 && a.BitLen() <= unimod.MaxKeyBits; m++ {
			if a.Cmp(high) == 0 && b.Cmp(low) == 0 && m+row >= 0 {
				if key, err := unimod.KGolden(k, m+row); err == nil {
					keys = append(keys, key)
				}
			}
			a, b = add(mul(k, a), b), a
		}
	}
	return keys
}

// asGolden returns the golden or k-golden key that is equivalent to key, if any.
func asGolden(key *unimod.Key) (*unimod.Key, bool) {
	m := key.Mn()
	if m[1].Cmp(m[2]) != 0 {
		return nil, false
	}
	for _, golden := range goldenKeys(m[0], m[1], 0) {
		if golden.Mn().Equal(m) {
			golden, err := golden.WithPermutation(key.Permutation())
			return golden, err == nil
		}
	}
	return nil, false
}

func goldenName(key *unimod.Key) string {
	if key.T().Cmp(big.NewInt(1)) == 0 {
		return fmt.Sprintf("the golden key with n = %d", key.N())
	}
	return fmt.Sprintf("the k-golden key with k = %s and n = %d", notation.Short(key.T()), key.N())
}
