package wordcode

import (
	"errors"
	"math/big"
	"sync"

	"github.com/unimod-go/unimod"
)

// New returns the word code of a key's matrix. The permutation plays no part.
func New(key *unimod.Key) (*Code, error) {
	var m [4]uint32
	for i, entry := range key.Mn() {
		if entry.Sign() < 0 || entry.BitLen() > 32-symbolBits {
			return nil, errors.New("word code: the entries of Mn must be from 1 to 255")
		}
		m[i] = uint32(entry.Uint64())
	}
	return fromMatrix(m)
}

// StandardKey returns the container's public key: U = 1,1,1,0 with the start
// vector (10, 33) and n = 3, so Mn = 149,96,96,53 and det Mn = −1319.
//
// The size of that determinant is what makes flipped bits cheap to find: only
// one row in 1319 near a valid one is valid. With the golden code's ±1, all are.
func StandardKey() *unimod.Key {
	return must(unimod.NewKey(unimod.NewMatrix(1, 1, 1, 0), big.NewInt(10), big.NewInt(33), 3))
}

// Standard returns the word code of [StandardKey].
func Standard() *Code { return standard() }

var standard = sync.OnceValue(func() *Code { return must(New(StandardKey())) })

// must is for results that depend on constants alone.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
