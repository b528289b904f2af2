package channel_test

import (
	"math/rand/v2"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/higher"
)

func TestHigherCode(t *testing.T) {
	key, err := higher.GenerateKey(rand.NewChaCha8([32]byte{}), 3, 0)
	if err != nil {
		t.Fatal(err)
	}
	rows := func(masks ...uint8) (f higher.Fields) {
		copy(f.Entries[:], masks)
		return f
	}
	code := channel.HigherCode{Key: key, Range: unimod.NewRange(1, 256), RatioPlaces: 14}
	bare, exposed := code, code
	bare.NoRatio, exposed.ExposedChecks = true, true
	for _, c := range []struct {
		code  channel.HigherCode
		wrong higher.Fields
		want  [4]int // corrected, ambiguous, uncorrectable and wrong
	}{
		{bare, rows(3, 5, 6), [4]int{20, 0, 0, 0}},
		{bare, rows(7, 7), [4]int{0, 20, 0, 0}},
		{code, rows(7, 7), [4]int{20, 0, 0, 0}},
		{code, rows(7, 7, 7), [4]int{0, 0, 20, 0}},
		{exposed, higher.Fields{Det: true, Ratios: 2}, [4]int{20, 0, 0, 0}},
	} {
		r, err := channel.Experiment{Code: c.code, Noise: channel.Noise{Higher: c.wrong}, Blocks: 20, Seed: 1}.Run(t.Context())
		if got := [4]int{r.Corrected, r.Ambiguous, r.Uncorrectable, r.Wrong}; err != nil || got != c.want || r.Damaged != 20 || r.DataBits != 72 {
			t.Errorf("%v: got %+v, %v; want %v", c.wrong, r, err, c.want)
		}
	}
	for _, noise := range []channel.Noise{{Higher: rows(8)}, {Higher: rows(0, 0, 0, 1)}, {Higher: higher.Fields{Ratios: 4}}, {Higher: rows(1), Wrong: unimod.C11}} {
		if (channel.Experiment{Code: exposed, Noise: noise, Blocks: 1}).Validate() == nil {
			t.Errorf("%+v was accepted", noise)
		}
	}
}
