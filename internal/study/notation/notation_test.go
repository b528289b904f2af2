package notation

import (
	"fmt"
	"strings"
	"testing"
)

func TestEntries(t *testing.T) {
	for _, typed := range []string{
		"2,-1,?,10", " 2, -1, ?, 10 ", "2 -1 ? 10", "[[2,-1],[?,10]]", "[2 -1; ? 10]", "((2, −1), (?, 10))",
		"{{2,–1},{?,+10}}", `["2","-1","?","10"]`, "2\t-1\r\n?\t10\n", "\ufeff２，－１，？，１０", "2,\u00a0-1,?,010,",
	} {
		if v, err := Entries(typed, 4); err != nil || Join(v) != "2,-1,?,10" {
			t.Errorf("%q: got %v, %v", typed, v, err)
		}
	}
	for typed, says := range map[string]string{
		"":              "0 of the 4",
		"1,2,3":         "3 of the 4",
		"1,000,2,3,4":   "no separators inside",
		"1 000,2,3,4":   "no separators inside",
		"1,,2,3,4":      "two commas",
		"1,2,3,4.0":     "not a whole number",
		"1,2,3,1e3":     "not a whole number",
		"1,2,3,0x10":    "not a whole number",
		"1,2,3,1_0":     "not a whole number",
		"1,2,- 3":       "not a whole number",
		"1,2,3,\x1b[2J": `"\x1b"`,
		"1,2,3," + strings.Repeat("9", maxDigits+1): "the limit is",
	} {
		if _, err := Entries(typed, 4); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%.20q: got %v, want %q", typed, err, says)
		}
	}
}

func TestRangeAndDecimal(t *testing.T) {
	for typed, want := range map[string]string{
		"0..25": "0 25", " −3 .. -1": "-3 -1", "0…25": "0 25", "0...25": "0 25", "5..5": "5 5", "9..0": "", "0-25": "", "..3": "",
	} {
		if lo, hi, err := Range(typed); (err != nil) != (want == "") || err == nil && fmt.Sprint(lo, hi) != want {
			t.Errorf("%q: got %v, %v, %v", typed, lo, hi, err)
		}
	}
	for typed, want := range map[string]string{
		"0.9": "9 1", ".90": "90 2", "−1.5": "-15 1", "2": "2 0", "2.": "2 0", ".": "", "0,9": "", "1e-3": "", "1.2.3": "", ".-1": "",
		"0." + strings.Repeat("1", 256): "",
	} {
		if scaled, places, err := Decimal(typed); (err != nil) != (want == "") || err == nil && fmt.Sprint(scaled, places) != want {
			t.Errorf("%.20q: got %v, %v, %v", typed, scaled, places, err)
		}
	}
}

func TestPastedLists(t *testing.T) {
	for _, typed := range []string{
		"1,-2,3,4,5,6", "1 −2 3\r\n4 5 6\n", "[1 –2 3; 4 5 6]", "array([[ 1, -2,  3],\n       [ 4,  5,  6]])",
		`$\begin{pmatrix} 1 & -2 & 3 \\ 4 & 5 & 6 \end{pmatrix}$`, "⎡1 -2 3⎤\n⎣4 5 6⎦", "“1, -2, 3, 4, 5, 6”",
	} {
		if v, err := List(typed); err != nil || Join(v) != "1,-2,3,4,5,6" {
			t.Errorf("%q: got %v, %v", typed, v, err)
		}
	}
	if v, err := Received("x, Y; ? c12 x₁ 𝑥 x_2 -7"); err != nil || Join(v) != "?,?,?,?,?,?,?,-7" {
		t.Errorf("got %v, %v", v, err)
	}
	for _, typed := range []string{"", "[]", "1,,2", "1 xy", "1 x123", "1 2x", "1 -x", "\xff", strings.Repeat("1 ", MaxList+1)} {
		if v, err := Received(typed); err == nil {
			t.Errorf("%.20q: got %v", typed, v)
		}
	}
	if v, err := List("1 x"); err == nil {
		t.Errorf("a list of integers took a letter: %v", v)
	}
}
