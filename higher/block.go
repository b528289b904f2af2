package higher

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/linear"
)

// A Block is what crosses the channel: a square ciphertext and its check numbers.
// Whatever was lost, or never sent, is nil or the zero Ratio.
type Block struct {
	C   Matrix
	Det *big.Int // det P
	// Ratios are c21/c11, c31/c11 and so on. Any at the end may be left out.
	Ratios []unimod.Ratio
}

// ratio returns the column ratio of a row, counted from 0.
func (b Block) ratio(row int) unimod.Ratio {
	if row == 0 || row > len(b.Ratios) {
		return unimod.Ratio{}
	}
	return b.Ratios[row-1]
}

// pair returns c11 and the first entry of row as the column of a 2×2 matrix.
func (m Matrix) pair(row int) unimod.Matrix { return unimod.Matrix{0: m[0], 2: m[row*m.Order()]} }

// RoundRatios returns the column ratios of the square c, as [unimod.RoundRatio] does.
func RoundRatios(c Matrix, places uint8) []unimod.Ratio { return c.ratios(unimod.RoundRatio, places) }

// SignificantRatios returns the column ratios of the square c, as
// [unimod.SignificantRatio] does.
func SignificantRatios(c Matrix, digits uint8) []unimod.Ratio {
	return c.ratios(unimod.SignificantRatio, digits)
}

func (m Matrix) ratios(round func(unimod.Matrix, uint8) unimod.Ratio, n uint8) (ratios []unimod.Ratio) {
	for row := 1; row < m.Order(); row++ {
		ratios = append(ratios, round(m.pair(row), n))
	}
	return ratios
}

// RatioDigits returns the number of significant digits that [Key.Encrypt] gives
// the column ratios. With a large key, that tells rows of bytes apart.
func RatioDigits(order int) uint8 { return uint8(max(unimod.RatioDigits, 3*min(order, MaxOrder)+8)) }

// Encrypt returns C = P·Mn for a square P, with all its check numbers.
func (k *Key) Encrypt(p Matrix) (Block, error) {
	if err := k.checkShape(Block{C: p}); err != nil {
		return Block{}, err
	}
	c, err := k.EncryptRows(p)
	if err != nil {
		return Block{}, err
	}
	return Block{c, p.Det(), SignificantRatios(c, RatioDigits(k.order))}, nil
}

// EncryptRows returns P·Mn for any whole number of rows.
func (k *Key) EncryptRows(p Matrix) (Matrix, error) {
	if err := k.checkRows(p); err != nil {
		return nil, err
	}
	if !p.Complete() {
		return nil, errors.New("the plaintext lacks an entry")
	}
	return linear.Mul(p, k.mn, k.order), nil
}

// Decrypt is like [Key.DecryptRows] for one block, and also fails with
// [unimod.ErrDamaged] if a check number that is present disagrees.
func (k *Key) Decrypt(b Block) (Matrix, error) {
	if err := k.checkShape(b); err != nil {
		return nil, err
	}
	p, err := k.DecryptRows(b.C)
	if err != nil {
		return nil, err
	}
	if b.Det != nil && p.Det().Cmp(b.Det) != 0 {
		return nil, fmt.Errorf("%w: det P differs from its check number", unimod.ErrDamaged)
	}
	for i, r := range b.Ratios {
		if r.Present() && !r.Matches(b.C.pair(i+1)) {
			return nil, fmt.Errorf("%w: c%d1/c11 differs from its column ratio", unimod.ErrDamaged, i+2)
		}
	}
	return p, nil
}

// DecryptRows returns C·Mn⁻¹ for any whole number of rows. It fails with
// [unimod.ErrDamaged] if an entry is lost, or the result is not a matrix of
// integers. It corrects nothing, and knows no alphabet: see [Decoder].
func (k *Key) DecryptRows(c Matrix) (Matrix, error) {
	if err := k.checkRows(c); err != nil {
		return nil, err
	}
	if !c.Complete() {
		return nil, fmt.Errorf("%w: an entry is lost", unimod.ErrDamaged)
	}
	p := make(Matrix, 0, len(c))
	for i := 0; i < len(c); i += k.order {
		row := k.decryptRow(c[i:][:k.order])
		if row == nil {
			return nil, fmt.Errorf("%w: row %d does not decrypt to whole numbers", unimod.ErrDamaged, i/k.order+1)
		}
		p = append(p, row...)
	}
	return p, nil
}

// decryptRow returns c·Mn⁻¹, or nil if that is not a row of integers.
func (k *Key) decryptRow(c Matrix) Matrix {
	return linear.Divide(linear.Mul(c, k.adjugate, k.order), k.det)
}

func (k *Key) checkRows(m Matrix) error {
	if len(m) == 0 || len(m)%k.order != 0 {
		return fmt.Errorf("the key has order %d, and %d entries do not make whole rows of %d", k.order, len(m), k.order)
	}
	return nil
}

func (k *Key) checkShape(b Block) error {
	switch {
	case b.C.Order() != k.order:
		return fmt.Errorf("the key has order %d, so a block has %d entries, not %d", k.order, k.order*k.order, len(b.C))
	case len(b.Ratios) >= k.order:
		return fmt.Errorf("a block of order %d has a column ratio for each row but the first, not %d", k.order, len(b.Ratios))
	}
	return nil
}
