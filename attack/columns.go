package attack

import (
	"cmp"
	"math"
	"slices"
)

// Bounds on the search around the reduced basis. English needs coefficients of
// at most about 3; data whose neighbouring symbols are nearly equal needs more
// of the shorter coordinate.
const (
	shortReach    = 64
	longReach     = 16
	maxColumns    = 192
	maxCoordinate = 1 << 48 // keeps every combination within 64 bits
)

// A column is a guess at one column of the plaintexts: a·x + b·y, where x and y
// are the shorter and the longer coordinate of a row in the reduced basis.
type column struct {
	a, b    int64
	symbols []int64
	spread  float64 // it only orders the search
}

// columnsInRange returns small combinations of the coordinates that stay between
// lo and hi, the least varied first. Two of them must have the determinant index.
func columnsInRange(coordinates []plain, lo, hi, index int64) []column {
	var xs, ys []int64
	for _, p := range coordinates {
		xs, ys = append(xs, p[0], p[2]), append(ys, p[1], p[3])
	}
	xx, xy, yy := covariance(xs, xs), covariance(xs, ys), covariance(ys, ys)
	var columns []column
	for b := int64(-longReach); b <= longReach; b++ {
		first, last := coefficients(xs, ys, b, lo, hi)
		// Look where the column is smallest, where it varies least, and at the
		// edges of the range, which padding touches.
		steady := int64(0)
		if xx > 0 {
			steady = int64(math.Round(min(max(-float64(b)*xy/xx, float64(first)), float64(last))))
		}
		windows := [][2]int64{
			{-shortReach, shortReach}, {steady - shortReach, steady + shortReach}, {first, first + 1}, {last - 1, last},
		}
		slices.SortFunc(windows, func(v, w [2]int64) int { return cmp.Compare(v[0], w[0]) })
		for _, w := range windows {
			for a := max(first, w[0]); a <= min(last, w[1]); a++ {
				first = a + 1
				if g := gcd(a, b); g > 0 && index%g == 0 {
					fa, fb := float64(a), float64(b)
					columns = append(columns, column{a: a, b: b, spread: fa*fa*xx + 2*fa*fb*xy + fb*fb*yy})
				}
			}
		}
	}
	slices.SortStableFunc(columns, func(u, v column) int { return cmp.Compare(u.spread, v.spread) })
	columns = columns[:min(len(columns), maxColumns)]
	for i := range columns {
		c := &columns[i]
		for j, x := range xs {
			c.symbols = append(c.symbols, c.a*x+c.b*ys[j])
		}
	}
	return columns
}

// coefficients returns the interval of a for which every a·x + b·y lies between
// lo and hi. It is empty if first > last.
func coefficients(xs, ys []int64, b, lo, hi int64) (first, last int64) {
	first, last = -maxCoordinate, maxCoordinate
	for i, x := range xs {
		least, most := lo-b*ys[i], hi-b*ys[i]
		if x < 0 {
			x, least, most = -x, -most, -least
		}
		if x != 0 {
			first, last = max(first, -floorDiv(-least, x)), min(last, floorDiv(most, x))
		} else if least > 0 || most < 0 {
			return 1, 0
		}
	}
	return first, last
}

// floorDiv returns ⌊a/b⌋ for b > 0.
func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

// covariance returns the sum of the products of the deviations from the means.
func covariance(xs, ys []int64) float64 {
	var sumX, sumY, products float64
	for i := range xs {
		x, y := float64(xs[i]-xs[0]), float64(ys[i]-ys[0])
		sumX, sumY, products = sumX+x, sumY+y, products+x*y
	}
	return products - sumX*sumY/float64(len(xs))
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}
