package span

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
)

// File is where a whole span is written.
type File interface {
	io.ReaderAt
	io.WriterAt
}

// AddParity completes the whole span whose last stretches were just written to f. It
// reads the data back, and fails unless every shard is as it was written: parity over
// a page that went bad meanwhile would be worse than none.
func (e *Encoder) AddParity(ctx context.Context, f File) error {
	var t group
	var writing sync.Mutex
	write := func(w *worker, r shardRun) error {
		w.stored = buffer.Sized(w.stored, int(e.position(r.end())-e.position(r.first)))
		e.pack(w.stored, r.data, r.first, r.end())
		writing.Lock()
		defer writing.Unlock()
		_, err := f.WriteAt(w.stored, e.position(r.first))
		return err
	}
	for from, width := int64(0), e.groupColumns(); from < e.Columns; from += width {
		t.reset(&e.grid, from, from+width)
		err := e.crew.Each(ctx, t.Data, func(w *worker, row int) error { return e.readBack(w, f, t.row(&e.grid, row)) })
		if err == nil {
			err = e.addParity(ctx, t.Table)
		}
		if err == nil {
			err = e.crew.Each(ctx, t.Parity, func(w *worker, row int) error { return write(w, t.row(&e.grid, t.Data+row)) })
		}
		if err != nil {
			return err
		}
	}
	filler := e.slots() - e.shards
	return write(new(worker), shardRun{e.shards, make([]byte, filler*shard.DataSize), make([]state, filler)})
}

func (e *Encoder) readBack(w *worker, f File, r shardRun) error {
	if len(r.states) == 0 {
		return nil
	}
	from, to := e.pagesOf(r)
	w.stored = buffer.Sized(w.stored, int(to-from))
	b := w.stored[:min(to, e.position(e.data))-from] // the rest of the last page is yet to come
	if n, err := f.ReadAt(b, from); n < len(b) {
		return fmt.Errorf("reading back what was written, at byte %d: %w", from+int64(n), noEOF(err))
	}
	e.unpack(r, w.stored, exact, clean)
	if i := slices.Index(r.states, missing); i >= 0 {
		return fmt.Errorf("what was written at byte %d reads back wrong: the medium is failing", e.position(r.first+int64(i)))
	}
	return nil
}

// pagesOf returns the stored bytes of the pages that hold r.
func (g *grid) pagesOf(r shardRun) (from, to int64) {
	return r.first / g.perPage() * page.Size, page.CeilDiv(r.end(), g.perPage()) * page.Size
}

func noEOF(err error) error {
	if err == nil || err == io.EOF { //nolint:errorlint // it is never wrapped
		return io.ErrUnexpectedEOF
	}
	return err
}
