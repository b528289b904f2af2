package unimod

import (
	"math/big"
	"slices"
	"testing"
)

// The paper's examples, numbered as they appear, with the errata of docs/claims.md applied.

func wantText(t *testing.T, what string, got interface{ String() string }, want string) {
	t.Helper()
	if got.String() != want {
		t.Errorf("%s = %v, want %s", what, got, want)
	}
}

func received(c string, det int64, ratio string) Block {
	b := Block{C: must(ParseMatrix(c)), Det: big.NewInt(det)}
	if ratio != "" {
		b.Ratio = must(ParseRatio(ratio))
	}
	return b
}

func correct(key *Key, hi int64, b Block) Verdict {
	return must(NewDecoder(key, Options{Range: NewRange(0, hi)})).Correct(b)
}

func wantCorrected(t *testing.T, v Verdict, c, p string, changed Fields) {
	t.Helper()
	if v.Status != Corrected {
		t.Fatalf("the status is %s, with %v", v.Status, v.Candidates)
	}
	wantText(t, "C", v.Candidates[0].C, c)
	wantText(t, "P", v.Candidates[0].P, p)
	wantText(t, "the changed fields", v.Candidates[0].Changed, changed.String())
}

func firstEntries(v Verdict) (xs []int64) {
	for _, c := range v.Candidates {
		xs = append(xs, c.C[0].Int64())
	}
	return xs
}

func TestPaperExample1(t *testing.T) {
	key := must(Golden(10))
	wantText(t, "Q¹⁰", key.Mn(), "89,55,55,34")
	b := key.Encrypt(NewMatrix(12, 0, 19, 7)) // MATH
	wantText(t, "C", b.C, "1068,660,2076,1283")
	wantText(t, "det P", b.Det, "84")
	wantText(t, "det C", b.C.Det(), "84")
	wantText(t, "P", must(key.Decrypt(b)), "12,0,19,7")
	if v := correct(key, 25, b); v.Status != Clean || len(v.Steps) != 0 {
		t.Errorf("the verdict is %+v", v)
	}
}

func TestPaperExample2(t *testing.T) {
	key, b := must(Cat(4)), received("770,494,1846,705", 126, "")
	wantText(t, "M0", key.M0(), "1,0,1,1")
	wantText(t, "φ", key.Convergence().Phi, "(3 + √5)/2")
	wantText(t, "det C", b.C.Det(), "-369074")
	v := correct(key, 255, b)
	wantCorrected(t, v, "770,294,1846,705", "14,0,28,9", C12)
	if want := (Checks{[2]Check{Failed, Passed}, Failed, Unchecked}); v.Checks != want {
		t.Errorf("the checks are %v", v.Checks)
	}
	if s := v.Steps; s[0].Unknown != C11 || s[0].Outcome != WrongDet || s[1].Unknown != C12 || s[1].Outcome != Solved {
		t.Errorf("the steps are %+v", s)
	}
	// Erratum: 28 is not a letter, so among letters this block is not the answer.
	for _, c := range correct(key, 25, b).Candidates {
		if c.P.Equal(v.Candidates[0].P) {
			t.Error("a symbol outside the range was accepted")
		}
	}
}

func TestPaperExample3(t *testing.T) {
	key := must(Golden(6))
	wantText(t, "C", key.Encrypt(NewMatrix(8, 24, 19, 2)).C, "296,184,263,162")
	v := correct(key, 255, received("?,?,263,162", -440, ""))
	if v.Status != Ambiguous {
		t.Fatalf("the status is %s", v.Status)
	}
	l := v.Steps[0].Lines[0]
	wantText(t, "the equation", Matrix{l.A, l.B, l.C}, "162,-263,-440,?")
	wantText(t, "the step", l.CipherStep, "263,162")
	// The paper's k = 0, (33, 22), decrypts to a negative symbol. Erratum: 346.
	for k, want := range []string{"296,184", "559,346", "822,508", "1085,670", "1348,832"} {
		wantText(t, "a solution", v.Candidates[k].C.Row(0), want)
	}
}

func TestPaperExample4(t *testing.T) {
	key, letters := must(Cat(4)), NewRange(0, 25)
	b := key.Encrypt(NewMatrix(19, 7, 2, 10))
	wantText(t, "the bottom row", b.C.Row(1), "450,172")
	wantText(t, "det P", b.Det, "176")
	wantText(t, "the bounds on x", key.EntryRange(0, letters), "0..2225")
	wantText(t, "the bounds on y", key.EntryRange(1, letters), "0..850")
	v := correct(key, 25, received("?,?,450,172", 176, ""))
	l, inside := v.Steps[0].Lines[0], 0
	wantText(t, "the step", l.CipherStep, "225,86")
	for p := range (segment{l.Cipher, l.CipherStep, NewRange(-50, 50)}).points() {
		if key.EntryRange(0, letters).Contains(p[0]) && key.EntryRange(1, letters).Contains(p[1]) {
			inside++
		}
	}
	// Erratum: of the ten solutions inside those bounds, five are valid rows.
	if xs := firstEntries(v); inside != 10 || v.Status != Ambiguous || !slices.Equal(xs, []int64{1058, 1283, 1508, 1733, 1958}) {
		t.Errorf("%d are inside the bounds; the status is %s, with x in %v", inside, v.Status, xs)
	}
}

func TestPaperExample5(t *testing.T) {
	key := must(Cat(3))
	wantText(t, "Mn", key.Mn(), "21,8,13,5")
	c1, c2 := key.Encrypt(NewMatrix(7, 8, 3, 5)).C, key.Encrypt(NewMatrix(56, 45, 3, 5)).C
	wantText(t, "C1", c1, "251,96,128,49")
	wantText(t, "C2", c2, "1761,673,128,49")
	// Erratum: the printed 1.96 and 13.8 are the reciprocals.
	wantText(t, "the ratio of C1", SignificantRatio(c1, 2), "0.51")
	wantText(t, "the ratio of C2", SignificantRatio(c2, 2), "0.073")
}

func TestPaperExample6(t *testing.T) {
	v := correct(must(Golden(6)), 255, received("?,?,263,162", -440, "0.9"))
	wantCorrected(t, v, "296,184,263,162", "8,24,19,2", C11|C12)
	wantText(t, "the band", v.Steps[0].Band[0], "277..309")
}

func TestPaperExample7(t *testing.T) {
	v := correct(must(Cat(4)), 25, received("1325,321,733,280", -82, "0.5"))
	wantCorrected(t, v, "1450,554,733,280", "14,20,9,7", C11|C12) // erratum: 554
	for _, s := range v.Steps {
		if (s.Outcome == Solved) != (s.Unknown == C11|C12) {
			t.Errorf("the hypothesis %v ended as %s", s.Unknown, s.Outcome)
		}
		if s.Outcome == Solved {
			l := s.Lines[0]
			wantText(t, "the equation", Matrix{l.A, l.B, l.C}, "280,-733,-82,?")
		}
	}
}
