package channel_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/unimod-go/unimod/channel"
)

func ExampleDamage() {
	d := channel.Damage{
		Deletes: []channel.Span{{Offset: 4, Length: 6}},
		CutTail: 4,
	}
	damaged, stats, err := d.Apply([]byte("the quick brown fox"))
	fmt.Printf("%q %d %v\n", damaged, stats.RemovedBytes, err)
	// Output: "the brown" 10 <nil>
}

func mustDamage(t *testing.T, d channel.Damage, data []byte) ([]byte, channel.DamageStats) {
	t.Helper()
	out, stats, err := d.Apply(data)
	if err != nil {
		t.Fatal(err)
	}
	return out, stats
}

// withinChance reports whether k successes in n trials are within five standard
// deviations of what the probability p predicts.
func withinChance(k, n int64, p float64) bool {
	return math.Abs(float64(k)-float64(n)*p) <= 5*math.Sqrt(float64(n)*p*(1-p))
}

func TestDamageFlipsBitsIndependently(t *testing.T) {
	zeros := make([]byte, 1<<19+5)
	size := int64(len(zeros))
	for _, p := range []float64{0, 1e-30, 1e-18, 1e-5, 1e-3, 0.0312, 0.0313, 0.3, 0.5, 1} {
		out, stats := mustDamage(t, channel.Damage{Seed: 1, BitErrorRate: p}, zeros)
		var flips, lowBits, pairs int64
		for _, b := range out {
			flips += int64(bits.OnesCount8(b))
			lowBits += int64(b & 1)
			pairs += int64(bits.OnesCount8(b & (b >> 1) & 0x55))
		}
		if flips != stats.FlippedBits || !withinChance(flips, 8*size, p) || !withinChance(lowBits, size, p) || !withinChance(pairs, 4*size, p*p) {
			t.Errorf("rate %v: %d flips (%d reported), %d in low bits, %d adjacent pairs", p, flips, stats.FlippedBits, lowBits, pairs)
		}
	}
}

func TestDamageLosesWholeSectors(t *testing.T) {
	const sectors = 500
	ones := bytes.Repeat([]byte{0xff}, sectors*channel.SectorSize-100)
	for fill, zeroShare := range map[channel.Fill]float64{channel.FillMixed: 0.5, channel.FillZeros: 1, channel.FillGarbage: 0} {
		out, stats := mustDamage(t, channel.Damage{Seed: 2, SectorRate: 0.4, Fill: fill}, ones)
		var lost, zeroed int64
		for sector := range slices.Chunk(out, channel.SectorSize) {
			switch kept := bytes.Count(sector, []byte{0xff}); {
			case kept == len(sector):
			case kept > 100:
				t.Fatalf("fill %d: a sector was lost in part", fill)
			case bytes.Count(sector, []byte{0}) == len(sector):
				lost, zeroed = lost+1, zeroed+1
			default:
				lost++
			}
		}
		if lost != stats.LostSectors || !withinChance(lost, sectors, 0.4) || !withinChance(zeroed, lost, zeroShare) {
			t.Errorf("fill %d: %d lost (%d reported), %d zeroed", fill, lost, stats.LostSectors, zeroed)
		}
	}
}

// spliceModel is the plain twin of the damage that has fixed places, with zero fill.
func spliceModel(d channel.Damage, data []byte) (out []byte) {
	data = data[:max(0, int64(len(data))-d.CutTail)]
	for i := int64(0); i <= int64(len(data)); i++ {
		covers := func(s channel.Span) bool { return s.Offset <= i && i < s.Offset+s.Length }
		for _, s := range d.Inserts {
			if s.Offset == i {
				out = append(out, make([]byte, s.Length)...)
			}
		}
		switch {
		case i == int64(len(data)), i < d.CutHead, slices.ContainsFunc(d.Deletes, covers):
		case slices.ContainsFunc(d.Bursts, covers):
			out = append(out, 0)
		default:
			out = append(out, data[i])
		}
	}
	return out
}

