// Package work shares a loop out among the cores.
package work

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// MaxWorkers is past the point where memory, not arithmetic, sets the pace.
const MaxWorkers = 8

// A Crew keeps the scratch memory, of type W, of each worker. The zero value is ready.
type Crew[W any] struct{ workers []*W }

// Workers lists the workers that have been used.
func (c *Crew[W]) Workers() []*W { return c.workers }

// Each calls f for every i below n, which the workers take in order. It stops at the
// first error, and no goroutine outlives it.
func (c *Crew[W]) Each(ctx context.Context, n int, f func(w *W, i int) error) error {
	count := max(1, min(runtime.GOMAXPROCS(0), MaxWorkers, n))
	for len(c.workers) < count {
		c.workers = append(c.workers, new(W))
	}
	var next atomic.Int64
	var errs [MaxWorkers]error
	run := func(id int) {
		for ctx.Err() == nil {
			i := next.Add(1) - 1
			if i >= int64(n) {
				return
			}
			if errs[id] = f(c.workers[id], int(i)); errs[id] != nil {
				next.Store(int64(n))
				return
			}
		}
	}
	var wg sync.WaitGroup
	for id := 1; id < count; id++ {
		wg.Go(func() { run(id) })
	}
	run(0)
	wg.Wait()
	return cmp.Or(ctx.Err(), cmp.Or(errs[:]...))
}
