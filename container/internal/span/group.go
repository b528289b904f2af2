package span

import (
	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
)

// tableMemory holds a group of columns. The wider that is, the longer the reads of
// its rows, which lie far apart. Tests lower it.
var tableMemory = 96 << 20

// maxGroupTiles keeps a row short even if there are few, since each worker holds one.
const maxGroupTiles = 64

// groupColumns is how many columns are taken at a time. The groups are of one width,
// so that the last has no short reads.
func (g *grid) groupColumns() int64 {
	tiles := page.CeilDiv(g.Columns, tileColumns)
	most := min(max(1, int64(tableMemory/((g.rows+g.Parity)*shard.DataSize*tileColumns))), maxGroupTiles)
	return page.CeilDiv(tiles, page.CeilDiv(tiles, most)) * tileColumns
}

// A group is some columns of a span, with all their rows.
type group struct {
	outer.Table
	from   int64 // its first column
	states []state
}

// reset makes t the columns of g from one up to another, with every stored shard missing.
func (t *group) reset(g *grid, from, to int64) {
	width := int(min(to, g.Columns) - from)
	shards := (g.rows + g.Parity) * width
	t.Table = outer.Table{Bytes: buffer.Sized(t.Bytes, shards*shard.DataSize), Data: g.rows, Parity: g.Parity, Columns: width}
	t.from, t.states = from, buffer.Sized(t.states, shards)
	clear(t.states)
	for i := range min(g.unstored-from, int64(width)) {
		t.states[i] = clean
		clear(t.Bytes[i*shard.DataSize:][:shard.DataSize])
	}
}

// row returns the stored shards of one of its rows.
func (t *group) row(g *grid, row int) shardRun {
	r := shardRun{g.index(row, t.from), t.Bytes[row*t.RowSize():][:t.RowSize()], t.states[row*t.Columns:][:t.Columns]}
	return r.slice(min(max(r.first, 0), r.end()), r.end())
}

// count adds step to the entry of each column, for each of some rows in which it has a state.
func (t *group) count(columns []int, from, to int, s state, step int) {
	for row := from; row < to; row++ {
		for column, has := range t.states[row*t.Columns:][:t.Columns] {
			if has == s {
				columns[column] += step
			}
		}
	}
}
