package explain

import (
	"encoding/json"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/order2"
	"github.com/unimod-go/unimod/internal/study/notation"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// report corrects a typed block in 0..255.
func report(key *higher.Key, b higher.Block, assumed bool) Report {
	g := Given{Options: unimod.Options{Range: unimod.NewRange(0, 255)}, RangeAssumed: assumed, RatioTyped: true}
	if two := key.Order2(); two != nil {
		return must(Correct(two, order2.Block(b), g)).Report()
	}
	return must(CorrectHigher(key, b, g)).Report()
}

func TestDoubts(t *testing.T) {
	golden, cat, q2 := must(higher.QP(1, 10)), higher.FromOrder2(must(unimod.Cat(3))), must(higher.QP(2, 30))
	for _, c := range []struct {
		key                *higher.Key
		block, det, ratios string
		assumed            bool
		status             unimod.Status
		doubt              Doubt
		first              string
	}{
		{golden, "35531,21961,12629,7807", "45048", "", true, unimod.Clean, OutsideRange, "199,324,1,228"},
		{golden, "35531,21961,12629,7807", "45048", "", false, unimod.Corrected, "", "198,96,1,228"},
		{golden, "35531,?,12629,7807", "45048", "", true, unimod.Ambiguous, OutsideRange, "199,324,1,228"},
		{golden, "35531,21962,12629,7807", "45048", "", true, unimod.Ambiguous, OutsideRange, "199,324,1,228"},
		{golden, "1068,661,2076,1283", "84", "", true, unimod.Corrected, "", "12,0,19,7"},
		{golden, "1068,760,0,0", "0", "", true, unimod.Ambiguous, OutsideRange, "-5488,8900,0,0"},
		{cat, "251,96,128,49", "11", "1.96", true, unimod.Uncorrectable, UpsideDown, ""},
		{cat, "?,?,128,49", "11", "1.96", true, unimod.Uncorrectable, UpsideDown, ""},
		{cat, "?,?,128,49", "11", "0.51", true, unimod.Corrected, "", "7,8,3,5"},
		{must(higher.QP(2, 20)), "12022,8203,5597,25627,17486,11931,10722,7316,4992", "-374", "0.469 1.121", true, unimod.Ambiguous, UpsideDown, "5,8,1,14,13,0,2,2,8"},
		{must(higher.QP(2, 20)), "12022,8203,5597,25627,17486,11931,10722,7316,4992", "-374", "2.132 1.121", true, unimod.Uncorrectable, UpsideDown, ""},
		{q2, must(q2.EncryptRows(higher.NewMatrix(300, 0, 0, 0, 1, 0, 0, 0, -1))).String(), "-300", "", true, unimod.Clean, OutsideRange, "300,0,0,0,1,0,0,0,-1"},
	} {
		b := higher.Block{C: must(notation.Received(c.block)), Det: must(notation.Int(c.det))}
		for r := range strings.FieldsSeq(c.ratios) {
			b.Ratios = append(b.Ratios, must(unimod.ParseRatio(r)))
		}
		r, first := report(c.key, b, c.assumed), ""
		if len(r.Candidates) > 0 {
			first = strings.Join(r.Candidates[0].P, ",")
		}
		if r.Status != c.status || r.Doubt != c.doubt || first != c.first {
			t.Errorf("%s: got %s, doubt %q, %s; want %s, %q, %s", c.block, r.Status, r.Doubt, first, c.status, c.doubt, c.first)
		}
	}
}

// Whatever the symbols, an assumed range never turns an intact block, or one with
// a single wrong or lost entry, into a wrong answer.
func TestAnAssumedRangeMakesNoWrongAnswer(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 600 {
		key := must(higher.QP(1, 10))
		if trial%10 == 0 {
			key = must(higher.QP(2, 50))
		}
		p := make(higher.Matrix, key.Order()*key.Order())
		for i := range p {
			p[i] = big.NewInt(rng.Int64N(320) - 20)
		}
		b := must(key.Encrypt(p))
		b.Ratios = nil
		if i := rng.IntN(len(p)); trial%3 == 1 {
			b.C[i] = nil
		} else if trial%3 == 2 {
			b.C[i].Add(b.C[i], big.NewInt(1+rng.Int64N(999)))
		}
		r := report(key, b, true)
		answered := r.Status == unimod.Clean || r.Status == unimod.Corrected
		if answered && strings.Join(r.Candidates[0].P, ",") != p.String() || trial%3 == 0 && r.Status != unimod.Clean {
			t.Fatalf("%v, received as %v: got %s %v", p, b.C, r.Status, r.Candidates)
		}
	}
}

// Taken at their word, these ratios lead to a block that is six changes away.
func TestUpsideDownRatiosOfADamagedBlock(t *testing.T) {
	key, g := must(higher.QP(2, 20)), Given{Options: unimod.Options{Range: unimod.NewRange(0, 25)}, RatioTyped: true}
	for _, c := range [][4]string{
		{"24759,16894,11527,22257,15187,10362,40690,27764,x", "-1006", "1.11", "0.61"},
		{"22542,15381,10495,x,x,x,10593,7228,4932", "426", "0.64", "2.13"},
		{"53662,36615,25023,45142,30802,21017,57340,39125,26696", "-3746", "1.19", "0.94"},
	} {
		ratios := []unimod.Ratio{must(unimod.ParseRatio(c[2])), must(unimod.ParseRatio(c[3]))}
		got := must(CorrectHigher(key, higher.Block{C: must(notation.Received(c[0])), Det: must(notation.Int(c[1])), Ratios: ratios}, g))
		if got.Verdict.Status != unimod.Ambiguous || got.Doubt != UpsideDown {
			t.Errorf("%s: got %s, doubt %q", c[0], got.Verdict.Status, got.Doubt)
		}
	}
}

func TestHigherSentences(t *testing.T) {
	key := must(higher.QP(2, 40))
	sent := must(key.Encrypt(higher.NewMatrix(12, 0, 19, 7, 4, 12, 0, 19, 8)))
	for says, damage := range map[string]func(*higher.Block){
		"Row 2 decrypts to (7, 4, 12): it is valid.": func(*higher.Block) {},
		"Suppose that only c12 is wrong.":            func(b *higher.Block) { b.C[1] = big.NewInt(5) },
		"det P gives -196·p11 - 56·p12 + 133·p13":    func(b *higher.Block) { clear(b.C[:3]) },
		"only the check numbers can find it":         func(b *higher.Block) { clear(b.C[3:]) },
		"The list is cut.":                           func(b *higher.Block) { clear(b.C[3:]); b.Ratios = nil },
		"All nine entries are lost.":                 func(b *higher.Block) { clear(b.C) },
		"Its reciprocal, c11/c31, does round to": func(b *higher.Block) {
			b.Ratios = []unimod.Ratio{{}, unimod.RoundRatio(unimod.Matrix{0: b.C[6], 2: b.C[0]}, 9)}
		},
	} {
		b := higher.Block{C: append(higher.Matrix(nil), sent.C...), Det: sent.Det, Ratios: sent.Ratios}
		damage(&b)
		if text := string(must(json.Marshal(report(key, b, false)))); !strings.Contains(text, says) || strings.Contains(text, "%!") {
			t.Errorf("%.2000s does not say %q", text, says)
		}
	}
}

// Small keys reach every way in which a search can end.
func TestEveryVerdictCanBeTold(t *testing.T) {
	rng, seen := rand.New(rand.NewPCG(2, 2)), map[unimod.Outcome]bool{}
	for trial := range 400 {
		key := must(higher.QP(1+trial%3, 3+rng.IntN(12)))
		p := make(higher.Matrix, key.Order()*key.Order())
		for i := range p {
			p[i] = big.NewInt(rng.Int64N(6))
		}
		b := must(key.Encrypt(p))
		b.Ratios = higher.RoundRatios(b.C, 1)[:rng.IntN(key.Order())]
		for range rng.IntN(len(p)) {
			b.C[rng.IntN(len(p))] = []*big.Int{nil, big.NewInt(rng.Int64N(99))}[rng.IntN(2)]
		}
		opt := unimod.Options{Range: unimod.NewRange(0, 5), ExposedChecks: trial%2 == 0, MaxCandidates: 3, MaxWork: 1 + rng.IntN(3000)}
		r := must(CorrectHigher(key, b, Given{opt, trial%5 == 0, true})).Report()
		for i, s := range r.Steps {
			if seen[s.Outcome] = true; s.Outcome == unimod.Solved && len(s.Solutions) == 0 && i < len(r.Steps)-1 {
				t.Fatalf("%v: step %d is solved by nothing", b, i)
			}
		}
		if text := string(must(json.Marshal(r))); strings.Contains(text, "nil") || strings.Contains(text, "%!") {
			t.Fatalf("%v: the report is %s", b, text)
		}
	}
	if len(seen) != 4 {
		t.Errorf("the steps ended only in %v", seen)
	}
}
