package explain

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// typed corrects a block from the arguments of "cipher correct".
func typed(m0, block, det, ratio, symbols string, exposed bool) (c Case, err error) {
	m, err1 := unimod.ParseMatrix(m0)
	entries, err2 := unimod.ParseMatrix(block)
	r, err3 := unimod.ParseRange(symbols)
	if err := errors.Join(err1, err2, err3); err != nil {
		return c, err
	}
	c.Range, c.Block.C = r, entries
	c.Block.Det, _ = notation.Int(det)
	c.Block.Ratio, _ = unimod.ParseRatio(ratio)
	if c.Key, err = unimod.NewRecurrenceKey(m[0], -1, m, 0); err != nil {
		return c, err
	}
	d, err := unimod.NewDecoder(c.Key, unimod.Options{Range: r, ExposedChecks: exposed, MaxCandidates: 4, MaxWork: 300})
	if err == nil {
		c.Verdict = d.Correct(c.Block)
	}
	return c, err
}

var sentences = []struct {
	m0, block, det, ratio, symbols string
	exposed                        bool
	says                           string
}{
	{"55,21,34,13", "770,294,1846,705", "126", "2.4", "0..255", false, "det C = 126, which is μ·dⁿ·det P."},
	{"55,21,34,13", "770,494,1846,705", "126", "", "0..255", false, "That would keep the top row, which is wrong."},
	{"55,21,34,13", "770,294,1846,705", "127", "2.397", "0..255", true, "With det P = 126 the block passes every check."},
	{"55,21,34,13", "0,294,1846,705", "126", "2.4", "0..255", false, "c11 = 0 gives no column ratio, but 2.4 was sent."},
	{"55,21,34,13", "?,?,450,172", "176", "", "0..25", false, "More than 4 valid blocks are equally near"},
	{"55,21,34,13", "?,?,450,172", "175", "", "0..25", false, "It has no solution in whole symbols."},
	{"55,21,34,13", "?,?,450,172", "176", "-1", "0..25", false, "The column ratio -1 allows no value of c11."},
	{"55,21,34,13", "[1, ?; −3, 0]", "?", "", "-5..5", false, "It has no solution with symbols in -5..5."},
	{"149,96,96,53", "246,149,245,149", "0", "", "0..255", false, "does not decrypt to whole numbers: it is wrong."},
	{"2,1,1,1", "?,?,?,1000001", "1", "9999999.0", "0..1000000", false, "The search stopped at its work limit"},
}

func TestSentences(t *testing.T) {
	for _, s := range sentences {
		c, err := typed(s.m0, s.block, s.det, s.ratio, s.symbols, s.exposed)
		if err != nil {
			t.Fatal(err)
		}
		if text, err := json.Marshal(c.Report()); err != nil || !strings.Contains(string(text), s.says) {
			t.Errorf("%s does not say %q: %v", text, s.says, err)
		}
	}
}

func FuzzBlockArguments(f *testing.F) {
	for _, s := range sentences {
		f.Add(s.m0, s.block, s.det, s.ratio, s.symbols, s.exposed)
	}
	f.Fuzz(func(t *testing.T, m0, block, det, ratio, symbols string, exposed bool) {
		c, err := typed(m0, block, det, ratio, symbols, exposed)
		if err != nil {
			return
		}
		if back, err := unimod.ParseMatrix(c.Block.C.String()); err != nil || !back.Equal(c.Block.C) {
			t.Fatalf("%v is read back as %v, %v", c.Block.C, back, err)
		}
		if text, err := json.Marshal(c.Report()); err != nil || strings.Contains(string(text), "nil") || strings.Contains(string(text), "%!") {
			t.Fatalf("the report is %s, %v", text, err)
		}
		for _, found := range c.Verdict.Candidates {
			b := c.Block
			b.C = found.C
			if found.Changed&unimod.DetP != 0 {
				b.Det = nil
			}
			if found.Changed&unimod.ColumnRatio != 0 {
				b.Ratio = unimod.Ratio{}
			}
			p, err := c.Key.Decrypt(b)
			if err != nil || !p.Equal(found.P) {
				t.Fatalf("%+v is not valid: %v", found, err)
			}
			for i, symbol := range p {
				kept := c.Block.C[i] != nil && c.Block.C[i].Cmp(found.C[i]) == 0
				if !c.Range.Contains(symbol) || kept != (found.Changed&(unimod.C11<<i) == 0) {
					t.Fatalf("%+v is wrong about entry %d", found, i)
				}
			}
		}
	})
}
