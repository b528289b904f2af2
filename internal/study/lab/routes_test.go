package lab

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/cryptotest"

	"github.com/unimod-go/unimod"
)

// same compares a value with its printed form.
func same(t *testing.T, what string, got any, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("%s = %v, want %s", what, got, want)
	}
}

const math4 = `"message":{"alphabet":"letters","text":"MATH"}`

func TestKeyFamilies(t *testing.T) {
	for spec, want := range map[string]string{
		`"family":"golden","n":"10"`:                                   "[89 55 55 34] 1 exponential",
		`"family":"k-golden","k":"2","n":"3"`:                          "[12 5 5 2] 1 exponential",
		`"family":"cat","n":" ４ ","u":"ignored"`:                       "[55 21 34 13] 1 exponential",
		`"u":"[[1, 1], [1, 0]]","start":"10 33","n":"3"`:               "[149 96 96 53] 1319 exponential",
		`"family":"recurrence","t":"3","d":"1","m0":"1,0,1,1","n":"4"`: "[55 21 34 13] 1 exponential",
		`"u":"1,1,0,1","start":"1,1","n":"1000000"`:                    "[1000002 1000001 1 1] 1 harmonic",
		`"u":"1,−1,1,0","start":"3,1","n":"6"`:                         "[2 3 3 1] -7 periodic",
	} {
		r := ask[keyReply](t, "key", `{"key":{`+spec+`}}`)
		same(t, spec, fmt.Sprint(r.Mn, " ", r.Mu, " ", r.Speed), want)
		if (r.Phi == nil) != (r.Speed == unimod.Periodic) {
			t.Errorf("%s has φ = %v", spec, r.Phi)
		}
	}
}

func TestKeyTerms(t *testing.T) {
	r := ask[keyReply](t, "key", `{"key":{"family":"golden","n":"100"}}`)
	same(t, "F(101)", r.Mn[0], "573147844013817084101")
	same(t, "φ", *r.Phi, "{(1 + √5)/2 1.618033988750}")
	same(t, "term 0", r.Terms[0].Ratios, "[ 0.000000000000]")
	same(t, "term 10", fmt.Sprint(r.Terms[10].Values, r.Terms[10].Ratios), "[55 34] [1.618181818182 1.617647058824]")
	// F(n+1)/F(n) − φ = (−1/φ)ⁿ/F(n), which at n = 40 is beyond a float64's reach.
	if got, want := *r.Terms[40].Errors[0], -40*math.Log10(math.Phi)-math.Log10(102334155); math.Abs(got-want) > 1e-9 {
		t.Errorf("the error of term 40 is 10^%v, want 10^%v", got, want)
	}
}

func TestKeygen(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	for _, bits := range []int{unimod.MinKeyBits, 64, maxGeneratedBits} {
		key := post("keygen", fmt.Sprintf(`{"bits":%d}`, bits)).Body.String()
		if got := ask[keyReply](t, "key", key).Bits; got != bits {
			t.Errorf("%s has %d bits, want %d", key, got, bits)
		}
	}
}

func TestKeygenRepeatsOnlyWithASeed(t *testing.T) {
	key := func(seed string) string { return post("keygen", `{"bits":64`+seed+`}`).Body.String() }
	first, unseeded := key(`,"seed":0`), key("")
	if first != key(`,"seed":0`) || first == key(`,"seed":1`) || unseeded == key("") {
		t.Errorf("the seed 0 gives %s, and none gives %s", first, unseeded)
	}
}

func TestScramble(t *testing.T) {
	for n, want := range map[string]string{
		"0": "0 [1 0 0 1]", "6": "6 [109 20 20 89]", "-1": "14 [1 123 123 2]", "15000000000000000000002": "2 [5 3 3 2]",
	} {
		r := ask[scrambleReply](t, "scramble", `{"u":"2,1,1,1","side":"124","n":"`+n+`"}`)
		same(t, "n = "+n, fmt.Sprint(r.Period, r.Step, r.Power), "15 "+want)
	}
}

func TestEncrypt(t *testing.T) {
	r := ask[encryptReply](t, "encrypt", `{"key":{"family":"golden","n":"10"},"message":{"alphabet":"letters","text":"Math, é z!"},"ratio_places":2}`)
	same(t, "Example 1", r.Blocks[0], "{[M A T H] [12 0 19 7] [12 0 19 7] {[1068 660 2076 1283] 84 1.94 } 84}")
	same(t, "the rest", fmt.Sprint(r.Blocks[1].Labels, r.Padding, r.Skipped), "[Z X X X] 3 3")

	r = ask[encryptReply](t, "encrypt", `{"key":{"family":"golden","n":"1","perm":"3,1,4,2"},"message":{"text":"é<"}}`)
	same(t, "bytes", r.Blocks[0], "{[C3 A9 <  ] [196 170 61 33] [61 196 33 170] {[257 61 203 33] 3902  } -3902}")

	r = ask[encryptReply](t, "encrypt", `{`+catKey+`,"message":{"alphabet":"numbers","text":"18446744073709551615, -1","range":"-1..18446744073709551615"}}`)
	same(t, "numbers", r.Blocks[0].C, "[1014570924054025338791 387381625547900583902 -89 -34]")
}

