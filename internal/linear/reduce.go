package linear

import "math/big"

// A basis spans a lattice in Zᵐ, with its Gram–Schmidt data kept in integers as
// in de Weger's form of the LLL algorithm (Cohen, A Course in Computational
// Algebraic Number Theory, section 2.6.3).
type basis struct {
	// Vector i is the image of the point x[i], so x is a unimodular matrix.
	vectors, x [][]*big.Int
	// d[i] is the Gram determinant of the first i vectors. The part of vector i
	// that is orthogonal to those has the squared length d[i+1]/d[i].
	d []*big.Int
	// lambda[i][j]/d[j+1] is the coefficient in vector i of that part of vector j < i.
	lambda [][]*big.Int
}

// newBasis takes over the vectors, which are independent images of the unit points.
func newBasis(vectors [][]*big.Int) *basis {
	k := len(vectors)
	b, unit := &basis{vectors: vectors, d: []*big.Int{big.NewInt(1)}}, Identity(k)
	for i, v := range vectors {
		lambda, d := b.project(v)
		b.x, b.lambda, b.d = append(b.x, unit[i*k:][:k]), append(b.lambda, lambda), append(b.d, d)
	}
	return b
}

// project returns the row of lambda, and the d, that v would have if it were the
// next vector.
func (b *basis) project(v []*big.Int) (lambda []*big.Int, d *big.Int) {
	var s, t big.Int
	against := func(w, other []*big.Int) *big.Int {
		u := Dot(v, w)
		for i := range other {
			u.Quo(s.Sub(s.Mul(u, b.d[i+1]), t.Mul(lambda[i], other[i])), b.d[i])
		}
		return u
	}
	for j, other := range b.lambda {
		lambda = append(lambda, against(b.vectors[j], other))
	}
	return lambda, against(v, lambda)
}

// reduce runs LLL, but only as far as a search within the squared radius needs:
// an orthogonal part that is longer than the ball is wide admits one layer of
// points at most, and is left as it is. So the number of swaps depends on the
// radius, and not on the size of the vectors. It calls spend for each swap, and
// stops early, with a basis that is valid but poor, if that returns false.
func (b *basis) reduce(radius *big.Int, spend func() bool) {
	var s, t, long big.Int
	long.Lsh(radius, 2)
	for i := 1; i < len(b.vectors); {
		b.shorten(i, i-1)
		// After a swap, d[i] would be next/d[i].
		lambda := b.lambda[i][i-1]
		next := new(big.Int).Mul(b.d[i-1], b.d[i+1])
		next.Add(next, t.Mul(lambda, lambda))
		s.Mul(b.d[i], b.d[i])
		if s.Sub(&s, t.Rsh(&s, 2)); next.Cmp(&s) >= 0 || b.d[i+1].Cmp(t.Mul(&long, b.d[i])) > 0 {
			for j := i - 2; j >= 0; j-- {
				b.shorten(i, j)
			}
			i++
			continue
		}
		if !spend() {
			return
		}
		b.swap(i, next.Quo(next, b.d[i]))
		i = max(i-1, 1)
	}
}

// shorten takes the nearest multiple of vector j from vector i.
func (b *basis) shorten(i, j int) {
	q := nearest(b.lambda[i][j], b.d[j+1])
	if q.Sign() == 0 {
		return
	}
	q.Neg(q)
	addMultiple(b.vectors[i], q, b.vectors[j])
	addMultiple(b.x[i], q, b.x[j])
	addMultiple(b.lambda[i], q, b.lambda[j])
	addMultiple(b.lambda[i][j:], q, b.d[j+1:j+2])
}

// swap exchanges vectors i−1 and i, which makes d the new d[i].
func (b *basis) swap(i int, d *big.Int) {
	b.vectors[i], b.vectors[i-1] = b.vectors[i-1], b.vectors[i]
	b.x[i], b.x[i-1] = b.x[i-1], b.x[i]
	for j := range i - 1 {
		b.lambda[i][j], b.lambda[i-1][j] = b.lambda[i-1][j], b.lambda[i][j]
	}
	var s, t, old big.Int
	lambda := b.lambda[i][i-1]
	for _, row := range b.lambda[i+1:] {
		old.Set(row[i])
		row[i].Quo(s.Sub(s.Mul(b.d[i+1], row[i-1]), t.Mul(lambda, &old)), b.d[i])
		row[i-1].Quo(s.Add(s.Mul(d, &old), t.Mul(lambda, row[i])), b.d[i+1])
	}
	b.d[i] = d
}

// addMultiple adds q·v to the start of dst, in place.
func addMultiple(dst []*big.Int, q *big.Int, v []*big.Int) {
	var t big.Int
	for i, z := range v {
		dst[i].Add(dst[i], t.Mul(q, z))
	}
}
