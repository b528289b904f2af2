package fractional

import (
	"fmt"
	"math/big"

	"github.com/unimod-go/unimod"
)

// Recover finds the key from one plaintext and its block. P must be invertible
// or, like the 1,0,0,0 of the paper's attack, have only a first column.
//
// Either gives the top row (a, b) of M. The determinant a·(a − k·b) − b² = ±1
// gives k and the family, and a + b/σ is σ²ˣ or σ²ˣ⁺¹, whose logarithm gives x.
// The result has the shortest x that encrypts P to the block; digits of x that
// are too fine to affect the block cannot be recovered, and make no difference.
func Recover(p unimod.Matrix, b Block) (*Key, error) {
	for _, m := range []unimod.Matrix{p, b.Scaled} {
		if err := checkMatrix(m); err != nil {
			return nil, err
		}
	}
	top, corner, err := topRow(p, b)
	if err != nil {
		return nil, err
	}
	if top.Num().BitLen()-top.Denom().BitLen() > maxEntryBits {
		return nil, fmt.Errorf("%w: the entries are larger than any key makes them", ErrNoKey)
	}
	var found []*Key
	for _, family := range []Family{Even, Odd} {
		for _, k := range candidatesForK(top, corner, family) {
			r := newBase(k, matrixBits(b.Scaled)+4*int(b.Places)+4*MaxPowerPlaces)
			w := r.add(r.zero().SetRat(top), r.quo(r.zero().SetRat(corner), r.sigma))
			if family == Odd {
				w = r.quo(w, r.sigma)
			}
			x := r.quo(r.log(w), r.add(r.ln, r.ln))
			for places := range MaxPowerPlaces + 1 {
				key, err := newKey(k, r.round(r.mul(x, r.float(pow10(places)))), uint8(places), family)
				if err == nil && key.near(encryptIn(r, key, p, b.Places), b) {
					found = append(found, key)
					break
				}
			}
		}
	}
	switch len(found) {
	case 0:
		return nil, fmt.Errorf("%w: no golden or k-golden key takes P to it, at any exponent", ErrNoKey)
	case 1:
		if need := found[0].placesToDecrypt(); int(b.Places) < need {
			return nil, tooFewPlaces(int(b.Places), need)
		}
		return found[0], nil
	}
	return nil, fmt.Errorf("%w: it fits both (%v) and (%v)", ErrNoKey, found[0], found[1])
}

// topRow returns the top row of M, as far as the rounding of the block allows.
func topRow(p unimod.Matrix, b Block) (top, corner *big.Rat, err error) {
	var row unimod.Row
	divisor := p.Det()
	switch {
	case divisor.Sign() != 0:
		row = unimod.Row{p[3], new(big.Int).Neg(p[1])}.Mul(b.Scaled)
	case p[1].Sign() == 0 && p[3].Sign() == 0 && p[0].Sign() != 0:
		row, divisor = b.Scaled.Row(0), p[0]
	case p[1].Sign() == 0 && p[3].Sign() == 0 && p[2].Sign() != 0:
		row, divisor = b.Scaled.Row(1), p[2]
	default:
		return nil, nil, fmt.Errorf("%w: det P is 0 and P has more than a first column; choose 1,0,0,0", ErrNoKey)
	}
	divisor = new(big.Int).Mul(divisor, pow10(int(b.Places)))
	top, corner = new(big.Rat).SetFrac(row[0], divisor), new(big.Rat).SetFrac(row[1], divisor)
	switch {
	case top.Sign() <= 0 || corner.Sign() < 0:
		return nil, nil, fmt.Errorf("%w: the entries of M would not be positive", ErrNoKey)
	case corner.Sign() == 0:
		return nil, nil, fmt.Errorf("%w: the exponent is 0, or too near it to show k", ErrNoKey)
	}
	return top, corner, nil
}

// candidatesForK returns the integers around k = (a² − b² ∓ 1)/(a·b). The
// neighbours show up a block that is too coarse to tell them apart.
func candidatesForK(a, b *big.Rat, family Family) []int64 {
	z := new(big.Rat).Sub(new(big.Rat).Mul(a, a), new(big.Rat).Mul(b, b))
	z.Sub(z, big.NewRat(int64((&Key{family: family}).Det()), 1))
	z.Add(z.Quo(z, new(big.Rat).Mul(a, b)), big.NewRat(1, 2))
	nearest := new(big.Int).Div(z.Num(), z.Denom())
	var ks []int64
	for d := int64(-1); d <= 1; d++ {
		if k := new(big.Int).Add(nearest, big.NewInt(d)); k.Sign() > 0 && k.IsInt64() {
			ks = append(ks, k.Int64())
		}
	}
	return ks
}