func TestMistakesNameTheirField(t *testing.T) {
	huge := strings.Repeat("9", 2500)
	block := catKey + "," + math4
	for _, c := range []struct{ route, members, field, message string }{
		{"key", `"key":{"family":"silver","n":"1"}`, "key.family", "choose"},
		{"key", `"key":{"family":"cat","n":"four"}`, "key.n", "not a whole number"},
		{"key", `"key":{"family":"cat","n":4}`, "key.n", "JSON number"},
		{"key", `"key":{"family":"cat","n":"-1"}`, "key.n", "outside 0 to"},
		{"key", `"key":{"family":"cat","n":"1000000"}`, "key.n", "8192 bits"},
		{"key", `"key":{"family":"cat","n":"1","perm":"1,1,2,3"}`, "key.perm", "1"},
		{"key", `"key":{"family":"k-golden","k":"0","n":"1"}`, "key.k", "k"},
		{"key", `"key":{"u":"2,1,1","start":"0,1","n":"1"}`, "key.u", "3 of the 4"},
		{"key", `"key":{"u":"2,1,1,2","start":"0,1","n":"1"}`, "key.u", "not unimodular"},
		{"key", `"key":{"u":"2,1,1,1","start":"0,0","n":"1"}`, "key.start", "μ"},
		{"key", `"key":{"u":"2,1,1,1","start":"1,` + huge + `","n":"1"}`, "key.start", "too large"},
		{"key", `"key":{"family":"recurrence","t":"x","d":"1","m0":"1,0,0,1","n":"1"}`, "key.t", "whole number"},
		{"key", `"key":{"family":"recurrence","t":"3","d":"0","m0":"1,0,0,1","n":"1"}`, "key.d", "not unimodular"},
		{"key", `"key":{"family":"recurrence","t":"3","d":"1","m0":"1,1,1,1","n":"1"}`, "key.m0", "μ"},
		{"key", `"key":{"order":"4","family":"qp","n":"1"}`, "key.order", "outside 2 to 3"},
		{"key", `"key":{"order":"3","family":"cat","n":"1"}`, "key.family", "at order 3"},
		{"key", `"key":{"order":"3","family":"qp","n":"1","perm":"2,1,3,4"}`, "key.perm", "order 2"},
		{"key", `"key":{"order":"3","family":"qp","n":"1000000"}`, "key.n", "bits"},
		{"key", `"key":{"order":"3","u":"2,1,1,1","start":"0,0,1","n":"1"}`, "key.u", "4 of the 9"},
		{"key", `"key":{"order":"3","u":"1,0,0,0,1,0,0,0,1","start":"0,0,1","n":"1"}`, "key.start", "M0"},
		{"damage", block + `,"edits":{"0":{"ratio3":"0.5"}}`, "edits.0.ratio3", "det, ratio"},
		{"attack", tribonacci + `,"text":"a","method":"chosen"`, "key.order", "order 2"},
		{"keygen", `"bits":1025`, "bits", "outside"},
		{"encrypt", catKey + `,"message":{"alphabet":"runes","text":"a"}`, "message.alphabet", "choose"},
		{"encrypt", catKey + `,"message":{"alphabet":"letters","text":"123"}`, "message.text", "no letters"},
		{"encrypt", catKey + `,"message":{"text":"` + huge + `"}`, "message.text", "takes 1024"},
		{"encrypt", catKey + `,"message":{"alphabet":"numbers","text":"256"}`, "message.text", "outside the range 0..255"},
		{"encrypt", catKey + `,"message":{"alphabet":"numbers","text":"1","range":"1..1"}`, "message.range", "two symbols"},
		{"encrypt", catKey + `,"message":{"alphabet":"numbers","text":"1","range":"0..` + huge + `"}`, "message.range", "64 bits"},
		{"encrypt", block + `,"ratio_places":41`, "ratio_places", "outside"},
		{"damage", block + `,"ratio_places":"two"`, "ratio_places", "JSON string"},
		{"damage", block + `,"noise":1.5`, "noise", "outside"},
		{"damage", block + `,"seed":-1`, "seed", "JSON number"},
		{"damage", block + `,"block":1`, "block", "outside"},
		{"damage", block + `,"edits":{"1":{"c11":"0"}}`, "edits", "no block"},
		{"damage", block + `,"edits":{"0":{"c13":"0"}}`, "edits.0.c13", "c11"},
		{"damage", block + `,"edits":{"0":{"det":"1.5"}}`, "edits.0.det", "whole number"},
		{"damage", block + `,"ratio_places":1,"edits":{"0":{"ratio":"0,9"}}`, "edits.0.ratio", "decimal"},
		{"attack", catKey + `,"method":"ciphertext"`, "text", "no bytes"},
		{"attack", catKey + `,"text":"a","method":"bribe"`, "method", "choose"},
		{"attack", catKey + `,"text":"a","method":"known","known":-1`, "known", "outside"},
		{"scramble", `"u":"2,0,0,2","side":"9","n":"1"`, "u", "not unimodular"},
		{"scramble", `"u":"2,1,1,1","side":"513","n":"1"`, "side", "outside 2 to 512"},
		{"scramble", `"u":"2,1,1,1","side":"9","n":"1.5"`, "n", "whole number"},
		{"picture", `"ber":0.06`, "ber", "outside"},
		{"picture", `"sectors":-0.1`, "sectors", "outside"},
		{"picture", `"burst":1048577`, "burst", "outside"},
	} {
		if e := refused(t, post(c.route, "{"+c.members+"}"), http.StatusUnprocessableEntity); e.Field != c.field || !strings.Contains(e.Message, c.message) {
			t.Errorf("%.100s gives %s: %.200s; want %s: …%s…", c.members, e.Field, e.Message, c.field, c.message)
		}
	}
}

