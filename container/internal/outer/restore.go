package outer

import (
	"crypto/subtle"
	"fmt"
	"slices"

	"github.com/unimod-go/unimod/container/internal/shard"
)

const (
	// batchColumns is how many columns share one pass of the codec.
	batchColumns = 64
	// The codec encodes a column in the time that the solver takes for codecRows
	// rows, and takes as long as for codecCall rows to start.
	codecRows, codecCall = 5, 100
)

// Restore fills in the lost data rows of some columns from the other rows, which
// it trusts. lost[i] lists the unknown rows of column from+i, data or parity, in
// ascending order. A column with more than t.Parity of them is left as it is.
// Coders may restore different columns of one table at the same time.
func (c *Coder) Restore(t Table, from int, lost [][]uint8) error {
	if err := t.check(); err != nil {
		return err
	}
	if from < 0 || from+len(lost) > t.Columns {
		return fmt.Errorf("outer code: no columns %d to %d among %d", from, from+len(lost), t.Columns)
	}
	for _, rows := range lost {
		for i, r := range rows {
			if int(r) >= t.Rows() || i > 0 && r <= rows[i-1] {
				return fmt.Errorf("outer code: the lost rows %v are not ascending and below %d", rows, t.Rows())
			}
		}
	}
	for batch := range slices.Chunk(lost, batchColumns) {
		work := 0
		for _, rows := range batch {
			work += len(t.wanted(rows))
		}
		restore := c.restoreBySyndromes
		if !canSolve() {
			restore = c.restoreWithCodec
		} else if t.small() || work < codecCall+codecRows*len(batch) {
			restore = c.restoreDirectly
		}
		if err := restore(t, from, batch); err != nil {
			return err
		}
		from += len(batch)
	}
	return nil
}

// wanted returns the rows that Restore fills in a column.
func (t Table) wanted(lost []uint8) []uint8 {
	if len(lost) > t.Parity {
		return nil
	}
	n, _ := slices.BinarySearch(lost, uint8(t.Data))
	return lost[:n]
}

// A run is neighbouring columns with the same losses.
type run struct {
	at, size      int     // in bytes, from the first column of the batch
	known, wanted []uint8 // the first t.Data rows that are not lost; the lost data rows
}

// eachRun visits the runs that have something to restore.
func (c *Coder) eachRun(t Table, lost [][]uint8, visit func(run)) {
	for i, end := 0, 0; i < len(lost); i = end {
		for end < len(lost) && slices.Equal(lost[end], lost[i]) {
			end++
		}
		r := run{i * shard.DataSize, (end - i) * shard.DataSize, c.known[:0], t.wanted(lost[i])}
		if len(r.wanted) == 0 {
			continue
		}
		for row, skip := uint8(0), lost[i]; len(r.known) < t.Data; row++ {
			if len(skip) > 0 && skip[0] == row {
				skip = skip[1:]
			} else {
				r.known = append(r.known, row)
			}
		}
		visit(r)
	}
}

// restoreDirectly makes each lost row a sum over t.Data others.
func (c *Coder) restoreDirectly(t Table, from int, lost [][]uint8) error {
	c.eachRun(t, lost, func(r run) {
		columns := t.Bytes[from*shard.DataSize+r.at:]
		c.solver.plan(t, r.known, r.wanted, 0, t.start)
		c.solver.run(columns, columns, r.size)
	})
	return nil
}

// restoreBySyndromes encodes the columns with zeros for their lost rows. The
// difference from the true parity is the parity of the lost rows alone, so each is
// a sum over only as many rows as are lost.
func (c *Coder) restoreBySyndromes(t Table, from int, lost [][]uint8) error {
	for i, rows := range lost {
		for _, r := range t.wanted(rows) {
			clear(t.shard(int(r), from+i))
		}
	}
	columns, size := t.Bytes[from*shard.DataSize:], len(lost)*shard.DataSize
	c.syndromes = sized(c.syndromes, t.Parity*size)
	start := func(row int) int { return (row - t.Data) * size }
	err := c.encodeRows(t, size, func(row int) []byte {
		if row < t.Data {
			return columns[t.start(row):]
		}
		return c.syndromes[start(row):]
	})
	if err != nil {
		return err
	}
	c.eachRun(t, lost, func(r run) {
		zeros := t.Data - len(r.wanted)
		for _, row := range r.known[zeros:] {
			syndrome := c.syndromes[start(int(row))+r.at:][:r.size]
			subtle.XORBytes(syndrome, syndrome, columns[t.start(int(row))+r.at:])
		}
		c.solver.plan(t, r.known, r.wanted, zeros, start)
		c.solver.run(columns[r.at:], c.syndromes[r.at:], r.size)
	})
	return nil
}

// restoreWithCodec is the plain twin of the other two.
func (c *Coder) restoreWithCodec(t Table, from int, lost [][]uint8) error {
	for i, rows := range lost {
		wanted := t.wanted(rows)
		if len(wanted) == 0 {
			continue
		}
		list := make([]int, len(rows))
		for j, r := range rows {
			list[j] = int(r)
		}
		if err := c.load(t, from+i, list); err != nil {
			return err
		}
		for _, r := range wanted {
			copy(t.shard(int(r), from+i), c.rows[r])
		}
	}
	return nil
}
