package span

import (
	"bytes"
	"context"
	"maps"
	"slices"

	"github.com/unimod-go/unimod/container/internal/page"
)

const (
	// narrowPasses is how often a group is read for a few of its columns before it is
	// read for all. A lost sector then costs little, and many cost few reads.
	narrowPasses = 2
	// maxImpostors bounds the search, in one pass, for shards that passed their CRC
	// wrongly. By chance there is hardly ever one.
	maxImpostors = 8
)

// rebuild runs the outer code over the columns in which d.units lack a shard, and
// decodes them again. If careful, it is over the columns of those that lack none but
// fail their digest, and it looks for a shard that passed its CRC by chance.
func (d *Decoder) rebuild(ctx context.Context, careful bool) error {
	tiles := map[int64]bool{}
	want := func(r shardRun) {
		for i := r.first; i < min(r.end(), d.shards); {
			_, column := d.place(i)
			if p := d.rebuilt.passes[column/tileColumns]; p == nil || careful && !p.careful {
				tiles[column/tileColumns] = true
			}
			i += min(tileColumns-column%tileColumns, d.Columns-column)
		}
	}
	for i := range d.units {
		switch u := &d.units[i]; {
		case !careful:
			for gap := range d.needed(u).gaps {
				want(gap)
			}
		case !u.confirmed && d.whole(u):
			want(d.dataOf(u))
		}
	}
	if len(tiles) == 0 {
		return nil
	}
	// A reader that goes in order has no use for the rows behind it.
	firstRow, _ := d.place(d.units[0].shards.first)
	if d.goal.Sparse {
		firstRow = 0
	}
	for _, r := range d.choosePasses(slices.Sorted(maps.Keys(tiles)), careful || d.goal.Sparse) {
		if err := d.pass(ctx, r[0]*tileColumns, r[1]*tileColumns, firstRow, careful); err != nil {
			return err
		}
	}
	return d.decodeUnits(ctx, d.goal.Parity)
}

// choosePasses returns ranges of tiles that cover the given ones, each within a group.
func (d *Decoder) choosePasses(tiles []int64, narrow bool) (passes [][2]int64) {
	width := d.groupColumns() / tileColumns
	for len(tiles) > 0 {
		group := tiles[0] / width
		var runs [][2]int64
		for ; len(tiles) > 0 && tiles[0]/width == group; tiles = tiles[1:] {
			if n := len(runs) - 1; n >= 0 && runs[n][1] == tiles[0] {
				runs[n][1]++
			} else {
				runs = append(runs, [2]int64{tiles[0], tiles[0] + 1})
			}
		}
		d.rebuilt.narrow[group] += len(runs)
		if !narrow && (d.rebuilt.narrow[group] > narrowPasses || 4*(runs[0][1]-runs[0][0]) > width) {
			runs = [][2]int64{{group * width, (group + 1) * width}}
		}
		passes = append(passes, runs...)
	}
	return passes
}

// pass reads some columns, restores what they lack, and keeps that from firstRow on.
func (d *Decoder) pass(ctx context.Context, from, to int64, firstRow int, careful bool) error {
	defer release(&d.crew)
	t := &d.rebuilt.group
	t.reset(&d.grid, from, to)
	quickly := func(w *worker, r shardRun) error {
		if len(r.states) == 0 {
			return nil
		}
		from, to := d.pagesOf(r)
		return d.fetch(w, r, from, to, quick)
	}

	// Parity is read only as far as it is needed.
	rows, lost := 0, make([]int, t.Columns)
	for more := t.Data; more > 0; more = min(slices.Max(lost)-(rows-t.Data), t.Rows()-rows) {
		if careful || d.goal.Parity {
			more = t.Rows()
		}
		if err := d.eachRow(ctx, rows, rows+more, quickly); err != nil {
			return err
		}
		t.count(lost, rows, rows+more, missing, 1)
		rows += more
	}
	if err := d.force(ctx, lost); err != nil {
		return err
	}

	searches := make(chan struct{}, maxImpostors)
	err := d.crew.Each(ctx, page.CeilDiv(t.Columns, tileColumns), func(w *worker, tile int) error {
		return d.restore(w, tile*tileColumns, min((tile+1)*tileColumns, t.Columns), careful, searches)
	})
	if err != nil {
		return err
	}
	if !d.goal.Parity {
		rows = t.Data
	}
	return d.keep(ctx, firstRow, rows, careful)
}

