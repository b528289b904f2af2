package scramble

import (
	"image"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unimod-go/unimod"
)

func mustMap(t testing.TB, u unimod.Matrix) Map {
	t.Helper()
	m, err := New(u)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// smallMatrices returns every unimodular matrix with entries from −3 to 3.
func smallMatrices() (all []unimod.Matrix) {
	for i := range int64(7 * 7 * 7 * 7) {
		if a, b, c, d := i%7-3, i/7%7-3, i/49%7-3, i/343-3; (a*d-b*c)*(a*d-b*c) == 1 {
			all = append(all, unimod.NewMatrix(a, b, c, d))
		}
	}
	return all
}

// moved numbers the pixels of a small picture, and applies each count of steps.
func moved(m Map, width, height int, steps ...*big.Int) []byte {
	img := image.NewGray(image.Rect(0, 0, width, height))
	for i := range img.Pix {
		img.Pix[i] = byte(i)
	}
	for _, n := range steps {
		m.Apply(newPicture(img), n)
	}
	return img.Pix
}

func TestSquaresMoveByThePowerOfU(t *testing.T) {
	large, err := unimod.Golden(301)
	if err != nil {
		t.Fatal(err)
	}
	for _, u := range append(smallMatrices(), large.Mn()) {
		m := mustMap(t, u)
		for _, side := range []int{1, 2, 7, 12} {
			power := unimod.NewMatrix(1, 0, 0, 1)
			for n := range 5 {
				var e [4]int
				for i, z := range power {
					e[i] = int(new(big.Int).Mod(z, big.NewInt(int64(side))).Int64())
				}
				want := make([]byte, side*side)
				for i := range want {
					x, y := i%side, i/side
					want[(e[2]*x+e[3]*y)%side*side+(e[0]*x+e[1]*y)%side] = byte(i)
				}
				if got := moved(m, side, side, big.NewInt(int64(n))); !slices.Equal(got, want) || m.Power(side, n) != e {
					t.Fatalf("U = %v, side %d, n = %d: got %v by %v, want %v by %v", u, side, n, got, m.Power(side, n), want, e)
				}
				power = power.Mul(u)
			}
		}
	}
}

func TestStepsAddUpOnEveryShape(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	one := big.NewInt(1)
	for _, u := range smallMatrices() {
		m, width, height := mustMap(t, u), 1+random.IntN(16), 1+random.IntN(16)
		period, err := m.Period(width, height)
		if err != nil {
			t.Fatal(err)
		}
		huge := new(big.Int).Lsh(period, 300)
		huge.Add(huge, big.NewInt(3))
		want := moved(m, width, height, one, one, one)
		if got := moved(m, width, height, huge); !slices.Equal(got, want) {
			t.Errorf("U = %v on %d×%d: many periods and 3 steps give %v, want %v", u, width, height, got, want)
		}
		if got := moved(m, width, height, huge, big.NewInt(-3)); !slices.Equal(got, moved(m, width, height)) {
			t.Errorf("U = %v on %d×%d: undoing gives %v", u, width, height, got)
		}
	}
}

func TestPeriods(t *testing.T) {
	cat := mustMap(t, unimod.NewMatrix(2, 1, 1, 1))
	for side, want := range map[int]int64{1: 1, 2: 3, 101: 25, 124: 15, 150: 300, 256: 192, 100_000: 75_000} {
		if got, err := cat.Period(side, side); err != nil || got.Int64() != want {
			t.Errorf("side %d: got %v, %v; want %d", side, got, err, want)
		}
	}
	for _, u := range smallMatrices() {
		for side := 1; side <= 12; side++ {
			m := mustMap(t, u)
			got, _ := m.Period(side, side)
			if want := m.on(side, side).cycles(func([]uint32) {}); got.Cmp(want) != 0 {
				t.Errorf("U = %v, side %d: two pixels give %v, and all give %v", u, side, got, want)
			}
		}
	}
}

// A picture that an earlier release scrambled must still come back.
func TestStoredRectangles(t *testing.T) {
	for u, want := range map[[4]int64][]byte{
		{2, 1, 1, 1}:    {0, 11, 7, 3, 14, 4, 5, 1, 12, 8, 13, 9, 10, 6, 2},
		{1, 1, 1, 0}:    {0, 8, 13, 3, 6, 11, 1, 9, 14, 4, 7, 12, 2, 5, 10},
		{0, -1, 1, 3}:   {0, 12, 5, 3, 10, 1, 13, 6, 4, 8, 2, 14, 7, 11, 9},
		{-17, 5, 7, -2}: {0, 12, 13, 2, 14, 4, 6, 7, 3, 5, 11, 1, 8, 10, 9},
	} {
		if got := moved(mustMap(t, unimod.NewMatrix(u[0], u[1], u[2], u[3])), 5, 3, big.NewInt(1)); !slices.Equal(got, want) {
			t.Errorf("U = %v: got %v, want %v", u, got, want)
		}
	}
}

func BenchmarkApply(b *testing.B) {
	m := mustMap(b, unimod.NewMatrix(2, 1, 1, 1))
	p := newPicture(image.NewRGBA(image.Rect(0, 0, 1600, 1200)))
	for name, n := range map[string]*big.Int{"n=1": big.NewInt(1), "n=2^10000": new(big.Int).Lsh(big.NewInt(1), 10_000)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				m.Apply(p, n)
			}
		})
	}
}
