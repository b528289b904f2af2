package container

import (
	"bytes"
	"math"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/source"
)

// An inputTally is what is known of one input's share in the container.
type inputTally struct {
	damaged       int64
	placed, moved bool  // it has pages; they disagree on offset
	offset        int64 // of its first byte within the container, going by its first page
	covered       int64 // its bytes that lie in runs of pages
}

func (l *ledger) input(i int) *inputTally {
	if l.inputs[i] == nil {
		l.inputs[i] = new(inputTally)
	}
	return l.inputs[i]
}

// eachInput calls f with the part of p that lies in each input.
func (d *decoder) eachInput(p page.Piece, f func(input int, part page.Piece)) {
	for i := d.src.Find(p.Start + p.From); i < len(d.src.Inputs) && d.src.Inputs[i].Start < p.Start+p.To; i++ {
		in := &d.src.Inputs[i]
		if part := (page.Piece{From: max(p.From, in.Start-p.Start), To: min(p.To, in.End-p.Start), Start: p.Start}); part.From < part.To {
			f(i, part)
		}
	}
}

// placeInputs notes where in the container the inputs that have pages of s lie.
func (d *decoder) placeInputs(s *page.Span) {
	for p := range s.Map().Runs {
		d.eachInput(p, func(i int, part page.Piece) {
			t, offset := d.input(i), d.spanStart*page.Size+d.src.Inputs[i].Start-p.Start
			if !t.placed {
				t.placed, t.offset = true, offset
			}
			t.moved, t.covered = t.moved || t.offset != offset, t.covered+part.To-part.From
		})
	}
}

// compareCopies counts the damaged pages that each of several inputs has of a batch.
func (d *decoder) compareCopies(b *page.Batch) error {
	if len(d.src.Inputs) == 1 || len(b.Stored) == 0 {
		return nil
	}
	const step = 256 * page.Size
	found, base := d.span.Map(), (d.Pages-d.spanStart+b.Missing)*page.Size
	var err error
	compare := func(input int, p page.Piece) {
		if d.spare = buffer.Sized(d.spare, int(p.To-p.From)); err == nil {
			err = found.Read(d.spare, p.From, p)
		}
		for at := p.From; at < p.To; at = (at/page.Size + 1) * page.Size {
			end := min(p.To, (at/page.Size+1)*page.Size)
			if !bytes.Equal(d.spare[at-p.From:end-p.From], b.Stored[at-base:end-base]) {
				d.input(input).damaged++
			}
		}
	}
	for from, end := base, base+int64(len(b.Stored)); from < end; from += step {
		for _, p := range found.Readings(nil, from, min(from+step, end), page.Likely) {
			d.eachInput(p, compare)
		}
	}
	return err
}

func (d *decoder) inputReports() []InputReport {
	reports := make([]InputReport, len(d.src.Inputs))
	most, lastStart := make([]int64, len(reports)), int64(math.MinInt64)
	for i := range reports {
		in, t := &d.src.Inputs[i], d.input(i)
		reports[i] = InputReport{
			Name: d.set.Inputs[i].Name, Size: in.Size(), DamagedPages: t.damaged, UnreadableBytes: in.Unreadable(),
			InPlace: t.placed && !t.moved && in.Conversion == source.None, TextMode: string(in.Conversion),
		}
		r := &reports[i]
		if r.Pages = page.CeilDiv(t.covered, page.Size); d.chosen != nil && !d.index.Guessed() {
			r.Pages = d.chosen.ByInput[i]
		}
		if r.InPlace {
			r.Offset = t.offset
		}
		if t.placed {
			lastStart = max(lastStart, t.offset)
		}
	}
	// A part starts within the container, or another starts after its end.
	for i := range reports {
		r := &reports[i]
		r.Part = len(reports) > 1 && r.InPlace && (r.Offset > 0 || lastStart >= r.Offset+r.Size)
	}
	for _, c := range d.index.Containers {
		for i, pages := range c.ByInput {
			if r := &reports[i]; c != d.chosen && r.Pages == 0 && pages > most[i] {
				r.Other, most[i] = formatID(c.ID), pages
			}
		}
	}
	return reports
}
