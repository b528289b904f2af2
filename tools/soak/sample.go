package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/rand/v2"

	"filippo.io/age"

	"github.com/unimod-go/unimod/container"
)

const (
	// groupSize is how many trials in a row damage the same sample.
	groupSize = 25
	// One group in largeEvery is a file that is protected as a whole, and one in
	// commandEvery is encrypted and goes through the command too.
	largeEvery, commandEvery = 70, 67
)

// seeded returns the random source of a group or a trial.
func seeded(purpose byte, n int) *rand.ChaCha8 {
	seed := [32]byte{8: purpose}
	binary.LittleEndian.PutUint64(seed[:], uint64(n))
	return rand.NewChaCha8(seed)
}

// between returns a number whose logarithm is uniform.
func between(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

// A sample is one file at each of its layers.
type sample struct {
	plain           []byte // nil unless the content is an age file
	content, stored []byte
	intact          container.Report
}

// A group is a sample, and two other containers to mix it up with.
type group struct {
	*sample
	opts           container.Options
	large          bool
	sibling, older *sample // of the same shape, and a longer one
}

// newGroup favours small files, which are cheap, and small segments, so that they have several.
func newGroup(ctx context.Context, n int, to age.Recipient) (*group, error) {
	src := seeded('g', n)
	rng := rand.New(src)
	g := &group{opts: container.Options{Profile: container.Profile(rng.IntN(2)), Rand: src}, large: n%largeEvery == 1}
	if rng.IntN(4) == 0 {
		g.opts.Parity = 1 + rng.IntN(100)
	}
	size := int(between(rng, 2000, 100<<10))
	switch shape := rng.IntN(40); {
	case g.large:
		size = 2_700_000 + 1_400_000*int(g.opts.Profile) + rng.IntN(1<<20)
	case shape < 4:
		size = rng.IntN(3000) * min(rng.IntN(20), 1)
	case shape < 9:
		g.opts.SegmentSize = int(between(rng, 64<<10, 96<<10))
		size = int(between(rng, 64<<10, 256<<10))
	case shape < 10:
		size = int(between(rng, 200<<10, 1500<<10))
	}
	if n%commandEvery != 0 {
		to = nil
	}
	var errs [3]error
	g.sample, errs[0] = newSample(ctx, to, g.opts, size)
	g.sibling, errs[1] = newSample(ctx, to, g.opts, size)
	g.older, errs[2] = newSample(ctx, to, container.Options{Profile: g.opts.Profile, Rand: src}, size+int(between(rng, 4000, 600<<10)))
	return g, errors.Join(errs[:]...)
}

func newSample(ctx context.Context, to age.Recipient, opts container.Options, size int) (*sample, error) {
	s := &sample{content: make([]byte, size)}
	if _, err := io.ReadFull(opts.Rand, s.content); err != nil {
		return nil, err
	}
	if to != nil {
		encrypted, err := age.EncryptReader(bytes.NewReader(s.content), to)
		if err != nil {
			return nil, err
		}
		s.plain = s.content
		if s.content, err = io.ReadAll(encrypted); err != nil {
			return nil, err
		}
	}
	var stored memory
	w, err := container.NewFileWriter(ctx, &stored, opts)
	if err != nil {
		return nil, err
	}
	_, err = w.Write(s.content)
	if err = errors.Join(err, w.Close()); err != nil {
		return nil, err
	}
	s.stored = stored
	s.intact, err = container.Verify(ctx, bytes.NewReader(stored))
	return s, err
}

// memory is a [container.File].
type memory []byte

func (m *memory) ReadAt(p []byte, at int64) (int, error) { return bytes.NewReader(*m).ReadAt(p, at) }

func (m *memory) WriteAt(p []byte, at int64) (int, error) {
	*m = append(*m, make([]byte, max(0, int(at)+len(p)-len(*m)))...)
	return copy((*m)[at:], p), nil
}
