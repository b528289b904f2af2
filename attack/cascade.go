package attack

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/unimod-go/unimod"
)

// Cascade decrypts blocks that were encrypted any number of times, given their
// first symbols. It returns all the symbols, in the order of the text.
//
// Two layers C = P·Mn·M′n are one key again, which [KnownPlaintext] recovers. If
// the entries are permuted between the layers, the whole is no longer a 2×2
// matrix, but it is still a linear map of the four symbols. Four independent
// known blocks determine it. Cascade corrects nothing: it fails with [ErrNoKey]
// where it notices that a block is damaged.
func Cascade(ctx context.Context, blocks []unimod.Matrix, known []*big.Int) ([]*big.Int, error) {
	for _, z := range known {
		if z == nil {
			return nil, errors.New("a known symbol is missing")
		}
	}
	var pivots []equation
	var symbols []*big.Int
	for i, c := range blocks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !c.Complete() {
			return nil, fmt.Errorf("%w: block %d lacks an entry", ErrNoKey, i+1)
		}
		// Subtract known blocks until nothing of c is left. By linearity, the same
		// combination of their plaintexts is the plaintext of c.
		e := newEquation(c)
		for _, p := range pivots {
			e.eliminate(p)
		}
		isKnown := 4*i+4 <= len(known)
		if isKnown {
			symbols = append(symbols, known[4*i:4*i+4]...)
		}
		switch independent := e.pivot() >= 0; {
		case independent && !isKnown:
			return nil, fmt.Errorf("%w: the known plaintext has %s, and 4 are needed",
				ErrTooLittleData, count(len(pivots), "independent block"))
		case independent:
			for j, z := range known[4*i : 4*i+4] {
				e[4+j].Add(e[4+j], new(big.Rat).SetInt(z))
			}
			pivots = append(pivots, e)
		default:
			for j, r := range e[4:] {
				z := neg(r.Num())
				if !r.IsInt() || isKnown && z.Cmp(known[4*i+j]) != 0 {
					return nil, fmt.Errorf("%w: block %d is damaged, or the known plaintext is wrong", ErrNoKey, i+1)
				}
				if !isKnown {
					symbols = append(symbols, z)
				}
			}
		}
	}
	return symbols, nil
}

// An equation is four ciphertext entries followed by their four symbols.
type equation [8]*big.Rat

func newEquation(c unimod.Matrix) (e equation) {
	for i, z := range c {
		e[i], e[4+i] = new(big.Rat).SetInt(z), new(big.Rat)
	}
	return e
}

// pivot returns the place of the first entry that is not zero, or −1.
func (e equation) pivot() int {
	for i, r := range e[:4] {
		if r.Sign() != 0 {
			return i
		}
	}
	return -1
}

// eliminate subtracts the multiple of p that clears p's pivot from e.
func (e equation) eliminate(p equation) {
	i := p.pivot()
	factor := new(big.Rat).Quo(e[i], p[i])
	for j := range e {
		e[j].Sub(e[j], new(big.Rat).Mul(factor, p[j]))
	}
}
