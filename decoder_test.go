package unimod

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// smallKey draws keys with negative and zero entries, and with any μ.
func smallKey(t *rapid.T) *Key {
	entry := rapid.Int64Range(-4, 6)
	m0 := NewMatrix(entry.Draw(t, "m"), entry.Draw(t, "m"), entry.Draw(t, "m"), entry.Draw(t, "m"))
	if m0.Det().Sign() == 0 {
		m0 = NewMatrix(1, 0, 0, 1)
	}
	d := rapid.SampledFrom([]int{1, -1}).Draw(t, "d")
	return must(NewRecurrenceKey(big.NewInt(entry.Draw(t, "t")), d, m0, rapid.IntRange(0, 3).Draw(t, "n")))
}

// nearest is the definition of correction: it tries every plaintext, in plain
// int64, and shares no arithmetic with the decoder.
func nearest(key *Key, b Block, lo, hi int64, exposed bool) (best []string, distance int) {
	var m [4]int64
	for i, e := range key.Mn() {
		m[i] = e.Int64()
	}
	scale := int64(1)
	for range b.Ratio.Places {
		scale *= 10
	}
	distance = 3
	n := hi - lo + 1
	for i := range n * n * n * n {
		p := [4]int64{lo + i%n, lo + i/n%n, lo + i/n/n%n, lo + i/n/n/n}
		c := [4]int64{p[0]*m[0] + p[1]*m[2], p[0]*m[1] + p[1]*m[3], p[2]*m[0] + p[3]*m[2], p[2]*m[1] + p[3]*m[3]}
		var changed Fields
		for j, e := range b.C {
			if e == nil || e.Int64() != c[j] {
				changed |= 1 << j
			}
		}
		if b.Det != nil && b.Det.Int64() != p[0]*p[3]-p[1]*p[2] {
			changed |= DetP
		}
		if b.Ratio.Present() {
			gap := 2 * (c[2]*scale - b.Ratio.Scaled.Int64()*c[0])
			if c[0] == 0 || max(gap, -gap) > max(c[0], -c[0]) {
				changed |= ColumnRatio
			}
		}
		if changed&^Entries != 0 && !exposed || changed.Len() > distance {
			continue
		}
		if changed.Len() < distance {
			best, distance = nil, changed.Len()
		}
		best = append(best, NewMatrix(p[0], p[1], p[2], p[3]).String()+" "+changed.String())
	}
	slices.Sort(best)
	return best, distance
}

func damagedBlock(t *rapid.T, key *Key, lo, hi int64) Block {
	symbol := rapid.Int64Range(lo, hi)
	draw := func() Block {
		b := key.Encrypt(NewMatrix(symbol.Draw(t, "p"), symbol.Draw(t, "p"), symbol.Draw(t, "p"), symbol.Draw(t, "p")))
		b.Ratio = RoundRatio(b.C, rapid.Uint8Range(0, 3).Draw(t, "places"))
		return b
	}
	b, other := draw(), draw()
	theirs := []*big.Int{other.C[0], other.C[1], other.C[2], other.C[3], other.Det, other.Ratio.Scaled}
	for i, field := range []**big.Int{&b.C[0], &b.C[1], &b.C[2], &b.C[3], &b.Det, &b.Ratio.Scaled} {
		switch rapid.IntRange(0, 6).Draw(t, "damage") {
		case 2:
			*field = nil
		case 3:
			*field = theirs[i] // a plausible value, which makes ties
		case 4:
			*field = big.NewInt(rapid.Int64Range(-9, 9).Draw(t, "noise"))
		}
	}
	return b
}

func TestDecoderEqualsExhaustiveSearch(t *testing.T) {
	seen := map[Status]int{}
	rapid.Check(t, func(t *rapid.T) {
		key := smallKey(t)
		lo := rapid.Int64Range(-2, 2).Draw(t, "lo")
		hi := lo + rapid.Int64Range(0, 5).Draw(t, "span")
		opt := Options{
			Range: NewRange(lo, hi), MaxCandidates: 1 << 20,
			ExposedChecks: rapid.Bool().Draw(t, "exposed"), NoSteps: rapid.Bool().Draw(t, "quiet"),
		}
		d := must(NewDecoder(key, opt))
		for range trials(300) {
			b := damagedBlock(t, key, lo, hi)
			want, distance := nearest(key, b, lo, hi, opt.ExposedChecks)
			status := []Status{Uncorrectable, Corrected, Ambiguous}[min(len(want), 2)]
			if distance == 0 {
				status = Clean
			}
			v := d.Correct(b)
			var got []string
			for _, c := range v.Candidates {
				got = append(got, c.P.String()+" "+c.Changed.String())
				if !c.C.Equal(c.P.Mul(key.Mn())) {
					t.Fatalf("candidate %v is not the encryption of %v", c.C, c.P)
				}
			}
			slices.Sort(got)
			if v.Status != status || !slices.Equal(got, want) || v.GaveUp || v.Truncated {
				t.Fatalf("Mn %v, block %v:\n got %s %v\nwant %s %v", key.Mn(), b, v.Status, got, status, want)
			}
			seen[status]++
		}
	})
	if len(seen) != 4 {
		t.Errorf("the trials did not reach every status: %v", seen)
	}
}

// trials returns n, or a small part of it with -short.
func trials(n int) int {
	if testing.Short() {
		return max(n/100, 1)
	}
	return n
}
