package channel

import "math"

// Interval returns Wilson's 95% confidence interval for the probability of an
// outcome that befell count of r's blocks.
func (r Result) Interval(count int) (lo, hi float64) {
	const z = 1.959963984540054
	k, n := float64(count), float64(r.Blocks)
	lo, hi = 0, 1
	if r.Blocks == 0 {
		return lo, hi
	}
	spread := z * math.Sqrt(k*(n-k)/n+z*z/4)
	if count > 0 {
		lo = (k + z*z/2 - spread) / (n + z*z)
	}
	if count < r.Blocks {
		hi = (k + z*z/2 + spread) / (n + z*z)
	}
	return lo, hi
}

// ReedSolomonFailure returns the textbook probability that a Reed–Solomon code
// of n bytes, k of them data, is not decoded correctly under independent bit
// errors: that more than (n−k)/2 of its bytes are wrong. It returns NaN unless
// 0 < k ≤ n ≤ 255 and the rate is from 0 to 1.
func ReedSolomonFailure(n, k int, bitErrorRate float64) float64 {
	if k < 1 || k > n || n > 255 || !(bitErrorRate >= 0 && bitErrorRate <= 1) {
		return math.NaN()
	}
	q := -math.Expm1(8 * math.Log1p(-bitErrorRate)) // a byte is wrong
	sum, choose := 0.0, 1.0
	for wrong := n; wrong > (n-k)/2; wrong-- {
		sum += choose * math.Pow(q, float64(wrong)) * math.Pow(1-q, float64(n-wrong))
		choose *= float64(wrong) / float64(n-wrong+1)
	}
	return min(sum, 1)
}
