package spectrum

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/unimod-go/unimod/internal/linear"
)

// companion returns a matrix whose polynomial is x^k − a[0]·x^(k−1) − … − a[k−1].
func companion(a ...int64) []*big.Int {
	k := len(a)
	u := linear.Zeros(k * k)
	for i := range k {
		if u[i].SetInt64(a[i]); i > 0 {
			u[i*k+i-1].SetInt64(1)
		}
	}
	return u
}

func TestKnownRoots(t *testing.T) {
	for want, a := range map[string][]int64{
		"x^2 - x - 1: yes yes 1.618033988750":                 {1, 1},
		"x^3 - x^2 - 1: yes yes 1.465571231877":               {1, 0, 1},       // the supergolden ratio
		"x^3 - x^2 - x - 1: yes yes 1.839286755214":           {1, 1, 1},       // the tribonacci constant
		"x^5 - x^4 - 1: yes yes 1.324717957245":               {1, 0, 0, 0, 1}, // the plastic number, times x² − x + 1
		"x^6 - x^5 - 1: yes unknown 1.285199033245":           {1, 0, 0, 0, 0, 1},
		"x^4 - x^3 - x^2 - x + 1: yes unknown 1.722083805739": {1, 1, 1, -1}, // a Salem number
		"x^3 - 3x - 1: yes no 1.879385241572":                 {0, 3, 1},     // 2·cos 20°
		"x^3 + x^2 + 1: yes no -1.465571231877":               {-1, 0, -1},
		"x^3 + x - 1: no no":                                  {0, -1, 1}, // a complex pair leads
		"x^4 - x^2 - 1: no no":                                {0, 1, 0, 1},
		"x^3 - 3x^2 + 3x - 1: no no":                          {3, -3, 1},
		"x^3 - 1: no no":                                      {0, 0, 1},
	} {
		s := Of(companion(a...), len(a))
		got := fmt.Sprintf("%v: %s %s", s.Polynomial, s.Dominant, s.Pisot)
		if s.Root != nil {
			got += " " + s.Root.Text('f', 12)
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	golden := Of(companion(1, 1), 2)
	if got := fmt.Sprintf("%.6f %s", golden.Shrink, golden.Refine(200).Text('f', 50)); got != "2.618034 1.61803398874989484820458683436563811772030917980576" {
		t.Errorf("got %s", got)
	}
}
