package channel_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/big"
	"runtime"
	"strings"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/channel"
)

const topRow = unimod.C11 | unimod.C12

func ExampleExperiment() {
	key, err := unimod.Golden(10)
	if err != nil {
		log.Fatal(err)
	}
	for _, noRatio := range []bool{true, false} {
		r, err := channel.Experiment{
			Code:   channel.ExactCode{Key: key, Range: unimod.NewRange(1, 256), RatioPlaces: 6, NoRatio: noRatio},
			Noise:  channel.Noise{Wrong: unimod.C11 | unimod.C12},
			Blocks: 1000,
			Seed:   1,
		}.Run(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("rate %.2f: %d corrected, %d ambiguous\n", r.Rate(), r.Corrected, r.Ambiguous)
	}
	// Output:
	// rate 0.41: 367 corrected, 633 ambiguous
	// rate 0.30: 1000 corrected, 0 ambiguous
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func everyPlaintext(lo, hi int64) (all []unimod.Matrix) {
	n := hi - lo + 1
	for i := range n * n * n * n {
		all = append(all, unimod.NewMatrix(lo+i%n, lo+i/n%n, lo+i/n/n%n, lo+i/n/n/n))
	}
	return all
}

// The model uses no decoder: a lost row is recovered when no other plaintext has
// the same bottom row and determinant.
func TestExperimentAgreesWithCounting(t *testing.T) {
	seen, all := map[string]int{}, everyPlaintext(1, 6)
	for _, p := range all {
		seen[fmt.Sprint(p.Row(1), p.Det())]++
	}
	unique := 0
	for _, n := range seen {
		if n == 1 {
			unique++
		}
	}
	r := must(channel.Experiment{
		Code:  channel.ExactCode{Key: must(unimod.Cat(4)), Range: unimod.NewRange(1, 6), NoRatio: true},
		Noise: channel.Noise{Wrong: topRow, Fault: channel.Erase}, Blocks: 3000,
	}.Run(t.Context()))
	if want := float64(unique) / float64(len(all)); !withinChance(int64(r.Corrected), 3000, want) || r.Corrected+r.Ambiguous != 3000 {
		t.Errorf("got %+v, want %.3f corrected and the rest ambiguous", r, want)
	}
	// Entries are 89..534 and 34..204, and det P is −35..35.
	if r.BlockBits != 2*9+2*8+7 || math.Abs(r.DataBits-4*math.Log2(6)) > 1e-9 {
		t.Errorf("%v bits in %d", r.DataBits, r.BlockBits)
	}
}

// A field too narrow for its value would overstate the rate. With every bit
// flipped, a value that fits becomes its mirror image within the field, so sent
// plus received is the same for all plaintexts.
func TestFieldsHoldEveryValue(t *testing.T) {
	keys := []*unimod.Key{
		must(unimod.Cat(2)), must(unimod.Golden(1)),
		must(unimod.NewRecurrenceKey(big.NewInt(3), 1, unimod.NewMatrix(5, -2, -3, 7), 0)),
		must(unimod.NewRecurrenceKey(big.NewInt(3), 1, unimod.NewMatrix(0, 2, -3, 7), 0)),
	}
	for _, key := range keys {
		for _, r := range [][2]int64{{0, 2}, {1, 3}, {-1, 1}, {-4, -2}} {
			code := channel.ExactCode{Key: key, Range: unimod.NewRange(r[0], r[1]), RatioPlaces: 2, ExposedChecks: true}
			sums := [6]map[string]bool{{}, {}, {}, {}, {}, {}}
			for _, p := range everyPlaintext(r[0], r[1]) {
				a := must(code.Damage(key.Encrypt(p), channel.Noise{}, 1))
				b := must(code.Damage(key.Encrypt(p), channel.Noise{BitErrorRate: 1}, 1))
				if got, err := key.Decrypt(a); err != nil || !got.Equal(p) || a.Ratio.Present() != (a.C[0].Sign() != 0) {
					t.Fatalf("%v arrived as %v without noise", p, a)
				}
				received := append(b.C[:], b.Det, b.Ratio.Scaled)
				for i, x := range append(a.C[:], a.Det, a.Ratio.Scaled) {
					if x != nil && received[i] != nil {
						sums[i][new(big.Int).Add(x, received[i]).String()] = true
					}
				}
			}
			for i, s := range sums {
				if len(s) != 1 {
					t.Errorf("Mn = %v, symbols %v: %v overflows its field", key.Mn(), r, unimod.C11<<i)
				}
			}
		}
	}
}

func TestFaultsChangeJustTheirFields(t *testing.T) {
	key := must(unimod.Cat(4))
	code := channel.ExactCode{Key: key, Range: unimod.NewRange(0, 25), RatioPlaces: 1, ExposedChecks: true}
	block := key.Encrypt(unimod.NewMatrix(12, 0, 19, 7))
	sent := must(code.Damage(block, channel.Noise{}, 0))
	for wrong := range unimod.Fields(64) {
		for _, fault := range []channel.Fault{channel.Replace, channel.FlipBit, channel.Erase} {
			b := must(code.Damage(block, channel.Noise{Wrong: wrong, Fault: fault}, uint64(wrong)))
			after := append(b.C[:], b.Det, b.Ratio.Scaled)
			for i, x := range append(sent.C[:], sent.Det, sent.Ratio.Scaled) {
				hit := wrong&(unimod.C11<<i) != 0
				ok := hit == (after[i] == nil || after[i].Cmp(x) != 0)
				if hit && fault == channel.Erase {
					ok = after[i] == nil
				} else if hit && fault == channel.FlipBit && i < 4 {
					diff := new(big.Int).Xor(x, after[i])
					ok = diff.BitLen() == int(diff.TrailingZeroBits())+1
				}
				if !ok {
					t.Fatalf("fault %d in %v: field %d went from %v to %v", fault, wrong, i, x, after[i])
				}
			}
		}
	}
	if _, err := code.Damage(key.Encrypt(unimod.NewMatrix(26, 0, 0, 1)), channel.Noise{}, 0); err == nil {
		t.Error("a symbol outside the range was accepted")
	}
}

func TestBitErrorsReachTheExposedBits(t *testing.T) {
	const p = 0.004
	safe := channel.ExactCode{Key: must(unimod.Cat(6)), Range: unimod.NewRange(1, 4), RatioPlaces: 9}
	exposed := safe
	exposed.ExposedChecks = true
	// Entries are 610..2440 and 233..932.
	for code, bits := range map[channel.Code]int{safe: 2*11 + 2*10, exposed: 42 + 5 + 32, channel.WordCode{}: 192} {
		r := must(channel.Experiment{Code: code, Noise: channel.Noise{BitErrorRate: p}, Blocks: 2000}.Run(t.Context()))
		if !withinChance(int64(r.Damaged), 2000, 1-math.Pow(1-p, float64(bits))) || r.Corrected < 1950 {
			t.Errorf("%d bits exposed: %+v", bits, r)
		}
	}
}

func TestStoredExperimentIsTheSameOnAnyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	exact := channel.ExactCode{Key: must(unimod.Cat(3)), Range: unimod.NewRange(0, 25), RatioPlaces: 1, ExposedChecks: true}
	for code, want := range map[channel.Code]string{
		exact:                      "300 255 213 73 8 6",
		channel.WordCode{Flips: 3}: "", // its search may improve, so one core sets the standard
	} {
		for _, cores := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(cores)
			r := must(channel.Experiment{Code: code, Noise: channel.Noise{BitErrorRate: 0.03}, Blocks: 300, Seed: 7}.Run(t.Context()))
			got := fmt.Sprint(r.Blocks, r.Damaged, r.Corrected, r.Ambiguous, r.Uncorrectable, r.Wrong)
			if want = cmp.Or(want, got); got != want {
				t.Errorf("%T on %d cores: got %s, want %s", code, cores, got, want)
			}
		}
	}
}

