package wordcode

import (
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/unimod-go/unimod"
)

func golden() *Code { return must(New(must(unimod.Golden(11)))) }

func (p Symbols) matrix() unimod.Matrix {
	return unimod.NewMatrix(int64(p.P11), int64(p.P12), int64(p.P21), int64(p.P22))
}

func TestEncodeMatchesTheExactCipher(t *testing.T) {
	key, c, rng := StandardKey(), Standard(), rand.New(rand.NewPCG(1, 2))
	if got := key.Mn(); !got.Equal(unimod.NewMatrix(149, 96, 96, 53)) {
		t.Fatalf("Mn = %v", got)
	}
	for range trials(20000) {
		p := hardSymbols(rng)
		want, got := key.Encrypt(p.matrix()), c.Encode(p)
		if !want.C.Equal(Symbols{got[C11], got[C12], got[C21], got[C22]}.matrix()) {
			t.Fatalf("%v: C is %v, want %v", p, got[C11:], want.C)
		}
		det := new(big.Int).Mod(want.Det, big.NewInt(1<<detBits))
		sum := new(big.Int).Add(want.C[0], want.C[2])
		ratio := new(big.Int).Lsh(want.C[2], ratioBits)
		ratio.Div(ratio, sum.Add(sum, big.NewInt(1)))
		if checks := uint64(got[High])<<32 | uint64(got[Low]); checks != ratio.Uint64()<<detBits|det.Uint64() {
			t.Fatalf("%v: check words %x, want ratio %x and det %x", p, checks, ratio, det)
		}
		if back, ok := c.Check(&got); !ok || back != p {
			t.Fatalf("%v came back as %v, %v", p, back, ok)
		}
	}
}

// Working mod 2³² must accept exactly the rows that exact division does.
func TestValidRowsMatchTheExactCipher(t *testing.T) {
	key, c, rng := StandardKey(), Standard(), rand.New(rand.NewPCG(3, 4))
	for range trials(20000) {
		b := c.Encode(hardSymbols(rng))
		// A step along the lattice stays divisible, and may leave the range.
		x, y := c.times(row{uint32(rng.IntN(5) - 2), uint32(rng.IntN(5) - 2)})
		x, y = b[C11]+x+uint32(rng.IntN(2)), b[C12]+y
		p, err := key.Decrypt(unimod.Block{C: Symbols{P11: x, P12: y}.matrix()})
		want := err == nil && p[0].Sign() >= 0 && p[1].Sign() >= 0 && max(p[0].BitLen(), p[1].BitLen()) <= symbolBits
		if got := c.divide(x, y).valid(); got != want {
			t.Fatalf("row (%d, %d): valid is %v, want %v", x, y, got, want)
		}
	}
}

func TestSolveMatchesTheExactDecoder(t *testing.T) {
	key, c, rng := StandardKey(), Standard(), rand.New(rand.NewPCG(5, 6))
	exact := must(unimod.NewDecoder(key, unimod.Options{Range: unimod.NewRange(0, maxSymbol), NoSteps: true}))
	for _, lost := range solvableMasks() {
		if lost == 0 || lost&checkWords != 0 {
			continue
		}
		for range trials(10) {
			p := randomSymbols(rng)
			block := key.Encrypt(p.matrix())
			for i := range block.C {
				if lost&(1<<(C11+i)) != 0 {
					block.C[i] = nil
				}
			}
			want := exact.Correct(block)
			got, ok := c.Solve(damage(rng, c.Encode(p), lost, 0), lost)
			if want.Status != unimod.Corrected || !ok || !got.matrix().Equal(want.Candidates[0].P) {
				t.Fatalf("lost %06b of %v: got %v, %v; the exact decoder says %v", lost, p, got, ok, want)
			}
		}
	}
}

func TestUnsuitableKeysAreRefused(t *testing.T) {
	for want, m := range map[string]unimod.Matrix{
		"from 1 to 255": unimod.NewMatrix(300, 1, 1, 2),
		"at most 256":   unimod.NewMatrix(200, 1, 101, 2),
		"coprime":       unimod.NewMatrix(9, 1, 3, 2),
		"odd":           unimod.NewMatrix(5, 1, 3, 1),
	} {
		_, err := New(must(unimod.NewRecurrenceKey(big.NewInt(1), -1, m, 0)))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an error with %q", m, err, want)
		}
	}
}
