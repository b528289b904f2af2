package cmdio

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// ParseRate reads a probability such as "0.01", "1e-2" or "1%".
func ParseRate(s string) (float64, error) {
	// Moving the point in the text makes 1% the very same number as 0.01.
	if number, ok := strings.CutSuffix(s, "%"); ok {
		s = strings.TrimSpace(number) + "e-2"
	}
	rate, err := strconv.ParseFloat(s, 64)
	if err != nil || !(rate >= 0 && rate <= 1) {
		return 0, errors.New("want a rate from 0 to 1, such as 0.01, 1e-2 or 1%")
	}
	return math.Abs(rate), nil // −0 is 0
}
