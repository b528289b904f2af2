package unimod

import (
	"math/big"
	"testing"
)

// Over all 26⁴ blocks of letters, how often is a lost top row ambiguous? Blocks
// are counted by sorting them on what survives, without the decoder, and a
// sample is then put to the decoder. docs/claims.md quotes the figures.
func TestModestPrecisionIsNotAlwaysEnough(t *testing.T) {
	if testing.Short() {
		t.Skip("it visits every block")
	}
	key := must(Cat(4)) // Mn = 55,21,34,13
	d := must(NewDecoder(key, Options{Range: NewRange(0, 25), NoSteps: true}))
	for _, c := range []struct{ scale, want int64 }{{0, 298_954}, {10, 57_063}, {100, 10_167}} {
		var ambiguous int64
		for bottom := range int64(26 * 26) {
			p21, p22 := bottom/26, bottom%26
			c21, byDet := 55*p21+34*p22, map[int64][]int64{}
			for top := range int64(26 * 26) {
				det := top/26*p22 - top%26*p21
				byDet[det] = append(byDet[det], 55*(top/26)+34*(top%26))
			}
			for top := range int64(26 * 26) {
				c11, det, fits := 55*(top/26)+34*(top%26), top/26*p22-top%26*p21, 0
				b, scaled := Block{}, int64(0)
				hasRatio := c.scale > 0 && c11 > 0
				if hasRatio {
					scaled = (2*c21*c.scale + c11) / (2 * c11)
					b.Ratio = Ratio{big.NewInt(scaled), map[int64]uint8{10: 1, 100: 2}[c.scale]}
				}
				for _, x := range byDet[det] {
					if gap := 2 * (c21*c.scale - scaled*x); !hasRatio || x > 0 && max(gap, -gap) <= x {
						fits++
					}
				}
				if fits > 1 {
					ambiguous++
				}
				if (bottom*26*26+top)%997 == 0 {
					b.C[2], b.C[3], b.Det = big.NewInt(c21), big.NewInt(21*p21+13*p22), big.NewInt(det)
					if v := d.Correct(b); (v.Status == Ambiguous) != (fits > 1) {
						t.Fatalf("%v: %s, but %d rows fit", b, v.Status, fits)
					}
				}
			}
		}
		if ambiguous != c.want {
			t.Errorf("with the ratio in steps of 1/%d, %d blocks are ambiguous, want %d", c.scale, ambiguous, c.want)
		}
	}
}
