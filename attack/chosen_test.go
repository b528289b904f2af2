package attack_test

import (
	"errors"
	"math/big"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
)

func oracle(key *unimod.Key) func([4]*big.Int) unimod.Block {
	return func(symbols [4]*big.Int) unimod.Block { return key.Encrypt(key.Place(symbols)) }
}

func TestChosenPlaintext(t *testing.T) {
	r := seeded(1)
	for _, family := range []unimod.Family{unimod.FamilyUnimodular, unimod.FamilyGolden, unimod.FamilyKGolden} {
		for range rounds(100) {
			key := randomKey(t, r, family, 8+r.IntN(300))
			got, err := attack.ChosenPlaintext(t.Context(), oracle(key))
			wantKey(t, got, err, key, attack.Derived)
			if family != unimod.FamilyUnimodular && (got.Key.N() != key.N() || got.Key.T().Cmp(key.T()) != 0) {
				t.Fatalf("got k = %v, n = %d, want %v, %d", got.Key.T(), got.Key.N(), key.T(), key.N())
			}
		}
	}
}

func TestSolveBlockNamesEveryGoldenKey(t *testing.T) {
	for k := int64(1); k <= 12; k++ {
		for n := range 60 {
			key, err := unimod.KGolden(big.NewInt(k), n)
			if err != nil {
				t.Fatal(err)
			}
			for i, p := range []unimod.Matrix{
				unimod.NewMatrix(1, 0, 0, 0), unimod.NewMatrix(0, 0, -3, 0), // the top row of Mn
				unimod.NewMatrix(0, 2, 0, 5), // the bottom row
				unimod.NewMatrix(12, 0, 19, 7),
			} {
				got, err := attack.SolveBlock(p, key.Encrypt(p).C)
				// The rows 2, 1 and 1, 0 belong to more than one key.
				row := key.Mn().Row(i / 2 % 2).String()
				if i < 3 && row == "2,1" || i == 2 && row == "1,0" {
					if !errors.Is(err, attack.ErrTooLittleData) {
						t.Errorf("k = %d, n = %d, P = %v: got %v", k, n, p, err)
					}
					continue
				}
				wantKey(t, got, err, key, attack.Derived)
				if got.Key.N() != n || n > 0 && got.Key.T().Int64() != k {
					t.Errorf("P = %v: got k = %v, n = %d, want %d, %d", p, got.Key.T(), got.Key.N(), k, n)
				}
			}
		}
	}
}

func TestSolveBlockSaysWhyItFails(t *testing.T) {
	unit, identity := unimod.NewMatrix(1, 0, 0, 0), unimod.NewMatrix(1, 0, 0, 1)
	for _, test := range []struct {
		p, c unimod.Matrix
		want error
		text string
	}{
		{unit, unimod.NewMatrix(55, 21, 0, 0), attack.ErrTooLittleData, "not golden"},
		{unit, unimod.NewMatrix(-89, 55, 0, 0), attack.ErrTooLittleData, "not golden"},
		{unit, unimod.NewMatrix(89, 55, 1, 0), attack.ErrNoKey, "not an encryption"},
		{unimod.NewMatrix(2, 0, 0, 0), unimod.NewMatrix(89, 55, 0, 0), attack.ErrNoKey, "not an encryption"},
		{unimod.NewMatrix(1, 1, 1, 1), unimod.NewMatrix(3, 2, 3, 2), attack.ErrTooLittleData, "det P is 0"},
		{unimod.NewMatrix(2, 0, 0, 2), identity, attack.ErrNoKey, "integers"},
		{identity, unit, attack.ErrNoKey, "μ"},
		{identity, unimod.Matrix{}, nil, "all four"},
	} {
		_, err := attack.SolveBlock(test.p, test.c)
		wantError(t, err, test.want, test.text)
	}
}
