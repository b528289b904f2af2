package lab

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/study/notation"
)

func TestGeometryOfExample6(t *testing.T) {
	g := ask[damageReply](t, "damage", `{"key":{"family":"golden","n":"6"},"ratio_places":1,"edits":{"0":{"c11":"?","c12":"?"}},
		"message":{"alphabet":"numbers","text":"8 24 19 2","range":"0..127"}}`).Geometry
	same(t, "the line", fmt.Sprint(g.Row, g.Anchor, g.Equation, g.Band), "0 [263 162] [162 -263 -440] [[277 309]]")
	same(t, "the counts", []string{g.Count, g.Fitting}, "[7 1]")
	same(t, "the paper's first three rows", g.Points[maxOutside-1:][:3],
		"[{-1 [33 22] [-11 22] false false 1.50000 7.970} {0 [296 184] [8 24] true true 1.60870 0.889} {1 [559 346] [27 26] true false 1.61561 0.470}]")
}

func TestGeometryFollowsTheDamage(t *testing.T) {
	for edits, want := range map[string]string{
		``:                              "0 [1283 490] true",
		`"c22":"5"`:                     "1 [660 252] true",
		`"c11":"5","c21":"?","c22":"?"`: "1 [660 252] true",
		`"c11":"5","c21":"5"`:           "0 [1283 490] true", // the anchor is the decoder's
		`"c11":"?","det":"?"`:           "0 [1283 490] false",
		`"c11":"?","c12":"?","c21":"?","c22":"?"`: "0 [] false",
	} {
		g := ask[damageReply](t, "damage", "{"+catKey+","+math4+`,"ratio_places":3,"edits":{"0":{`+edits+`}}}`).Geometry
		same(t, edits, fmt.Sprint(g.Row, g.Anchor, g.Equation != nil), want)
	}
}

func TestLongLinesAreListedAroundTheBand(t *testing.T) {
	g := ask[damageReply](t, "damage", `{`+catKey+`,"ratio_places":30,"edits":{"0":{"c11":"?","c12":"?"}},
		"message":{"alphabet":"numbers","text":"700000000 700000001 1 1","range":"0..1000000000"}}`).Geometry
	same(t, "the counts", fmt.Sprint(g.Count, " ", g.Fitting, " ", len(g.Points)), "1000000000 1 268")
	if p := g.Points[len(g.Points)/2]; !p.InBand || p.P[0] != "700000000" {
		t.Errorf("the middle point is %+v", p)
	}
}

// The picture must show just the rows that trying every row finds.
func TestGeometryAgainstEveryRow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		small := func(name string) *big.Int { return big.NewInt(rapid.Int64Range(-4, 4).Draw(t, name)) }
		key, err := unimod.NewRecurrenceKey(small("t"), 1, unimod.Matrix{small("a1"), small("a0"), small("b1"), small("b0")}, rapid.IntRange(0, 2).Draw(t, "n"))
		if err != nil {
			t.Skip()
		}
		p, row := unimod.Matrix{small("p11"), small("p12"), small("p21"), small("p22")}, rapid.IntRange(0, 1).Draw(t, "row")
		c := explain.Case{Key: key, Range: unimod.NewRange(-4, 4), Block: key.Encrypt(p)}
		if c.Block.Ratio = unimod.RoundRatio(c.Block.C, rapid.Uint8Range(0, 1).Draw(t, "places")); rapid.Bool().Draw(t, "no ratio") {
			c.Block.Ratio = unimod.Ratio{}
		}
		c.Block.C[2*row], c.Block.C[2*row+1] = nil, nil
		decoder, _ := unimod.NewDecoder(key, unimod.Options{Range: c.Range})
		c.Verdict = decoder.Correct(c.Block)
		g, err := draw(c)
		if anchor := p.Row(1 - row); err != nil || g.Row != row || (g.Equation == nil) != (anchor.String() == "0,0") {
			t.Fatalf("the geometry is %+v, %v", g, err)
		} else if g.Equation == nil {
			return
		}

		var got, want []string
		fitting := 0
		for i := range int64(81) {
			p[2*row], p[2*row+1] = big.NewInt(i/9-4), big.NewInt(i%9-4)
			if b := key.Encrypt(p); b.Det.Cmp(c.Block.Det) == 0 {
				fits := !c.Block.Ratio.Present() || c.Block.Ratio.Matches(b.C)
				if want = append(want, fmt.Sprint(notation.Strings(b.C[2*row:][:2]), fits)); fits {
					fitting++
				}
			}
		}
		for _, point := range g.Points {
			if point.Valid {
				got = append(got, fmt.Sprint(point.C, point.InBand))
			}
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) || g.Count != fmt.Sprint(len(want)) || g.Fitting != fmt.Sprint(fitting) {
			t.Fatalf("the picture has %s rows, %s fitting: %v; want %v", g.Count, g.Fitting, got, want)
		}
	})
}
