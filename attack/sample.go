package attack

import (
	"context"
	"fmt"
	"math/big"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/notation"
)

const (
	// sampleSize is the number of blocks that an attack studies. More would
	// only take longer.
	sampleSize = 256
	// fewBlocks is a sample so small that doubtful blocks are worth the risk.
	fewBlocks = 8
)

// A sample is the blocks that an attack trusts.
type sample struct {
	det    *big.Int // det Mn, or nil if the check numbers do not reveal it
	blocks []unimod.Matrix
	places []int // of each block in the message
}

// agrees reports whether b is complete and, as far as det P shows, intact.
func (s *sample) agrees(b unimod.Block) bool {
	switch {
	case !b.C.Complete() || b.C.Equal(unimod.NewMatrix(0, 0, 0, 0)): // zeros are what a lost sector leaves
		return false
	case b.Det == nil:
		return s.det == nil
	case s.det == nil:
		return b.Det.Sign() == 0 && b.C.Det().Sign() == 0
	}
	return b.C.Det().Cmp(mul(s.det, b.Det)) == 0
}

// takeSample finds det Mn and the first intact blocks. One damaged row would
// spoil a lattice, but damage almost never keeps det C / det P as it was.
func takeSample(ctx context.Context, t *trail, blocks []unimod.Block) (*sample, error) {
	det, votes, err := voteDet(ctx, blocks)
	if err != nil {
		return nil, err
	}
	s := &sample{det: det}
	// A singular block says little, and its determinant can hide damage.
	err = s.fill(ctx, blocks, func(b unimod.Block) bool {
		return s.agrees(b) && b.C.Det().Sign() != 0 && (!b.Ratio.Present() || b.Ratio.Matches(b.C))
	})
	if err == nil && len(s.blocks) < fewBlocks {
		err = s.fill(ctx, blocks, s.agrees)
	}
	switch {
	case err != nil:
		return nil, err
	case len(blocks) == 0:
		return nil, fmt.Errorf("%w: there are no blocks", ErrTooLittleData)
	case len(s.blocks) == 0:
		return nil, fmt.Errorf("%w: no block is intact, out of %d", ErrTooLittleData, len(blocks))
	case det == nil:
		t.say("No check numbers", "No block has a det P that reveals det Mn, so the attack takes %s on trust.",
			count(len(s.blocks), "block"))
	default:
		t.say("The determinant", "det P is sent in clear, and det C = det P·det Mn. Dividing, in %s, gives det Mn = %s. "+
			"A block that disagrees is damaged, and is set aside.", count(votes, "block"), notation.Short(det))
	}
	return s, nil
}

func (s *sample) fill(ctx context.Context, blocks []unimod.Block, keep func(unimod.Block) bool) error {
	s.blocks, s.places = nil, nil
	last := unimod.Matrix{}
	for i := 0; i < len(blocks) && len(s.blocks) < sampleSize; i++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		// A long run of one block would crowd out those that say something new.
		if b := blocks[i]; !b.C.Equal(last) && keep(b) {
			s.blocks, s.places, last = append(s.blocks, b.C), append(s.places, i), b.C
		}
	}
	return nil
}

// voteDet returns the commonest whole value of det C / det P, or nil.
func voteDet(ctx context.Context, blocks []unimod.Block) (det *big.Int, votes int, err error) {
	tally := make(map[string]int)
	for i := 0; i < len(blocks) && votes < sampleSize && len(tally) < 16*sampleSize; i++ {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		b := blocks[i]
		if !b.C.Complete() || b.Det == nil {
			continue
		}
		q := exactQuo(b.C.Det(), b.Det)
		if q == nil || q.Sign() == 0 {
			continue
		}
		name := q.Text(16)
		if tally[name]++; tally[name] > votes {
			det, votes = q, tally[name]
		}
	}
	return det, votes, nil
}

// A plain is a decrypted block whose entries are still in the order of P.
type plain [4]int64

// decrypt returns the sample's plaintexts under the matrix m, or nil unless all
// of them are integers within the range.
func (s *sample) decrypt(m unimod.Matrix, symbols unimod.Range) []plain {
	adj, det := adjugate(m), m.Det()
	plains := make([]plain, len(s.blocks))
	for i, c := range s.blocks {
		p, ok := divide(c.Mul(adj), det)
		for j, z := range p {
			if !ok || !symbols.Contains(z) {
				return nil
			}
			plains[i][j] = z.Int64()
		}
	}
	return plains
}