func TestExperimentErrors(t *testing.T) {
	key, letters := must(unimod.Cat(9)), unimod.NewRange(0, 25)
	good := channel.ExactCode{Key: key, Range: letters}
	for want, e := range map[string]channel.Experiment{
		"no code":      {Blocks: 1},
		"one block":    {Code: good},
		"no key":       {Code: channel.ExactCode{Range: letters}, Blocks: 1},
		"two symbols":  {Code: channel.ExactCode{Key: key}, Blocks: 1},
		"from 0 to 1":  {Code: good, Blocks: 1, Noise: channel.Noise{BitErrorRate: math.NaN()}},
		"no fault":     {Code: good, Blocks: 1, Noise: channel.Noise{Fault: 3}},
		"six fields":   {Code: good, Blocks: 1, Noise: channel.Noise{Wrong: 64}},
		"exposed":      {Code: good, Blocks: 1, Noise: channel.Noise{Wrong: unimod.DetP}},
		"errors only":  {Code: channel.WordCode{}, Blocks: 1, Noise: channel.Noise{Wrong: topRow}},
		"1 to 255":     {Code: channel.WordCode{Key: key}, Blocks: 1},
		"2 to 4 flips": {Code: channel.WordCode{Flips: 5}, Blocks: 1},
	} {
		if _, err := e.Run(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (channel.Experiment{Code: good, Blocks: math.MaxInt}).Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// Each end of Wilson's interval is a p from which the count lies 1.96 standard
// deviations away.
func TestInterval(t *testing.T) {
	r := channel.Result{Blocks: 50}
	for k := range 51 {
		lo, hi := r.Interval(k)
		for _, p := range []float64{lo, hi} {
			if gap := math.Abs(float64(k)-50*p) - 1.959964*math.Sqrt(50*p*(1-p)); math.Abs(gap) > 1e-5 || lo >= hi {
				t.Errorf("%d of 50: %v to %v", k, lo, hi)
			}
		}
	}
}

func TestReedSolomonFailure(t *testing.T) {
	q := 1 - math.Pow(0.99, 8)
	for _, c := range []struct {
		n, k      int
		ber, want float64
	}{{1, 1, 0.01, q}, {3, 1, 0.01, 3*q*q*(1-q) + q*q*q}, {24, 12, 0, 0}, {254, 127, 1, 1}, {254, 127, 0.2, 1}} {
		if got := channel.ReedSolomonFailure(c.n, c.k, c.ber); !(math.Abs(got-c.want) < 1e-12) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	if got := channel.ReedSolomonFailure(256, 1, 0.1); !math.IsNaN(got) {
		t.Errorf("a code longer than its field allows: got %v", got)
	}
}
