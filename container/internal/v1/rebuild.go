package v1

import (
	"context"
	"slices"

	"github.com/unimod-go/unimod/container/internal/page"
)

// maxImpostorColumns bounds the search for shards that passed their CRC wrongly.
// By chance there is hardly ever one.
const maxImpostorColumns = 8

// lostRows lists the bad shards of a column.
func (c *codec) lostRows(w *worker, column int) []int {
	lost, columns := w.rows[:0], c.Columns()
	for row := range c.Data + c.Parity {
		if c.bad[row*columns+column] {
			lost = append(lost, row)
		}
	}
	return lost
}

// rebuild restores bad shards with the outer code, and returns the most that any
// column had. Shards get the costly second try only in a column that has used
// half its parity.
func (c *codec) rebuild(ctx context.Context, salvage bool) (worst int, err error) {
	t := c.table()
	c.erased = slices.Grow(c.erased[:0], t.Columns)[:t.Columns]
	err = c.each(ctx, t.Columns, 2, func(w *worker, column int) error {
		lost := c.lostRows(w, column)
		if 2*len(lost) > t.Parity {
			still := lost[:0]
			for _, row := range lost {
				index := row*t.Columns + column
				if (salvage || len(still) <= t.Parity) && c.retry(w, index) {
					c.bad[index] = false
				} else {
					still = append(still, row)
				}
			}
			lost = still
		}
		c.erased[column] = len(lost)
		if len(lost) == 0 || len(lost) > t.Parity {
			return nil
		}
		return w.outer.Rebuild(t, column, lost)
	})
	return slices.Max(c.erased), err
}

// confirm reports whether the content matches its digest, after one more try if
// it should have.
func (c *codec) confirm(ctx context.Context, worst int) (bool, error) {
	matches := func() bool { return c.digest() == [page.DigestSize]byte(c.body[c.digestAt():]) }
	if worst > c.Parity {
		return !c.lacksContent() && matches(), nil
	}
	if matches() {
		return true, nil
	}
	if err := c.expelImpostors(ctx); err != nil {
		return false, err
	}
	return matches(), nil
}

// isLost reports whether a shard is bad and its column could not restore it.
func (c *codec) isLost(index int) bool {
	return c.bad[index] && c.erased[index%len(c.erased)] > c.Parity
}

// lacksContent reports whether a lost shard holds content, lead or digest.
func (c *codec) lacksContent() bool {
	for i := range c.DataShards() {
		if c.isLost(i) {
			return true
		}
	}
	return false
}

// expelImpostors mends columns in which one wrong shard passed its CRC. It takes
// two spare parity shards: one to do without the impostor, and one to show that
// the rest then agree.
func (c *codec) expelImpostors(ctx context.Context) error {
	t, w, left := c.table(), c.crew.Workers()[0], maxImpostorColumns
	for column := 0; column < t.Columns && left > 0 && ctx.Err() == nil; column++ {
		lost := c.lostRows(w, column)
		if len(lost)+2 > t.Parity {
			continue
		}
		if ok, err := w.outer.Consistent(t, column, lost); err != nil {
			return err
		} else if ok {
			continue
		}
		left--
		for row := range t.Rows() {
			ok, err := w.outer.Consistent(t, column, append(lost, row))
			if err != nil {
				return err
			}
			if ok {
				c.dirty[(row*t.Columns+column)/stripeShards] = true
				if err := w.outer.Rebuild(t, column, append(lost, row)); err != nil {
					return err
				}
				break
			}
		}
	}
	return ctx.Err()
}
