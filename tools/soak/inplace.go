package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/unimod-go/unimod/container"
)

var errKilled = errors.New("killed")

// A patient is an input under repair. The repair is killed in the middle of a write once
// it has used up its budget of them.
type patient struct {
	*bytes.Reader
	file   memory
	budget *int
}

func (p *patient) WriteAt(b []byte, at int64) (int, error) {
	if *p.budget--; *p.budget < 0 {
		n, _ := p.file.WriteAt(b[:len(b)/3], at)
		return n, errKilled
	}
	return p.file.WriteAt(b, at)
}

// repairInPlace requires that a refusal changes nothing, that no right byte is changed, and
// that what could be read before can be read after, even if the repair is killed.
func (t *trial) repairInPlace(ctx context.Context, before outcome) error {
	budget := []int{math.MaxInt, t.rng.IntN(4)}[t.rng.IntN(2)]
	set, patients := t.set(), make([]*patient, len(t.inputs))
	for i, in := range t.inputs {
		file := slices.Clone(in.bytes)
		patients[i] = &patient{bytes.NewReader(file), file, &budget}
		set.Inputs[i].Reader = patients[i]
	}
	_, err := set.RepairInPlace(ctx)
	if isRefusal(err) != (before == refused) || err != nil && !isRefusal(err) && !errors.Is(err, errKilled) && !errors.Is(err, container.ErrOutOfPlace) {
		return errors.Join(fmt.Errorf("reading was %v, but this was not", before), err)
	}
	after, changed := *t, false
	after.inputs = slices.Clone(t.inputs)
	for i, in := range t.inputs {
		now := patients[i].file
		after.inputs[i].bytes, changed = now, changed || !bytes.Equal(now, in.bytes)
		if before == exact && !in.moved && harmed(in.bytes, now, t.stored[min(in.offset, len(t.stored)):]) {
			return fmt.Errorf("input %d was given wrong bytes", i)
		}
	}
	switch {
	case before == refused && changed:
		return errors.New("a refusal changed an input")
	case before != exact:
		return nil
	case err == nil && len(t.inputs) == 1 && !t.named && !bytes.HasPrefix(after.inputs[0].bytes, t.stored):
		return errors.New("SUCCESS WITH WRONG BYTES")
	case !changed:
		return nil
	}
	if o, wrong := after.read(ctx); wrong != nil || o != exact {
		return errors.Join(fmt.Errorf("reading afterwards was %v", o), wrong, err)
	}
	return nil
}

// harmed reports whether a byte was changed to anything but the right one.
func harmed(was, now, right []byte) bool {
	if bytes.Equal(was, now) || bytes.Equal(now, right) {
		return false
	}
	for i := range was {
		if now[i] != was[i] && (i >= len(right) || now[i] != right[i]) {
			return true
		}
	}
	return false
}