// eachRow calls f with the rows of the group from one up to another.
func (d *Decoder) eachRow(ctx context.Context, from, to int, f func(w *worker, r shardRun) error) error {
	return d.crew.Each(ctx, to-from, func(w *worker, i int) error { return f(w, d.rebuilt.group.row(&d.grid, from+i)) })
}

// restore fills in the columns of the group from one up to another.
func (d *Decoder) restore(w *worker, from, to int, careful bool, searches chan struct{}) error {
	t := &d.rebuilt.group
	lost := w.lost[:to-from]
	for i := range lost {
		lost[i] = lost[i][:0]
	}
	var mended [tileColumns]bool
	for row := range t.Rows() {
		for i, s := range t.states[row*t.Columns+from : row*t.Columns+to] {
			if s == missing {
				lost[i] = append(lost[i], uint8(row))
			}
			mended[i] = mended[i] || s == forced && d.Compact
		}
	}
	for i := range lost {
		if careful || mended[i] {
			if err := d.confirm(w, from+i, &lost[i], searches); err != nil {
				return err
			}
		}
	}
	if err := w.outer.Restore(t.Table, from, lost); err != nil {
		return err
	}
	if d.goal.Parity {
		if err := d.encodeAgain(w, from, to); err != nil {
			return err
		}
	}
	for i, rows := range lost {
		if len(rows) <= t.Parity {
			for _, row := range rows {
				t.states[int(row)*t.Columns+from+i] = restored
			}
			continue
		}
		// Encode has spoilt this column's parity, and nothing vouches for a mended shard.
		for row := range t.Rows() {
			if s := &t.states[row*t.Columns+from+i]; row >= t.Data || *s == forced && d.Compact {
				*s = missing
			}
		}
	}
	return nil
}

// encodeAgain makes the parity of some columns from their data. A shard of it that was
// read, and differs, passed its CRC by chance.
func (d *Decoder) encodeAgain(w *worker, from, to int) error {
	t := &d.rebuilt.group
	parity := func(row int) []byte { return t.Bytes[(t.Data+row)*t.RowSize():][from*shardData : to*shardData] }
	w.other = w.other[:0]
	for row := range t.Parity {
		w.other = append(w.other, parity(row)...)
	}
	err := w.outer.Encode(t.Table, from*shardData, to*shardData)
	for row, read := 0, w.other; row < t.Parity; row++ {
		for i := range to - from {
			if !bytes.Equal(read[:shardData], parity(row)[i*shardData:][:shardData]) {
				t.states[(t.Data+row)*t.Columns+from+i] = restored
			}
			read = read[shardData:]
		}
	}
	return err
}

// confirm checks with its spare parity that a column is a codeword. If one shard is
// to blame, that is added to the lost; it takes two spare shards, one to do without
// it and one to show that the rest then agree. Otherwise the column is given up.
func (d *Decoder) confirm(w *worker, column int, lost *[]uint8, searches chan struct{}) error {
	t := d.rebuilt.group.Table
	rows := make([]int, len(*lost), len(*lost)+1)
	for i, row := range *lost {
		rows[i] = int(row)
	}
	if len(rows) >= t.Parity {
		return nil
	}
	if ok, err := w.outer.Consistent(t, column, rows); ok || err != nil {
		return err
	}
	select {
	case searches <- struct{}{}:
		for row := 0; row < t.Rows() && len(rows)+2 <= t.Parity; row++ {
			if ok, err := w.outer.Consistent(t, column, append(rows, row)); ok || err != nil {
				*lost = append(*lost, uint8(row))
				slices.Sort(*lost)
				return err
			}
		}
	default:
	}
	*lost = (*lost)[:0]
	for row := range t.Rows() {
		*lost = append(*lost, uint8(row))
	}
	return nil
}
