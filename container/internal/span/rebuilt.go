package span

import (
	"bytes"
	"context"
	"sync"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/scratch"
)

// keptMemory is how much of what was rebuilt waits in memory. Tests lower it.
var keptMemory = 112 << 20

// rebuilt keeps what the outer code has restored until the reader gets there: in
// memory, and then in a temporary file. Columns are restored in all their rows at
// once, but content is wanted row by row.
type rebuilt struct {
	group  group           // the columns being restored
	passes map[int64]*pass // by tile
	narrow map[int64]int   // by group, the passes over a part of it

	mu      sync.Mutex
	memory  []byte
	file    scratch.File
	filed   int64
	refusal error // there was no room for a pass, so no more are made
}

// A pass is a range of columns that was restored.
type pass struct {
	from    int64
	width   int
	careful bool
	cells   []cell // by row
}

// A cell locates what is kept of one row of a pass: a state for each column, which is
// missing for a shard that is not kept, and then the data of the others.
type cell struct {
	at            int64
	exists, filed bool
}

func (k *rebuilt) reset() {
	k.passes, k.narrow, k.memory, k.filed = map[int64]*pass{}, map[int64]int{}, k.memory[:0], 0
	k.refusal = nil
	k.file.Discard()
}

// keep stores what the pages do not readily give of some rows of the group.
func (d *Decoder) keep(ctx context.Context, from, to int, careful bool) error {
	k, t := &d.rebuilt, &d.rebuilt.group
	limit := keptMemory
	if d.span.Spooled() {
		limit /= 4 // the spool has the rest
	}
	// Where nearly every shard needs correcting, that costs more than to keep them all.
	least, states := rescued, t.states[:t.Data*t.Columns]
	if 30*bytes.Count(states, []byte{clean}) < bytes.Count(states, []byte{corrected}) && 2*d.Length < max(int64(limit), k.file.Room()) {
		least = corrected
	}
	p := &pass{from: t.from, width: t.Columns, careful: careful, cells: make([]cell, t.Rows())}
	err := d.crew.Each(ctx, to-from, func(w *worker, i int) (err error) {
		first := (from + i) * t.Columns
		w.other = append(w.other[:0], t.states[first:][:t.Columns]...)
		for column := range t.Columns {
			if w.other[column] < least {
				w.other[column] = missing
			} else {
				w.other = append(w.other, t.Bytes[(first+column)*shardData:][:shardData]...)
			}
		}
		if len(w.other) > t.Columns {
			p.cells[from+i], err = k.put(w.other, limit)
		}
		return err
	})
	for column := 0; column < t.Columns && err == nil; column += tileColumns {
		k.passes[(t.from+int64(column))/tileColumns] = p
	}
	return err
}

// put stores b, which it may overwrite. Calls may overlap.
func (k *rebuilt) put(b []byte, limit int) (cell, error) {
	k.mu.Lock()
	if n := len(k.memory); n+len(b) <= limit {
		if n+len(b) > 1<<20 {
			k.memory = buffer.Grow(k.memory, limit)
		}
		k.memory = append(k.memory, b...)
		k.mu.Unlock()
		return cell{at: int64(n), exists: true}, nil
	}
	c := cell{at: k.filed, exists: true, filed: true}
	k.filed += int64(len(b))
	k.mu.Unlock()
	return c, k.file.Write(b, b, c.at, 0)
}

func (k *rebuilt) get(b []byte, c cell, offset int) error {
	if c.filed {
		return k.file.Read(b, c.at+int64(offset), 0)
	}
	copy(b, k.memory[int(c.at)+offset:])
	return nil
}

// overlay puts into r the shards that are kept of it.
func (k *rebuilt) overlay(w *worker, g *grid, r shardRun) error {
	for i, end := r.first, min(r.end(), g.shards); i < end && len(k.passes) > 0; {
		row, column := g.place(i)
		p, n := k.passes[column/tileColumns], tileColumns-column%tileColumns
		for p != nil && k.passes[(column+n)/tileColumns] == p {
			n += tileColumns
		}
		part := r.slice(i, i+min(n, g.Columns-column, end-i))
		if i = part.end(); p != nil && p.cells[row].exists {
			if err := k.fill(w, part, p, p.cells[row], int(column-p.from)); err != nil {
				return err
			}
		}
	}
	return nil
}

// fill puts into r, which starts at a column of a pass, what a cell has of it.
func (k *rebuilt) fill(w *worker, r shardRun, p *pass, c cell, column int) error {
	w.states = buffer.Sized(w.states, column+len(r.states))
	if err := k.get(w.states, c, 0); err != nil {
		return err
	}
	kept := func(states []state) int { return len(states) - bytes.Count(states, []byte{missing}) }
	copy(r.states, w.states[column:])
	w.other = buffer.Sized(w.other, kept(r.states)*shardData)
	if err := k.get(w.other, c, p.width+kept(w.states[:column])*shardData); err != nil {
		return err
	}
	data := w.other
	for i, s := range r.states {
		if s != missing {
			data = data[copy(r.data[i*shardData:][:shardData], data):]
		}
	}
	return nil
}