func TestDamageSplicesAsTheModelDoes(t *testing.T) {
	// Places cluster around the edges of the blocks that Copy works in.
	place := rapid.Custom(func(t *rapid.T) int64 {
		return max(0, rapid.Int64Range(0, 2).Draw(t, "block")<<16+rapid.Int64Range(-2, 5).Draw(t, "byte"))
	})
	spans := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) channel.Span {
		return channel.Span{Offset: place.Draw(t, "offset"), Length: place.Draw(t, "length")}
	}), 0, 3)
	noise, _ := mustDamage(t, channel.Damage{BitErrorRate: 0.5}, make([]byte, 3<<16))
	rapid.Check(t, func(t *rapid.T) {
		data := noise[:place.Draw(t, "size")]
		d := channel.Damage{
			Fill: channel.FillZeros, CutHead: place.Draw(t, "head"), CutTail: place.Draw(t, "tail"),
			Bursts: spans.Draw(t, "bursts"), Inserts: spans.Draw(t, "inserts"), Deletes: spans.Draw(t, "deletes"),
		}
		want := spliceModel(d, data)
		for _, src := range []io.Reader{bytes.NewReader(data), iotest.DataErrReader(bytes.NewReader(data))} {
			var got bytes.Buffer
			s, err := d.Copy(t.Context(), &got, src)
			if err != nil || !bytes.Equal(got.Bytes(), want) {
				t.Fatalf("%T: %d bytes, %v; the model has %d", src, got.Len(), err, len(want))
			}
			if s.InputSize != int64(len(data)) || s.OutputSize != int64(len(want)) || s.OutputSize != s.InputSize+s.InsertedBytes-s.RemovedBytes {
				t.Fatalf("%T: %+v", src, s)
			}
		}
	})
}

// Recorded experiments name only their seeds, so this hash must never change.
func TestStoredDamageIsTheSameEverywhere(t *testing.T) {
	data := bytes.Repeat([]byte("0123456789"), 14001)
	for _, wrap := range []func(io.Reader) io.Reader{func(r io.Reader) io.Reader { return r }, iotest.OneByteReader, iotest.HalfReader} {
		hash := sha256.New()
		for seed, rate := range []float64{1e-5, 1e-2, 0.2} {
			d := channel.Damage{
				Seed: uint64(seed), BitErrorRate: rate, SectorRate: 0.1, CutHead: 3, CutTail: 1000,
				Bursts:  []channel.Span{{Offset: 65000, Length: 1001}},
				Inserts: []channel.Span{{Offset: 9, Length: 70001}},
				Deletes: []channel.Span{{Offset: 100000, Length: 7}},
			}
			if _, err := d.Copy(t.Context(), hash, wrap(bytes.NewReader(data))); err != nil {
				t.Fatal(err)
			}
		}
		if got, want := fmt.Sprintf("%x", hash.Sum(nil)), "2b1bec9371f8db13214eed219d0b6920eb8f02a150a16d66ce9f7c29b9c2b223"; got != want {
			t.Errorf("hash %s, want %s", got, want)
		}
	}
}

func TestDamageErrors(t *testing.T) {
	for _, d := range []channel.Damage{
		{BitErrorRate: math.NaN()}, {BitErrorRate: 1.5}, {SectorRate: -1}, {Fill: 3}, {CutTail: -1},
		{Deletes: []channel.Span{{Offset: math.MaxInt64, Length: 1}}},
	} {
		if _, _, err := d.Apply([]byte("data")); err == nil {
			t.Errorf("%+v was accepted", d)
		}
	}
	for _, d := range []channel.Damage{{}, {CutTail: 1}} {
		if _, err := d.Copy(t.Context(), io.Discard, iotest.ErrReader(io.ErrUnexpectedEOF)); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%+v: a read error became %v", d, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (channel.Damage{}).Copy(ctx, io.Discard, bytes.NewReader(nil)); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func BenchmarkDamageBits(b *testing.B) {
	data := make([]byte, 4<<20)
	for _, rate := range []float64{1e-6, 1e-3, 1e-2, 0.02, 0.3} {
		b.Run(fmt.Sprint(rate), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				if _, err := (channel.Damage{BitErrorRate: rate}).Copy(b.Context(), io.Discard, bytes.NewReader(data)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
