package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/container"
)

// A trial is a group's sample, damaged.
type trial struct {
	*group
	number int
	src    *rand.ChaCha8
	rng    *rand.Rand

	piped bool // the inputs cannot seek
	named bool // the readers are told the container's id

	kinds      []int
	inputs     []input
	beforeText []input   // the inputs before a conversion, if there was one
	rivals     []*sample // the other containers that were mixed in
	promised   bool
}

func newTrial(g *group, n int) *trial {
	t := &trial{group: g, number: n, src: seeded('t', n)}
	t.rng = rand.New(t.src)
	t.piped, t.named = t.rng.IntN(3) == 0, t.rng.IntN(6) == 0
	t.damage()
	return t
}

func (t *trial) String() string {
	var names []string
	for _, k := range t.kinds {
		names = append(names, kinds[k].name)
	}
	return fmt.Sprintf("trial %d (%d bytes, %v, parity %d, segment %d, %d inputs, piped %t, named %t: %s)", t.number,
		len(t.content), t.opts.Profile, t.opts.Parity, t.opts.SegmentSize, len(t.inputs), t.piped, t.named, strings.Join(names, "; "))
}

// set returns the inputs, ready to be read from their start.
func (t *trial) set() (s container.Set) {
	if t.named {
		s.ID = t.intact.ID
	}
	for _, in := range t.inputs {
		var r io.Reader = bytes.NewReader(in.bytes)
		if t.piped {
			r = struct{ io.Reader }{r}
		}
		s.Inputs = append(s.Inputs, container.Input{Reader: r})
	}
	return s
}

// An outcome is how a reader ended, if it did no wrong.
type outcome int

const (
	exact   outcome = iota
	refused         // with no wrong byte given out
	other           // the exact bytes of a rival that has the better claim
	outcomes
)

func (o outcome) String() string { return [...]string{"exact", "refused", "the other container"}[o] }

// run puts the inputs through every reader, and returns the outcome on which they agree.
func (t *trial) run(ctx context.Context) (outcome, error) {
	var results []outcome
	for _, check := range []struct {
		name string
		run  func(context.Context) (outcome, error)
	}{{"read", t.read}, {"salvage", t.salvage}, {"verify", t.verify}, {"repair", t.repair}} {
		o, err := check.run(ctx)
		if err != nil {
			return o, fmt.Errorf("%s: %w", check.name, err)
		}
		results = append(results, o)
	}
	o := results[0]
	switch {
	case slices.Min(results) != slices.Max(results):
		return o, fmt.Errorf("read, salvage, verify and repair disagree: %v", results)
	case t.promised && o != exact:
		return o, fmt.Errorf("damage within the promise: %v", o)
	}
	if err := t.ranges(ctx, o); err != nil {
		return o, fmt.Errorf("ranges: %w", err)
	}
	if !t.piped && t.rng.IntN(2) == 0 {
		if err := t.repairInPlace(ctx, o); err != nil {
			return o, fmt.Errorf("repair in place: %w", err)
		}
	}
	return o, nil
}

// meant returns the container that a report names.
func (t *trial) meant(r container.Report) *sample {
	for _, rival := range t.rivals {
		if r.ID == rival.intact.ID && !t.named {
			return rival
		}
	}
	return t.sample
}

// isRefusal reports whether err is one that damage may cause.
func isRefusal(err error) bool {
	return errors.As(err, new(*container.DamageError)) || errors.Is(err, container.ErrNotContainer) || errors.Is(err, container.ErrReencoded)
}

// judge names the outcome of a reader that chose s, gave got for want, and ended with err.
func (t *trial) judge(s *sample, got, want []byte, err error) (outcome, error) {
	switch {
	case err == nil && !bytes.Equal(got, want):
		return 0, errors.New("SUCCESS WITH WRONG BYTES")
	case err == nil && s == t.sample:
		return exact, nil
	case err == nil && !t.yieldsTo(s):
		return 0, errors.New("SUCCESS WITH ANOTHER CONTAINER")
	case err == nil:
		return other, nil
	case !isRefusal(err):
		return 0, err
	case !bytes.HasPrefix(want, got):
		return 0, fmt.Errorf("wrong bytes before the error: %w", err)
	}
	return refused, nil
}

