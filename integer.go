package unimod

import "math/big"

// These helpers return new integers, so that formulas read as they are written.

func add(a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) }
func sub(a, b *big.Int) *big.Int { return new(big.Int).Sub(a, b) }
func mul(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) }
func mod(a, b *big.Int) *big.Int { return new(big.Int).Mod(a, b) }
func neg(a *big.Int) *big.Int    { return new(big.Int).Neg(a) }
func abs(a *big.Int) *big.Int    { return new(big.Int).Abs(a) }

func plus(a *big.Int, n int64) *big.Int { return add(a, big.NewInt(n)) }
func pow2(n int) *big.Int               { return new(big.Int).Lsh(big.NewInt(1), uint(n)) }

// clone copies a, which may be nil.
func clone(a *big.Int) *big.Int {
	if a == nil {
		return nil
	}
	return new(big.Int).Set(a)
}

func pow10(n int) *big.Int {
	const chunk = 18 // 10¹⁸ fits an int64
	small := int64(1)
	for range n % chunk {
		small *= 10
	}
	z := big.NewInt(small)
	for range n / chunk {
		z.Mul(z, big.NewInt(1e18))
	}
	return z
}

// dot returns a·x + b·y.
func dot(a, x, b, y *big.Int) *big.Int {
	var t big.Int
	z := mul(a, x)
	return z.Add(z, t.Mul(b, y))
}

// cross returns a·x − b·y.
func cross(a, x, b, y *big.Int) *big.Int {
	var t big.Int
	z := mul(a, x)
	return z.Sub(z, t.Mul(b, y))
}

// exactDiv returns a/b for b ≠ 0, or nil if there is a remainder.
func exactDiv(a, b *big.Int) *big.Int {
	var r big.Int
	q, _ := new(big.Int).QuoRem(a, b, &r)
	if r.Sign() != 0 {
		return nil
	}
	return q
}
