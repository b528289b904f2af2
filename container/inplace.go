package container

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/source"
)

// RepairInPlace rewrites the damaged pages of the inputs, and needs no room for a second
// copy. It makes a copy that was cut whole again, leaves a part its size, and removes
// nothing. It returns the report from before the repair. The caller must sync the files.
//
// It first verifies, and changes nothing if the container cannot be recovered. After
// that no byte that is right is ever changed, so a kill leaves the inputs no worse.
//
// An input is repaired if its Reader is also an [io.Seeker] and an [io.WriterAt], and
// its pages are [InputReport.InPlace]; a lone one must also have kept its start. Those
// that are no io.WriterAt, or have no page header left, only help. If another has pages
// out of place, or its repair would destroy another container, the rest are repaired and
// the error is [ErrOutOfPlace].
func (s Set) RepairInPlace(ctx context.Context) (Report, error) {
	d := newDecoder(s, verifying)
	defer d.close()
	report, err := d.verify(ctx)
	if err != nil {
		return report, err
	}
	if report.Status() == Unrecoverable {
		return report, &DamageError{report}
	}

	p, piped := patcher{src: d.src}, false
	for i := range d.src.Inputs {
		piped = piped || d.src.Inputs[i].Piped() && d.src.Inputs[i].Size() > 0
	}
	// Stray copies of other pages can make up an input's count, so any damage has all
	// inputs compared, if they can be read again.
	compareAll := !piped && report.Status() != Intact
	var moved error
	for i, in := range report.Inputs {
		file, writable := s.Inputs[i].Reader.(io.WriterAt)
		t := target{file, &d.src.Inputs[i], in.Offset, report.ExpectedSize}
		switch {
		case !writable || in.Pages == 0: // it may be any other file
			continue
		case !in.InPlace || in.Offset > 0 && !in.Part || in.Offset < 0 && s.ID == "":
			moved = ErrOutOfPlace
			continue
		case in.Part:
			t.end = min(t.end, in.Offset+in.Size)
		}
		headers := page.CeilDiv(t.end, page.Size) - page.CeilDiv(max(t.offset, 0), page.Size)
		if !compareAll && in.DamagedPages == 0 && in.UnreadableBytes == 0 && in.Offset+in.Size >= t.end && in.Pages >= headers {
			continue
		}
		if other, err := p.occupant(ctx, t, report); err != nil {
			return report, err
		} else if other != "" {
			moved = fmt.Errorf("%w: the container %s is in the way", ErrOutOfPlace, other)
			continue
		}
		p.targets = append(p.targets, t)
	}
	if len(p.targets) == 0 {
		return report, moved
	}
	if piped {
		return report, fmt.Errorf("%w: a pipe cannot be read twice", ErrOutOfPlace)
	}
	d.spans.Close()
	d.spans = nil
	if _, err := s.Repair(ctx, &p); err != nil {
		return report, err
	}
	return report, moved
}

// A target is an input that is to be the container's bytes from offset up to end.
type target struct {
	file        io.WriterAt
	input       *source.Input
	offset, end int64
}

// A patcher is written a whole container, and writes to its targets the pages that differ.
type patcher struct {
	src     *source.Source
	targets []target
	at      int64
	had     []byte
}

// occupant returns the ID of another container that a patch of t would destroy: one that
// can be recovered from those bytes, or has most of the pages there. Any less is damage.
func (p *patcher) occupant(ctx context.Context, t target, report Report) (id string, err error) {
	if len(report.Others) == 0 || t.input.Piped() {
		return "", nil
	}
	var most int64
	var largest string
	from := max(-t.offset, 0)
	err = Scan(ctx, t.input.Section(from, min(t.end-t.offset, t.input.Size())-from), func(f Found) error {
		r := &f.Report
		if r.ID != report.ID && r.Status() != Unrecoverable {
			id = r.ID
		}
		if pages := r.Pages - r.MissingPages; pages > most {
			most, largest = pages, r.ID
		}
		return nil
	})
	if id == "" && largest != report.ID {
		id = largest
	}
	return id, err
}

func (p *patcher) Write(b []byte) (int, error) {
	for _, t := range p.targets {
		if from, to := max(p.at, t.offset), min(p.at+int64(len(b)), t.end); from < to {
			if err := p.patch(t, b[from-p.at:to-p.at], from); err != nil {
				return 0, err
			}
		}
	}
	p.at += int64(len(b))
	return len(b), nil
}

// patch makes t hold the container's bytes b, which start at an offset.
func (p *patcher) patch(t target, b []byte, offset int64) error {
	within := offset - t.offset
	p.had = buffer.Sized(p.had, int(max(0, min(int64(len(b)), t.input.Size()-within))))
	if err := p.src.ReadAt(p.had, t.input.Start+within); err != nil {
		return err
	}
	pageEnd := func(i int) int { return min(len(b), i+page.Size-int((offset+int64(i))%page.Size)) }
	differs := func(i int) bool { return pageEnd(i) > len(p.had) || !bytes.Equal(b[i:pageEnd(i)], p.had[i:pageEnd(i)]) }
	for from := 0; from < len(b); from = pageEnd(from) {
		to := from
		for to < len(b) && differs(to) {
			to = pageEnd(to)
		}
		if to > from {
			if _, err := t.file.WriteAt(b[from:to], t.input.Origin()+within+int64(from)); err != nil {
				return err
			}
			from = to
		}
	}
	return nil
}
