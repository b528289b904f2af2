package attack

import (
	"math/big"

	"github.com/unimod-go/unimod"
)

func add(a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) }
func sub(a, b *big.Int) *big.Int { return new(big.Int).Sub(a, b) }
func mul(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) }
func neg(a *big.Int) *big.Int    { return new(big.Int).Neg(a) }

// exactQuo returns a/b, or nil if that is not an integer.
func exactQuo(a, b *big.Int) *big.Int {
	if b.Sign() == 0 {
		return nil
	}
	q, r := new(big.Int).QuoRem(a, b, new(big.Int))
	if r.Sign() != 0 {
		return nil
	}
	return q
}

func stack(top, bottom unimod.Row) unimod.Matrix {
	return unimod.Matrix{top[0], top[1], bottom[0], bottom[1]}
}

func adjugate(m unimod.Matrix) unimod.Matrix {
	return unimod.Matrix{m[3], neg(m[1]), neg(m[2]), m[0]}
}

// divide returns m/d, and whether that is a matrix of integers.
func divide(m unimod.Matrix, d *big.Int) (q unimod.Matrix, ok bool) {
	for i := range m {
		if q[i] = exactQuo(m[i], d); q[i] == nil {
			return unimod.Matrix{}, false
		}
	}
	return q, true
}

// solveLeft returns p⁻¹·c, and whether that is a matrix of integers.
func solveLeft(p, c unimod.Matrix) (unimod.Matrix, bool) {
	return divide(adjugate(p).Mul(c), p.Det())
}

// solveRight returns c·m⁻¹, and whether that is a matrix of integers.
func solveRight(c, m unimod.Matrix) (unimod.Matrix, bool) {
	return divide(c.Mul(adjugate(m)), m.Det())
}

// keyOf returns the key whose coding matrix is m. With n = 0 the recurrence is
// never applied, so its t and d are arbitrary.
func keyOf(m unimod.Matrix, perm unimod.Permutation) (*unimod.Key, error) {
	key, err := unimod.NewRecurrenceKey(big.NewInt(1), -1, m, 0)
	if err != nil {
		return nil, err
	}
	return key.WithPermutation(perm)
}

// permutations returns all 24, in lexicographic order.
func permutations() []unimod.Permutation {
	var all []unimod.Permutation
	for i := range 64 {
		a, b, c := 1+i/16, 1+i/4%4, 1+i%4
		if a != b && a != c && b != c {
			all = append(all, unimod.Permutation{a, b, c, 10 - a - b - c})
		}
	}
	return all
}

// place arranges four consecutive symbols as a key with this permutation does.
func place(perm unimod.Permutation, symbols []*big.Int) (p unimod.Matrix) {
	for i, n := range perm {
		p[i] = symbols[n-1]
	}
	return p
}
