package main

import (
	"testing"

	"github.com/unimod-go/unimod/container"
)

func TestShortSoak(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the command")
	}
	const trials = 500
	total, err := soak(t.Context(), 0, trials)
	if err != nil {
		t.Fatal(err)
	}
	if n := total.all; n.trials != trials || min(n.outcomes[exact], n.outcomes[refused], n.promised) < trials/10 {
		t.Errorf("%+v is not on both sides of the limits", n)
	}
	for i, n := range append(total.kinds[:], total.large, total.piped, total.commands) {
		if n.trials == 0 {
			t.Errorf("row %d has no trial", i)
		}
	}
}

func TestTrialsThatFoundRareFaults(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the command")
	}
	// A shard in a page without a header is corrected for its column, but not for its stretch.
	if _, err := soak(t.Context(), 130708, 1); err != nil {
		t.Error(err)
	}
}

func TestWrongResultsAreCaught(t *testing.T) {
	g, err := newGroup(t.Context(), 2, nil)
	if err != nil {
		t.Fatal(err)
	}
	tr := &trial{group: g, inputs: []input{{bytes: g.stored}}}
	want, damage := []byte("right"), new(container.DamageError)
	judge := func(s *sample, got string, err error) error {
		_, err = tr.judge(s, []byte(got), want, err)
		return err
	}
	salvage := func(got string, lost ...container.Range) error {
		return checkSalvage([]byte(got), want, container.Report{Version: 2, Lost: lost})
	}
	for name, c := range map[string]struct{ good, bad error }{
		"success":           {judge(g.sample, "right", nil), judge(g.sample, "righ", nil)},
		"refusal":           {judge(g.sample, "ri", damage), judge(g.sample, "ro", damage)},
		"cause":             {judge(g.sample, "", container.ErrNotContainer), judge(g.sample, "", container.ErrNoRoom)},
		"another container": {judge(g.sibling, "", damage), judge(g.sibling, "right", nil)},
		"salvaged bytes":    {salvage("r__ht", container.Range{Offset: 1, Length: 2}), salvage("r___t", container.Range{Offset: 1, Length: 2})},
		"salvaged length":   {salvage("right"), salvage("rig")},
		"exit 0":            {judgeExit(0, true, true, exact), judgeExit(0, false, true, exact)},
		"exit 4":            {judgeExit(4, false, true, refused), judgeExit(4, false, false, refused)},
		"a crash":           {judgeExit(1, false, true, refused), judgeExit(2, false, true, refused)},
	} {
		if c.good != nil || c.bad == nil {
			t.Errorf("%s: the good one gave %v, and the bad one %v", name, c.good, c.bad)
		}
	}
	if harmed([]byte("r__ht"), []byte("ri_ht"), want) || !harmed([]byte("r__ht"), []byte("ri__t"), want) {
		t.Error("a change to a right byte is not told from a repair")
	}
}

// In this trial stray copies of earlier pages take the place of as many later ones.
func TestRepairIsNotFooledByTheCountOfPages(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the command")
	}
	if total, err := soak(t.Context(), 103874, 1); err != nil || total.commands.outcomes[exact] != 1 {
		t.Errorf("%+v: %v", total.commands, err)
	}
}
