package main

import "testing"

func TestShortSoak(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the command")
	}
	const trials = 100
	total, err := soak(t.Context(), 0, trials)
	if err != nil {
		t.Fatal(err)
	}
	for i, n := range total {
		if n[exact]+n[refused] != trials || n[exact] < trials/5 || n[refused] < trials/5 {
			t.Errorf("%s: the outcomes %v are not on both sides of the limits", commands[i], n)
		}
	}
}

func TestJudge(t *testing.T) {
	for _, c := range []struct {
		code            int
		right, harmless bool
		want            outcome
	}{{0, true, true, exact}, {0, false, true, silent}, {4, false, true, refused}, {4, false, false, faulty}, {2, false, true, faulty}} {
		if got := judge(c.code, c.right, c.harmless); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
