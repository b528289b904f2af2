package span

import (
	"context"
	"io"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/container/internal/work"
)

const (
	// BatchStretches is how many stretches are coded between two writes, or two reads.
	BatchStretches = 16
	// tileColumns is how many columns the outer code takes at a time, so that its work
	// stays in the cache.
	tileColumns = 128
)

// A worker is the scratch memory of one goroutine.
type worker struct {
	outer         outer.Coder
	stored, other []byte
	pieces        []page.Piece
	readings      []page.Piece
	states        []state
	lost          [tileColumns][]uint8
}

// An Encoder writes the spans of one container, on all cores. The zero value is ready.
type Encoder struct {
	codec
	crew   work.Crew[worker]
	lead   [page.MaxLead]byte
	stored []byte
}

// begin turns to a part of the span g, which b holds.
func (e *Encoder) begin(g Geometry, b *Body) error {
	if err := g.Validate(); err != nil {
		return err
	}
	if e.use(g); g.Offset == 0 && b.first == 0 {
		copy(e.lead[:], b.buf[b.front:])
	}
	return nil
}

// Segment writes to dst the bounded span g, whose content is in b.
func (e *Encoder) Segment(ctx context.Context, dst io.Writer, g Geometry, b *Body) error {
	if err := e.begin(g, b); err != nil {
		return err
	}
	zeros, slots := int(e.unstored)*shard.DataSize, int(e.slots())*shard.DataSize
	b.reserve(zeros, slots)
	clear(b.buf[b.front-zeros : b.front])
	clear(b.buf[b.front+int(e.shards)*shard.DataSize : b.front+slots])
	err := e.crew.Each(ctx, int(e.last)+1, func(_ *worker, j int) error {
		b.seal(&e.grid, int64(j), &e.lead)
		return nil
	})
	if err == nil {
		err = e.addParity(ctx, outer.Table{Bytes: b.buf[b.front-zeros:], Data: e.rows, Parity: g.Parity, Columns: int(g.Columns)})
	}
	all := b.buf[b.front:]
	for first, step := int64(0), e.stretchShards(); first < e.slots() && err == nil; first += BatchStretches * step {
		err = e.write(ctx, dst, first, min(first+BatchStretches*step, e.slots()), func(from int64) []byte { return all[from*shard.DataSize:] })
	}
	return err
}

// Stretches writes to dst the data pages of the part of a whole file that b holds. g
// is [Open] unless that is the last part.
func (e *Encoder) Stretches(ctx context.Context, dst io.Writer, g Geometry, b *Body) error {
	if err := e.begin(g, b); err != nil {
		return err
	}
	first, step := b.first*e.stretchShards(), e.stretchShards()
	end := e.data
	if g.Kind == Open {
		end = g.stretchAt(g.contentBefore(b.first)+b.size) * step
	}
	b.reserve(0, int(end-first)*shard.DataSize)
	if g.Kind != Open { // the last stretch may be longer than a worker's share
		b.seal(&e.grid, e.last, &e.lead)
	}
	return e.write(ctx, dst, first, end, func(from int64) []byte {
		if from/step < e.last {
			return b.seal(&e.grid, from/step, &e.lead)
		}
		return b.buf[b.front+int(from-first)*shard.DataSize:]
	})
}

// write packs and writes the shards from first up to end. Each worker asks data for
// those of a stretch's length.
func (e *Encoder) write(ctx context.Context, dst io.Writer, first, end int64, data func(from int64) []byte) error {
	base, step := e.position(first), e.stretchShards()
	e.stored = buffer.Sized(e.stored, int(e.position(end)-base))
	err := e.crew.Each(ctx, int(page.CeilDiv(end-first, step)), func(_ *worker, i int) error {
		from := first + int64(i)*step
		e.pack(e.stored[e.position(from)-base:], data(from), from, min(from+step, end))
		return nil
	})
	if err == nil {
		_, err = dst.Write(e.stored)
	}
	return err
}

// addParity fills the parity rows of t.
func (e *Encoder) addParity(ctx context.Context, t outer.Table) error {
	defer release(&e.crew)
	return e.crew.Each(ctx, page.CeilDiv(t.Columns, tileColumns), func(w *worker, tile int) error {
		return w.outer.Encode(t, tile*tileColumns*shard.DataSize, min((tile+1)*tileColumns, t.Columns)*shard.DataSize)
	})
}

func release(crew *work.Crew[worker]) {
	for _, w := range crew.Workers() {
		w.outer.Release()
	}
}
