package span

import (
	"bytes"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/scratch"
)

// keptMemory is how much of what was rebuilt waits in memory. Tests lower it.
var keptMemory = 32 << 20

// rebuilt keeps what the outer code has restored until the reader gets there: in
// memory, and then in a temporary file. Columns are restored in all their rows at
// once, but content is wanted row by row.
type rebuilt struct {
	group  group           // the columns being restored
	passes map[int64]*pass // by tile
	narrow map[int64]int   // by group, the passes over a part of it

	memory []byte
	file   scratch.File
	filed  int64
	cell   []byte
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
	k.file.Discard()
}

// keep stores what the pages do not readily give of some rows of k.group.
func (k *rebuilt) keep(from, to int, careful bool, spanLength int64) error {
	t := &k.group
	// Where nearly every shard needs correcting, that costs more than to keep them all.
	least, states := forced, t.states[:t.Data*t.Columns]
	if 30*bytes.Count(states, []byte{clean}) < bytes.Count(states, []byte{corrected}) &&
		(spanLength < int64(keptMemory)/2 || spanLength < k.file.Room()/2) {
		least = corrected
	}
	p := &pass{from: t.from, width: t.Columns, careful: careful, cells: make([]cell, t.Rows())}
	for row := from; row < to; row++ {
		k.cell = append(k.cell[:0], t.states[row*t.Columns:][:t.Columns]...)
		for i := range t.Columns {
			if k.cell[i] < least {
				k.cell[i] = missing
			} else {
				k.cell = append(k.cell, t.Bytes[(row*t.Columns+i)*shardData:][:shardData]...)
			}
		}
		if len(k.cell) > t.Columns {
			var err error
			if p.cells[row], err = k.put(k.cell); err != nil {
				return err
			}
		}
	}
	for column := 0; column < t.Columns; column += tileColumns {
		k.passes[(t.from+int64(column))/tileColumns] = p
	}
	return nil
}

func (k *rebuilt) put(b []byte) (cell, error) {
	if n := len(k.memory); n+len(b) <= keptMemory {
		if n+len(b) > 1<<20 {
			k.memory = buffer.Grow(k.memory, keptMemory)
		}
		k.memory = append(k.memory, b...)
		return cell{at: int64(n), exists: true}, nil
	}
	c := cell{at: k.filed, exists: true, filed: true}
	k.filed += int64(len(b))
	return c, k.file.Write(b, c.at, 0)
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