func TestDamageVerdicts(t *testing.T) {
	for members, want := range map[string]string{
		`"edits":{}`:                  "clean [M A T H] true",
		`"edits":{"0":{"c12":"999"}}`: "corrected [M A T H] true",
		`"edits":{"0":{"c11":"","c22":" ? ","det":"?"}}`:                      "corrected [M A T H] true",
		`"edits":{"0":{"c21":"?","c22":"?","det":"?"}}`:                       "ambiguous [] false",
		`"edits":{"0":{"c11":"?","c12":"?","c21":"?","c22":"?"}}`:             "uncorrectable [] false",
		`"edits":{"0":{"det":"85"}},"ratio_places":3`:                         "uncorrectable [] false",
		`"edits":{"0":{"det":"85"}},"ratio_places":3,"exposed_checks":true`:   "corrected [M A T H] true",
		`"edits":{"0":{"ratio":"7.0"}}`:                                       "clean [M A T H] true", // no ratio is sent
		`"edits":{"0":{"c21":"1338","c22":"511"}}`:                            "clean [M A U H] false",
		`"edits":{"0":{"c21":"1338","c22":"511"}},"ratio_places":3,"seed":77`: "corrected [M A T H] true",
	} {
		b := ask[damageReply](t, "damage", "{"+catKey+","+math4+","+members+"}").Blocks[0]
		same(t, members, fmt.Sprint(b.Status, " ", b.Decoded, " ", b.Exact), want)
	}
}

const tribonacci = `"key":{"order":"3","family":"bonacci","n":"14"}`

func TestOrder3(t *testing.T) {
	same(t, "Q₂⁴", ask[keyReply](t, "key", `{"key":{"order":"3","family":"qp","n":"4"}}`).Mn, "[3 2 1 1 1 1 2 1 1]")
	const message = tribonacci + `,"message":{"alphabet":"letters","text":"Unimodular"},"ratio_places":3`
	r := ask[encryptReply](t, "encrypt", "{"+message+"}")
	same(t, "the last block", fmt.Sprint(r.Blocks[1].Labels, r.Padding), "[R X X X X X X X X] 8")
	for edits, want := range map[string]string{
		``:                              "clean true []",
		`"c11":"1","c22":"2","c33":"3"`: "corrected true [[c11 c22 c33]]",
		`"c11":"x","c12":"y","c21":"","c23":"?","c32":"?","c33":"?"`: "corrected true [[c11 c12 c21 c23 c32 c33]]",
		`"c31":"?","c32":"?","c33":"?"`:                              "corrected true [[c31 c32 c33]]",
		`"ratio3":"9.999"`:                                           "uncorrectable false []",
	} {
		r := ask[damageReply](t, "damage", "{"+message+`,"edits":{"0":{`+edits+"}}}")
		changed := [][]string{}
		for _, c := range r.Report.Candidates {
			if len(c.Changed) > 0 {
				changed = append(changed, c.Changed)
			}
		}
		same(t, edits, fmt.Sprint(r.Blocks[0].Status, " ", r.Blocks[0].Exact, " ", changed), want)
	}
}

func TestInverse(t *testing.T) {
	for key, want := range map[string]string{
		`"family":"golden","n":"3"`:             "{[-1 2 2 -3] 1}",
		`"u":"1,1,1,0","start":"10,33","n":"3"`: "{[-53 96 96 -149] 1319}",
		`"order":"3","family":"qp","n":"4"`:     "{[0 -1 1 1 1 -2 -1 1 1] 1}",
	} {
		same(t, key, ask[encryptReply](t, "encrypt", `{"key":{`+key+"},"+math4+"}").Inverse, want)
	}
}