func (t *trial) read(ctx context.Context) (outcome, error) {
	got, report, err := t.drain(t.set().NewReader(ctx))
	s := t.meant(report)
	return t.judge(s, got, s.content, err)
}

func (t *trial) drain(r *container.Reader) ([]byte, container.Report, error) {
	got := bytes.NewBuffer(make([]byte, 0, len(t.content)))
	_, err := r.WriteTo(got)
	return got.Bytes(), r.Report(), errors.Join(err, r.Close())
}

func (t *trial) salvage(ctx context.Context) (outcome, error) {
	got, report, err := t.drain(t.set().NewSalvageReader(ctx))
	s := t.meant(report)
	if err != nil {
		if err := checkSalvage(got, s.content, report); err != nil {
			return 0, err
		}
		got = nil
	}
	return t.judge(s, got, s.content, err)
}

// checkSalvage requires every byte outside the listed losses to be there and right.
func checkSalvage(got, want []byte, r container.Report) error {
	if r.Version != 0 && r.SecondContainer == 0 && !r.EndLost && len(got) != len(want) {
		return fmt.Errorf("%d bytes of %d, and no word of a lost end", len(got), len(want))
	}
	from, size := int64(0), int64(len(got))
	for _, lost := range append(slices.Clone(r.Lost), container.Range{Offset: size}) {
		if to := min(lost.Offset, size); from < to && (to > int64(len(want)) || !bytes.Equal(got[from:to], want[from:to])) {
			return fmt.Errorf("wrong bytes from %d to %d of %d, outside the listed losses", from, to, len(want))
		}
		from = lost.Offset + lost.Length
	}
	return nil
}

func (t *trial) verify(ctx context.Context) (outcome, error) {
	r, err := t.set().Verify(ctx)
	s := t.meant(r)
	switch lone := len(t.inputs) == 1 && !t.named; {
	case err != nil:
	case r.Status() == container.Unrecoverable:
		err = &container.DamageError{Report: r}
	case r.Size != int64(len(s.content)) || r.ExpectedSize != int64(len(s.stored)):
		return 0, fmt.Errorf("the sizes are wrong: %+v", r)
	case lone && r.Status() == container.Intact && !bytes.HasPrefix(t.inputs[0].bytes, s.stored):
		return 0, errors.New("a damaged file is called intact")
	case lone && r.Status() != container.Intact && bytes.Equal(t.inputs[0].bytes, s.stored):
		return 0, errors.New("an intact file is called damaged")
	}
	return t.judge(s, nil, nil, err)
}

func (t *trial) repair(ctx context.Context) (outcome, error) {
	got := bytes.NewBuffer(make([]byte, 0, len(t.stored)))
	report, err := t.set().Repair(ctx, got)
	if err != nil {
		got.Reset() // it is to be thrown away
	}
	s := t.meant(report)
	return t.judge(s, got.Bytes(), s.stored, err)
}

// ranges reads a few. If the whole can be read, so must they.
func (t *trial) ranges(ctx context.Context, whole outcome) (err error) {
	r, err := t.set().NewReaderAt(ctx)
	if err != nil {
		if isRefusal(err) && whole != exact {
			return nil
		}
		return err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	s := t.meant(r.Report())
	for range 3 {
		at, p := t.rng.IntN(len(s.content)+1), make([]byte, int(between(t.rng, 1, float64(len(s.content)+2))))
		n, err := r.ReadAt(p, int64(at))
		if errors.Is(err, io.EOF) {
			err = nil
		}
		o, wrong := t.judge(s, p[:n], s.content[at:min(at+len(p), len(s.content))], err)
		if wrong != nil || whole == exact && o != exact {
			return fmt.Errorf("%d bytes at %d: %v: %w", len(p), at, o, errors.Join(wrong, err))
		}
	}
	return nil
}
