package container

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/unimod-go/unimod/container/internal/page"
)

// A ReaderAt gives any range of a container's content. It reads only the pages that
// hold the range, and for a damaged one the columns of the outer code that it needs.
// A version 1 container is read a segment at a time. Only content that has passed its
// checksum comes out. It is safe for concurrent use.
type ReaderAt struct {
	ctx context.Context

	mu sync.Mutex
	finding
	about  Report
	spans  spanDecoder
	span   *page.Span
	batch  page.Batch // the latest, which holds content from offset on
	offset int64
	err    error
}

// NewReaderAt returns a ReaderAt of the container in the inputs. Those that cannot
// seek are read to their end first. The caller must call [ReaderAt.Close].
func (s Set) NewReaderAt(ctx context.Context) (*ReaderAt, error) {
	r := &ReaderAt{ctx: ctx, finding: finding{set: s}}
	err := r.find(ctx, false)
	if err == nil && (r.src.Streaming() || r.endInDoubt()) {
		if err = r.index.ScanAll(ctx); err == nil {
			err = r.index.Limit()
		}
		r.reconsider(false)
	}
	if err == nil {
		if r.about = r.describe(); r.chosen == nil || r.doubt {
			err = &DamageError{r.about}
		}
	}
	if err != nil {
		r.src.Close()
		return nil, err
	}
	r.spans = newSpanDecoder(r.chosen.Version)
	return r, nil
}

// endInDoubt reports whether a guess has ended on a segment that is not the last. The
// file may be cut, or its last page may be a stray.
func (f *finding) endInDoubt() bool {
	if !f.index.Guessed() {
		return false
	}
	_, last := f.chosen.Bounds()
	return !last.Last
}

// describe returns what the headers that were seen say of the container.
func (f *finding) describe() Report {
	r := Report{EndLost: true, Damaged: []Range{}, Lost: []Range{}}
	f.identify(&r)
	c := f.chosen
	if c == nil {
		return r
	}
	r.Version, r.Others = c.Version, f.others()
	first, last := c.Bounds()
	if first.Compact {
		r.Profile = Compact
	}
	r.DataShards, r.ParityShards, r.Tolerance = first.Data, first.Parity, min(first.Tolerance, last.Tolerance)
	r.Size, r.EndLost, r.Segments, r.Pages = last.End(), last.Open || !last.Last, c.Spans(), c.Pages
	if f.index.Guessed() && first != last { // those between were not looked at
		r.Pages = last.Start()/page.Size + last.Pages
		r.Segments = 1 + int(page.CeilDiv(last.Offset, max(first.Length, 1)))
	}
	if last.Open {
		r.Pages = last.Reach()
	}
	r.ExpectedSize = r.Pages * page.Size
	r.Truncated = r.StoredSize < r.ExpectedSize
	return r
}

// Report describes the container as its headers do, and counts the corrections made
// so far. It says nothing of pages that were not read.
func (r *ReaderAt) Report() Report {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.about
}

// Size returns the length of the content. If [Report.EndLost] is set, there may be more.
func (r *ReaderAt) Size() int64 { return r.Report().Size }

// ReadAt implements [io.ReaderAt]. At content that is lost it stops with a [*DamageError].
func (r *ReaderAt) ReadAt(p []byte, offset int64) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if offset < 0 {
		return 0, errors.New("container: negative offset")
	}
	for n < len(p) && r.err == nil {
		at := offset + int64(n)
		if at >= r.about.Size && !r.about.EndLost {
			return n, io.EOF
		}
		content := r.held(at)
		if content == nil {
			if err := r.decode(at, int64(len(p)-n)); err != nil {
				return n, err
			}
			if content = r.held(at); content == nil {
				return n, r.loss(at, int64(len(p)-n))
			}
		}
		n += copy(p[n:], content)
	}
	return n, r.err
}

// held returns the checked content that the latest batch has from an offset on, or nil.
func (r *ReaderAt) held(offset int64) []byte {
	offset -= r.offset
	for i, content := range r.batch.Content {
		if offset >= 0 && offset < int64(len(content)) && r.batch.Confirmed[i] {
			return content[offset:]
		}
		offset -= int64(len(content))
	}
	return nil
}

func (r *ReaderAt) decode(offset, length int64) error {
	r.batch.Reset()
	s, err := r.index.Holder(r.ctx, r.chosen, offset)
	if s == nil {
		return err
	}
	if s != r.span {
		r.span = s
		r.spans.Begin(s, page.Goal{Sparse: true})
	}
	start, err := r.spans.At(r.ctx, &r.batch, offset-s.Offset, length)
	if err != nil {
		r.batch.Reset()
		return err
	}
	r.offset = s.Offset + start
	r.about.WrongBytes, r.about.WrongBits = r.about.WrongBytes+r.batch.Bytes, r.about.WrongBits+r.batch.Bits
	for _, state := range r.batch.Pages {
		if state.Damaged {
			r.about.DamagedPages++
		}
	}
	return nil
}

// loss returns the error for a range whose start cannot be read.
func (r *ReaderAt) loss(offset, length int64) error {
	if r.batch.Starved != nil {
		return r.batch.Starved
	}
	report := r.about
	if report.EndLost && offset >= report.Size {
		report.Size = offset
		return &DamageError{report}
	}
	end := r.offset
	for i, content := range r.batch.Content {
		if end > offset && r.batch.Confirmed[i] {
			break
		}
		end += int64(len(content))
	}
	if end > offset && r.offset <= offset {
		length = min(length, end-offset)
	}
	report.Lost, report.LostBytes = []Range{{offset, length}}, length
	return &DamageError{report}
}

// Close frees the temporary files. It does not close the inputs.
func (r *ReaderAt) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.spans.Close()
	r.src.Close()
	r.batch, r.err = page.Batch{}, errClosed
	return nil
}