// The block that arrives is 199,324,1,228, undamaged.
func TestAnAssumedRangeAltersNoBlock(t *testing.T) {
	for span, want := range map[string]string{"": "clean [199 324 1 228] outside-range", "0..255": "corrected [198 96 1 228] "} {
		r := ask[damageReply](t, "damage", `{"key":{"family":"golden","n":"10"},"message":{"alphabet":"numbers","text":"198 96 1 228","range":"`+span+`"},
			"edits":{"0":{"c11":"35531","c12":"21961"}}}`)
		same(t, "the range "+span, fmt.Sprint(r.Blocks[0].Status, " ", r.Blocks[0].Decoded, " ", r.Report.Doubt), want)
	}
}

func fieldsOf(b wireBlock) []string { return append(slices.Clone(b.C), b.Det, b.Ratio) }

func TestMoreNoiseOnlyAddsErrors(t *testing.T) {
	const blocks = 100
	for _, exposed := range []bool{false, true} {
		earlier := map[[2]int]string{}
		for _, rate := range []float64{0, 0.1, 0.3, 1} {
			r := ask[damageReply](t, "damage", fmt.Sprintf(`{%s,"message":{"alphabet":"letters","text":%q},"ratio_places":2,"noise":%v,"seed":5,"exposed_checks":%t}`,
				catKey, strings.Repeat("MATH", blocks), rate, exposed))
			wrong := map[[2]int]string{}
			for i, b := range r.Blocks {
				for j, got := range fieldsOf(b.Received) {
					if got != fieldsOf(b.Sent)[j] {
						wrong[[2]int{i, j}] = got
					}
				}
			}
			for at, value := range earlier {
				if wrong[at] != value {
					t.Errorf("at the rate %v, field %v went from %s to %q", rate, at, value, wrong[at])
				}
			}
			fields := map[bool]float64{false: 4, true: 6}[exposed] * blocks
			if math.Abs(float64(len(wrong))-rate*fields) > 4*math.Sqrt(fields*rate*(1-rate)) {
				t.Errorf("at the rate %v, %d of %v fields are wrong", rate, len(wrong), fields)
			}
			earlier = wrong
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	// With the least key and the widest range, each surviving entry allows 2⁶⁴ rows.
	r := ask[damageReply](t, "damage", fmt.Sprintf(`{"key":{"family":"golden","n":"2"},"edits":{"0":{"c11":"?","c21":"?","det":"1"}},
		"message":{"alphabet":"numbers","range":"0..%d","text":%q}}`, uint64(math.MaxUint64), strings.Repeat("9000000000000000000 ", maxSymbols)))
	if !r.Report.GaveUp || r.Blocks[0].Decoded != nil {
		t.Errorf("the verdict is %s: %s", r.Report.Status, r.Report.Conclusion)
	}
}

const secret = "Dear colleague, the examination is on Friday at nine. Tell nobody, least of all the students!"

func TestAttacks(t *testing.T) {
	large, _ := json.Marshal(keySpec{U: "3,2,1,1", Start: "40503," + new(big.Int).Lsh(big.NewInt(91121), 900).String(), N: "9", Perm: "3,1,4,2"})
	for _, key := range []string{catKey, `"key":` + string(large)} {
		mn := ask[keyReply](t, "key", "{"+key+"}").Mn
		for method, certainty := range map[string]string{"ciphertext": "statistical", "known": "derived", "chosen": "derived"} {
			r := ask[attackReply](t, "attack", fmt.Sprintf(`{%s,"text":%q,"method":%q,"known":16}`, key, secret, method))
			if r.Text != secret || !r.Exact || string(r.Certainty) != certainty || len(r.Steps) == 0 || method != "ciphertext" && !slices.Equal(r.Mn, mn) {
				t.Errorf("%s gives %+v", method, r)
			}
		}
	}
}

func TestAttacksAdmitFailure(t *testing.T) {
	r := ask[attackReply](t, "attack", `{`+catKey+`,"text":"aaaa","method":"ciphertext"}`)
	if !strings.Contains(r.Failure, "too little data") || r.Exact || r.Text != "" {
		t.Errorf("one block gives %+v", r)
	}
	// Each block is English backwards, so the likeliest reading is not the message.
	backwards := []byte(secret[:92])
	for block := range slices.Chunk(backwards, 4) {
		slices.Reverse(block)
	}
	r = ask[attackReply](t, "attack", fmt.Sprintf(`{%s,"text":%q,"method":"ciphertext"}`, catKey, backwards))
	if r.Exact || r.Text != secret[:92] {
		t.Errorf("a scrambled message gives %+v", r)
	}
}
