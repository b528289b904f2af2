package attack

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/unimod-go/unimod"
)

const (
	// minMargin is the lead in bits that the best reading needs over the next.
	minMargin = 10
	// readingBudget is the number of blocks that are read in all 24 orders.
	readingBudget = 4 * sampleSize
	maxReadings   = 6
	previewBytes  = 72
)

// A candidate is a matrix that fits the sample, with the permutations that are
// still possible.
type candidate struct {
	m      unimod.Matrix
	perms  []unimod.Permutation
	plains []plain
}

// A guess is a candidate with one permutation.
type guess struct {
	*candidate
	perm unimod.Permutation
	text []byte
	bits float64
}

// choose picks a key by Options.Confirm or, failing that, by text statistics.
func (s *sample) choose(ctx context.Context, t *trail, candidates []candidate, opt Options) (*Result, error) {
	ranked, err := s.rank(ctx, candidates, opt)
	if err != nil {
		return nil, err
	}
	readings, err := bestReadings(ranked)
	if err != nil {
		return nil, err
	}
	margin, isText := math.Inf(1), false
	if len(readings) > 1 {
		margin = readings[1].Bits - readings[0].Bits
	}
	if len(readings) > 0 {
		// Text is what the model describes more briefly than it could noise.
		size := float64(opt.Range.Max.Int64() - opt.Range.Min.Int64() + 1)
		isText = readings[0].Bits < 4*float64(len(s.blocks))*math.Log2(size)
		switch {
		case !isText:
			t.say("Text statistics", "No reading looks like English.")
		case len(readings) > 1:
			t.say("Text statistics", "Under a model of English, the best reading takes %.1f bits a character, "+
				"and %.0f bits fewer in all than the next.", readings[0].Bits/float64(len(ranked[0].text)), margin)
		}
	}

	trials := 0
	if opt.Confirm != nil {
		var key *unimod.Key
		if key, trials, err = s.confirm(ctx, ranked, candidates, opt); err != nil {
			return nil, err
		} else if key != nil {
			t.say("The checksum", "The checksum confirms key number %d of those tried.", trials)
			return t.conclude(key, Confirmed, readings), nil
		}
		t.say("The checksum", "The checksum confirms none of the %s tried.", count(trials, "key"))
	}
	switch {
	case !isText && len(s.blocks) >= fewBlocks:
		return nil, fmt.Errorf("%w: no candidate gives English text, and no checksum confirms one", ErrNoKey)
	case !isText || margin < minMargin:
		return nil, fmt.Errorf("%w: with %s and no checksum that confirms one, several readings are about as likely",
			ErrTooLittleData, count(len(s.blocks), "usable block"))
	}
	return t.conclude(readings[0].Key, Statistical, readings), nil
}

// rank orders the keys of the most promising candidates by how English they read.
func (s *sample) rank(ctx context.Context, candidates []candidate, opt Options) ([]guess, error) {
	if opt.Spell == nil {
		return nil, nil
	}
	model := modelFor(opt)
	// Symbols read one by one show the right matrix whatever their order.
	short := make([]guess, len(candidates))
	var text []byte
	for i := range candidates {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		short[i].candidate = &candidates[i]
		for _, p := range candidates[i].plains {
			for _, symbol := range p {
				text = opt.Spell(text[:0], symbol)
				short[i].bits += model.bits(text)
			}
		}
	}
	byBits := func(a, b guess) int { return cmp.Compare(a.bits, b.bits) }
	slices.SortStableFunc(short, byBits)

	var ranked []guess
	for _, g := range short[:min(len(short), readingBudget/len(s.blocks))] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, g.perm = range g.perms {
			g.text, g.bits = s.read(g, model, opt)
			ranked = append(ranked, g)
		}
	}
	slices.SortStableFunc(ranked, byBits)
	return ranked, nil
}

// read spells and scores the sample under one key. Where blocks are missing, the
// model starts afresh.
func (s *sample) read(g guess, model *model, opt Options) (text []byte, bits float64) {
	start := 0
	for i, p := range g.plains {
		if i > 0 && s.places[i] != s.places[i-1]+1 {
			bits, start = bits+model.bits(text[start:]), len(text)
		}
		var symbols plain
		for j, n := range g.perm {
			symbols[n-1] = p[j]
		}
		for _, symbol := range symbols {
			text = opt.Spell(text, symbol)
		}
	}
	return text, bits + model.bits(text[start:])
}

// bestReadings returns the first few guesses that differ in their text.
func bestReadings(ranked []guess) ([]Reading, error) {
	var readings []Reading
	for i := 0; i < len(ranked) && len(readings) < maxReadings; i++ {
		g := ranked[i]
		if slices.ContainsFunc(ranked[:i], func(h guess) bool { return bytes.Equal(g.text, h.text) }) {
			continue
		}
		key, err := keyOf(g.m, g.perm)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrNoKey, err)
		}
		readings = append(readings, Reading{key, bytes.Clone(g.text[:min(len(g.text), previewBytes)]), g.bits})
	}
	return readings, nil
}

// confirm offers keys to Options.Confirm until it accepts one: first the best
// reading, then every candidate in turn, since the plaintext need not be English.
func (s *sample) confirm(ctx context.Context, ranked []guess, candidates []candidate, opt Options) (*unimod.Key, int, error) {
	var queue []guess
	var first guess
	if len(ranked) > 0 {
		first = ranked[0]
		for _, g := range ranked {
			if g.candidate == first.candidate {
				queue = append(queue, g)
			}
		}
	}
	for i := range candidates {
		if c := &candidates[i]; c != first.candidate {
			for _, perm := range c.perms {
				queue = append(queue, guess{candidate: c, perm: perm})
			}
		}
	}
	queue = queue[:min(len(queue), max(cmp.Or(opt.MaxTrials, DefaultMaxTrials), 0))]
	for i, g := range queue {
		if err := ctx.Err(); err != nil {
			return nil, i, err
		}
		if key := s.accepted(g.m, g.perm, opt); key != nil {
			return key, i + 1, nil
		}
	}
	return nil, len(queue), ctx.Err()
}

// accepted returns the key if Options.Confirm accepts it, and otherwise nil.
// Swapping the columns of P and the rows of Mn changes nothing but the sign of
// det P, so where that is unknown the twin key is offered too.
func (s *sample) accepted(m unimod.Matrix, perm unimod.Permutation, opt Options) *unimod.Key {
	for range 2 {
		if key, err := keyOf(m, perm); err == nil && opt.Confirm(key) {
			return key
		}
		if s.det != nil {
			break
		}
		m, perm = stack(m.Row(1), m.Row(0)), unimod.Permutation{perm[1], perm[0], perm[3], perm[2]}
	}
	return nil
}
