package attack_test

import (
	"bytes"
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/message"
)

// A trial prepares one victim, and returns the attack on it. The attack reports
// whether it claimed a result, and whether that was exact.
type trial func(b *testing.B, r *rand.Rand, key *unimod.Key) func() (claimed, exact bool)

// measure runs a trial on one seeded key after another. These benchmarks give
// the figures of docs/attacks.md; run them with -benchtime 1000x.
func measure(b *testing.B, name string, bits int, prepare trial) {
	b.Run(fmt.Sprintf("%s/bits=%d", name, bits), func(b *testing.B) {
		r := seeded(uint64(bits))
		var exacts, wrongs float64
		var slowest time.Duration
		for b.Loop() {
			b.StopTimer()
			run := prepare(b, r, randomKey(b, r, unimod.FamilyUnimodular, bits))
			b.StartTimer()
			start := time.Now()
			claimed, exact := run()
			slowest = max(slowest, time.Since(start))
			if claimed && exact {
				exacts++
			} else if claimed {
				wrongs++
			}
		}
		b.ReportMetric(exacts, "exact")
		b.ReportMetric(wrongs, "wrong")
		b.ReportMetric(slowest.Seconds()*1000, "worst-ms")
	})
}

func wholeMessage(size, known int) trial {
	return func(b *testing.B, r *rand.Rand, key *unimod.Key) func() (bool, bool) {
		text := prose(b, r, size)
		sent := send(b, key, text, message.Options{})
		return func() (bool, bool) {
			got, err := breakMessage(b.Context(), sent, text[:known])
			return err == nil, bytes.Equal(got, text)
		}
	}
}

func BenchmarkMessage(b *testing.B) {
	for _, bits := range []int{unimod.DefaultKeyBits, 256} {
		for _, size := range []int{12, 24, 4096} {
			measure(b, fmt.Sprint("bytes=", size), bits, wholeMessage(size, 0))
		}
		for _, known := range []int{12, 36} {
			measure(b, fmt.Sprint("known=", known), bits, wholeMessage(4096, known))
		}
	}
}

func BenchmarkStatisticsAlone(b *testing.B) {
	run := func(size, bits, width int) {
		measure(b, fmt.Sprintf("width=%d/size=%d", width, size), bits, func(b *testing.B, r *rand.Rand, key *unimod.Key) func() (bool, bool) {
			opt, symbols := attack.Letters(), []*big.Int(nil)
			if width == 0 {
				symbols = letterSymbols(prose(b, r, 4096+size))[:size]
			} else {
				opt, symbols = attack.Bytes(width), byteSymbols(prose(b, r, size), width)
			}
			blocks := encrypt(key, symbols)
			return func() (bool, bool) {
				got, err := attack.CiphertextOnly(b.Context(), blocks, opt)
				return err == nil, err == nil && decryptsTo(got.Key, blocks, symbols)
			}
		})
	}
	for _, size := range []int{24, 48, 96, 192, 4096} {
		run(size, unimod.DefaultKeyBits, 3)
	}
	run(4096, 256, 3)
	for _, size := range []int{24, 48} {
		run(size, unimod.DefaultKeyBits, 1)
		run(size, unimod.DefaultKeyBits, 0) // letters
	}
}

func BenchmarkDamagedMessage(b *testing.B) {
	for _, rate := range []float64{1e-3, 1e-2, 2e-2} {
		measure(b, fmt.Sprint("ber=", rate), unimod.DefaultKeyBits, func(b *testing.B, r *rand.Rand, key *unimod.Key) func() (bool, bool) {
			sent, _, err := channel.Damage{Seed: r.Uint64(), BitErrorRate: rate}.Apply(send(b, key, prose(b, r, 4096), message.Options{}))
			if err != nil {
				b.Fatal(err)
			}
			return func() (bool, bool) {
				got, _, err := attack.Message(b.Context(), bytes.NewReader(sent), nil)
				return err == nil, err == nil && got.Key.Equivalent(key)
			}
		})
	}
}

func BenchmarkChosenPlaintext(b *testing.B) {
	for _, bits := range []int{unimod.DefaultKeyBits, 256} {
		measure(b, "blocks=2", bits, func(b *testing.B, _ *rand.Rand, key *unimod.Key) func() (bool, bool) {
			return func() (bool, bool) {
				got, err := attack.ChosenPlaintext(b.Context(), oracle(key))
				return err == nil, err == nil && got.Key.Equivalent(key)
			}
		})
	}
}
