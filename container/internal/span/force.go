package span

import (
	"bytes"
	"context"
	"slices"
	"sync/atomic"
)

// odds follows how often the costly corrections succeed on a shard of a live page.
type odds struct{ tried, won atomic.Int64 }

// hope returns how many of n shards they might correct, with luck.
func (o *odds) hope(n int) int {
	tried, won := o.tried.Load(), o.won.Load()
	if tried < 200 {
		return n
	}
	return min(n, int(int64(n)*won*5/(4*tried))+4)
}

// force tries the costly corrections in the columns of the group that have lost more
// than their parity. It leaves a column when that has some to spare, or no hope: well
// past the limit they would take an hour a GiB, and save nothing.
func (d *Decoder) force(ctx context.Context, lost []int) error {
	t := &d.rebuilt.group
	untried, wanted := slices.Clone(lost), make([]bool, t.Columns)
	for column := range wanted {
		wanted[column] = lost[column] > t.Parity
	}
	for row, step := 0, max(2, 256/t.Columns); row < t.Rows(); row += step {
		for column := range wanted {
			wanted[column] = wanted[column] && lost[column]+2 > t.Parity && lost[column]-d.odds.hope(untried[column]) <= t.Parity
		}
		if !slices.Contains(wanted, true) {
			break
		}
		end := min(row+step, t.Rows())
		t.count(untried, row, end, missing, -1)
		err := d.eachRow(ctx, row, end, func(w *worker, r shardRun) error { return d.forceRow(w, r, wanted[t.Columns-len(r.states):]) })
		if err != nil {
			return err
		}
		t.count(lost, row, end, forced, -1)
	}
	return nil
}

func (d *Decoder) forceRow(w *worker, r shardRun, wanted []bool) error {
	w.states = append(w.states[:0], r.states...)
	for i := range w.states {
		if !wanted[i] {
			w.states[i] = clean
		}
	}
	part := shardRun{r.first, r.data, w.states}.trim()
	if len(part.states) == 0 {
		return nil
	}
	from, to := d.pagesOf(part)
	err := d.fetch(w, part, from, to, deep)
	for i := range r.states {
		if r.states[i] == missing && wanted[i] && w.states[i] != missing {
			r.states[i] = forced
		}
	}
	return err
}

// trim returns the part of r from its first missing shard to its last.
func (r shardRun) trim() shardRun {
	first := max(bytes.IndexByte(r.states, missing), 0)
	return r.slice(r.first+int64(first), r.first+int64(bytes.LastIndexByte(r.states, missing))+1)
}
