package fractional

import (
	"math/big"

	"github.com/unimod-go/unimod"
)

const (
	// halvings is the number of square roots that bring an argument near 1, where
	// the series for log and exp converge quickly. Each costs a bit of precision.
	halvings = 20
	// guardBits absorb that, and the rounding of the series.
	guardBits = 96
)

// A base does arithmetic with σ to a fixed number of bits.
type base struct {
	prec            uint
	sigma, root, ln *big.Float // σ, √(k²+4) and log σ
}

func newBase(k int64, bits int) *base {
	b := &base{prec: uint(bits + guardBits)}
	kk := b.float(big.NewInt(k))
	b.root = b.zero().Sqrt(b.add(b.mul(kk, kk), big.NewFloat(4)))
	b.sigma = b.quo(b.add(kk, b.root), big.NewFloat(2))
	b.ln = b.log(b.sigma)
	return b
}

func (b *base) zero() *big.Float               { return new(big.Float).SetPrec(b.prec) }
func (b *base) float(z *big.Int) *big.Float    { return b.zero().SetInt(z) }
func (b *base) add(x, y *big.Float) *big.Float { return b.zero().Add(x, y) }
func (b *base) sub(x, y *big.Float) *big.Float { return b.zero().Sub(x, y) }
func (b *base) mul(x, y *big.Float) *big.Float { return b.zero().Mul(x, y) }
func (b *base) quo(x, y *big.Float) *big.Float { return b.zero().Quo(x, y) }

// negligible reports whether a term no longer affects a sum near 1.
func (b *base) negligible(term *big.Float) bool {
	return term.Sign() == 0 || term.MantExp(nil) < -int(b.prec)
}

// exp returns eʸ, for |y| far below 2^halvings.
func (b *base) exp(y *big.Float) *big.Float {
	y = b.zero().SetMantExp(y, -halvings)
	sum, term := b.zero().SetInt64(1), b.zero().SetInt64(1)
	for n := 1.0; !b.negligible(term); n++ {
		sum.Add(sum, term.Quo(term.Mul(term, y), big.NewFloat(n)))
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// log returns the natural logarithm of z > 0, as 2·atanh((z−1)/(z+1)).
func (b *base) log(z *big.Float) *big.Float {
	for range halvings {
		z = b.zero().Sqrt(z)
	}
	one := big.NewFloat(1)
	term := b.quo(b.sub(z, one), b.add(z, one))
	sum, square := b.zero(), b.mul(term, term)
	for n := 1.0; !b.negligible(term); n += 2 {
		sum.Add(sum, b.quo(term, big.NewFloat(n)))
		term.Mul(term, square)
	}
	return sum.SetMantExp(sum, halvings+1)
}

// matrix returns the coding matrix of a key that has this base's k.
func (b *base) matrix(key *Key) [4]*big.Float {
	w := b.exp(b.quo(b.mul(b.add(b.ln, b.ln), b.float(key.x)), b.float(pow10(int(key.places)))))
	if key.family == Odd {
		w = b.mul(w, b.sigma)
	}
	// With w = σ²ˣ or σ²ˣ⁺¹ and v = det M / w, both families read the same.
	v := b.quo(big.NewFloat(float64(key.Det())), w)
	corner := b.quo(b.sub(w, v), b.root)
	return [4]*big.Float{
		b.quo(b.add(b.mul(w, b.sigma), b.quo(v, b.sigma)), b.root), corner,
		corner, b.quo(b.add(b.quo(w, b.sigma), b.mul(v, b.sigma)), b.root),
	}
}

// product returns p·m·scale, rounded to integers.
func (b *base) product(p unimod.Matrix, m [4]*big.Float, scale *big.Float) (c unimod.Matrix) {
	for i := range c {
		row, column := i&2, i&1
		c[i] = b.round(b.mul(b.add(b.mul(b.float(p[row]), m[column]), b.mul(b.float(p[row+1]), m[column+2])), scale))
	}
	return c
}

// round returns the integer nearest x.
func (b *base) round(x *big.Float) *big.Int {
	z, _ := b.add(x, big.NewFloat(0.5*float64(x.Sign()))).Int(nil)
	return z
}

func pow10(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

// decimal writes scaled·10^−places with all its places.
func decimal(scaled *big.Int, places uint8) string {
	return unimod.Ratio{Scaled: scaled, Places: places}.String()
}

// matrixBits returns the size of the largest entry.
func matrixBits(m unimod.Matrix) int {
	return max(m[0].BitLen(), m[1].BitLen(), m[2].BitLen(), m[3].BitLen())
}
