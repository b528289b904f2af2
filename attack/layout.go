package attack

import (
	"bytes"
	"context"
	"math/big"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

const (
	// layoutBytes is the part of a message in which guessLayout looks, and
	// layoutBlocks the number of blocks that it reads in each layout.
	layoutBytes  = 64 << 10
	layoutBlocks = 64
	// maxLayoutBits is the size of the largest key whose layout is tried.
	maxLayoutBits = 512
)

// standardAlphabets returns those that need no header, narrowest first.
func standardAlphabets() []wire.Alphabet {
	return []wire.Alphabet{wire.Letters(), {Width: 1}, {Width: 2}, {Width: 3}}
}

// guessLayout finds the sizes of the fields of a binary message whose header is
// lost, given its start. Only with the right sizes do blocks agree on
// det C / det P. The header that it returns has no digest of the key.
func guessLayout(ctx context.Context, start []byte) (best wire.Header, found bool, err error) {
	in, err := wire.NewReader(bytes.NewReader(start))
	if err != nil {
		return best, false, err
	}
	in.Header = layoutFor(maxLayoutBits, wire.Alphabet{Width: 3})
	f, err := in.Next()
	if err != nil {
		return best, false, err
	}
	most := 2 // one block may divide by chance
	for _, a := range standardAlphabets() {
		size := 0
		for bits := range maxLayoutBits + 1 {
			if in.Header = layoutFor(bits, a); in.Header.BlockSize() == size {
				continue
			}
			size = in.Header.BlockSize()
			_, votes, err := voteDet(ctx, blocksOf(in, wire.Frame{Data: f.Data[:min(len(f.Data), layoutBlocks*size)]}))
			if err != nil {
				return best, false, err
			}
			// A tie goes to the wider alphabet, whose det P may merely be small.
			if votes >= most {
				best, most, found = in.Header, votes, true
			}
		}
	}
	return best, found, nil
}

// layoutFor returns the layout under a key whose columns add up to 2^bits.
func layoutFor(bits int, a wire.Alphabet) wire.Header {
	m := unimod.NewMatrix(1, 0, 0, 1)
	m[0] = new(big.Int).Lsh(m[0], uint(bits))
	key, _ := keyOf(m, unimod.Permutation{1, 2, 3, 4}) // invertible, and within the limits
	h := wire.NewHeader(higher.FromOrder2(key), a)
	h.KeyID = [8]byte{}
	return h
}
