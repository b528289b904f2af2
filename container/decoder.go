package container

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/span"
	v1 "github.com/unimod-go/unimod/container/internal/v1"
)

// errContradiction ends a reading that fell short, though nothing is listed as lost. It
// takes forged pages, or those of two containers with one id.
var errContradiction = errors.New("the container's pages contradict each other")

// A spanDecoder reads the spans of one version of the format.
type spanDecoder interface {
	Begin(s *page.Span, goal page.Goal)
	// Next decodes the next batch of the span.
	Next(ctx context.Context, b *page.Batch) error
	// At decodes a batch that holds the start of a range of the span's content, and
	// returns the offset at which it begins.
	At(ctx context.Context, b *page.Batch, offset, length int64) (int64, error)
	// Lead adds the span's copies of the container's first bytes.
	Lead(ctx context.Context, l *page.Lead) error
	Close()
}

func newSpanDecoder(version int) spanDecoder {
	if version == v1.Version {
		return new(v1.Decoder)
	}
	return new(span.Decoder)
}

// A purpose is what a container is read for.
type purpose int

const (
	reading   purpose = iota // content, up to the first loss
	salvaging                // all the content that there is
	verifying                // every page
	repairing                // every page as it was written, up to the first loss
)

// A decoder reads a container span by span and batch by batch, and keeps the books.
type decoder struct {
	finding
	ledger
	purpose purpose

	spans   spanDecoder
	span    *page.Span // nil between two
	spare   []byte
	begun   bool
	listing bool  // it is one of many that share the index
	err     error // what ended it
}

func newDecoder(s Set, p purpose) *decoder {
	return &decoder{finding: finding{set: s}, ledger: newLedger(), purpose: p}
}

func (d *decoder) thorough() bool { return d.purpose == verifying || d.purpose == repairing }

func (d *decoder) close() {
	if d.spans != nil {
		d.spans.Close()
	}
	if d.src != nil {
		d.src.Close()
	}
}

// next decodes a batch. After the last it returns io.EOF, or a DamageError if content
// was lost.
func (d *decoder) next(ctx context.Context, b *page.Batch) error {
	if d.err == nil {
		d.err = d.advance(ctx, b)
	}
	if d.err != nil {
		b.Reset()
	}
	return d.err
}

func (d *decoder) advance(ctx context.Context, b *page.Batch) error {
	if !d.begun {
		d.begun = true
		if err := d.find(ctx, d.thorough()); err != nil {
			return err
		}
	}
	if d.chosen == nil || d.doubt && d.purpose != verifying {
		return d.giveUp(ctx)
	}
	gap := d.Size
	if d.span == nil {
		if err := d.beginSpan(ctx); err != nil {
			return err
		} else if d.span == nil {
			return d.finish(ctx)
		}
	}
	gap = max(0, d.span.Offset-gap)
	if err := d.spans.Next(ctx, b); err != nil {
		return err
	}
	if b.Gap += gap; d.purpose == salvaging && d.Size == 0 {
		if err := d.restoreLead(ctx, b); err != nil {
			return err
		}
	}
	if err := d.compareCopies(b); err != nil {
		return err
	}
	first := d.Size == 0
	d.addBatch(d.span, b)

	// A stray page can make the last span seem to be over, though the input goes on.
	if b.Starved == nil && d.span.Last {
		b.Starved = d.index.Limit()
	}
	switch lost := !b.Exact() || d.purpose == repairing && len(b.Stored) < len(b.Pages)*page.Size; {
	case lost && first && d.purpose != salvaging && d.index.Reencoded() != nil:
		return d.index.Reencoded()
	case b.Starved != nil && lost && d.purpose != salvaging:
		return fmt.Errorf("the input is damaged, and cannot be corrected here: %w", b.Starved)
	case lost && (d.purpose == reading || d.purpose == repairing):
		return d.giveUp(ctx)
	case b.Done:
		given := d.Size
		if err := d.endSpan(ctx); err != nil || d.Size == given {
			return err
		}
		return errContradiction
	}
	return nil
}

// beginSpan sets d.span to the next one, if there is any.
func (d *decoder) beginSpan(ctx context.Context) (err error) {
	if d.sawLast {
		return nil
	}
	if d.span, err = d.index.Next(ctx, d.chosen, d.Size); d.span == nil {
		return err
	}
	if d.spans == nil {
		d.spans = newSpanDecoder(d.chosen.Version)
	}
	d.ledger.beginSpan(d.span)
	d.spans.Begin(d.span, page.Goal{
		Parity:  d.thorough(),
		Stored:  d.purpose == repairing || d.thorough() && len(d.src.Inputs) > 1,
		Salvage: d.purpose == salvaging,
	})
	return nil
}

// endSpan enters the pages of d.span that were not read, as far as the index knows them.
func (d *decoder) endSpan(ctx context.Context) error {
	s := d.span
	if err := s.Pass(ctx); err != nil {
		return err
	}
	d.skim(s)
	d.placeInputs(s)
	d.ledger.endSpan(s)
	d.index.Finish(d.chosen, max(d.Size, s.Offset+1))
	d.span = nil
	return nil
}

// giveUp ends the reading at a loss, and completes the sizes without decoding more.
func (d *decoder) giveUp(ctx context.Context) error {
	for _, ended := d.index.Scanned(); d.chosen != nil && (ended || d.index.Guessed()); {
		if d.span == nil {
			if err := d.beginSpan(ctx); err != nil {
				return err
			} else if d.span == nil {
				break
			}
		}
		if err := d.endSpan(ctx); err != nil {
			return err
		}
	}
	if _, ended := d.index.Scanned(); !ended && !d.index.Guessed() {
		d.reconsider(true)
		return &DamageError{d.report()}
	}
	if err := d.finish(ctx); err != io.EOF { //nolint:errorlint // it is never wrapped
		return err
	}
	return errContradiction
}

// finish reads what follows the container, if that may matter, and gives the verdict.
func (d *decoder) finish(ctx context.Context) error {
	if d.chosen != nil {
		d.index.Finish(d.chosen, 1<<62)
	}
	scan := d.thorough() || d.src.Streaming()
	if d.index.Guessed() {
		scan = d.nextAt != d.src.Size()
	}
	if scan {
		if err := d.index.ScanAll(ctx); err != nil {
			return err
		}
	}
	if limit := d.index.Limit(); limit != nil && !d.endKnown && d.purpose != salvaging {
		return limit
	}
	d.closeBooks()
	d.reconsider(d.LostBytes > 0 || d.EndLost)
	if r := d.report(); r.Status() == Unrecoverable {
		return &DamageError{r}
	}
	return io.EOF
}

// loose reports whether the order of pages, and what lies between them, is no damage.
func (d *decoder) loose() bool { return d.set.ID != "" || len(d.set.Inputs) > 1 }

func (d *decoder) report() Report {
	r := d.Report
	r.ExpectedSize, r.Damaged, r.Lost = r.Pages*page.Size, d.damaged.list(), d.lost.list()
	if d.src == nil {
		return r
	}
	d.identify(&r)
	for i := range d.src.Inputs {
		r.UnreadableBytes += d.src.Inputs[i].Unreadable()
	}
	if d.listing {
		return r
	}
	r.Others = d.others()
	if d.closed {
		r.Inputs = d.inputReports()
	}
	return r
}
