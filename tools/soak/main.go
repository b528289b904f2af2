// Command soak looks for silent errors. It damages containers in seeded mixes of every
// kind, on both sides of the limits, and gives each to every reader of package container,
// and some to the unimod command. Each must give the exact bytes or refuse, all must
// agree, and damage within the promise must be undone.
//
//	go run ./tools/soak [-trials 200000] [-first 0]
//
// A trial's number fixes its content, options and damage, so -first N -trials 1 replays
// one. Only age's key and nonces are fresh. The files of a trial that goes wrong are kept.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/unimod-go/unimod/tools/internal/rig"
)

const (
	// maxFaults is how many trials may go wrong before the rest are given up.
	maxFaults = 30
	// patience is how long a trial may take before it counts as a hang.
	patience = 10 * time.Minute
)

func main() {
	trials := flag.Int("trials", 200000, "how many mixes of damage to try")
	first := flag.Int("first", 0, "the number of the first")
	flag.Parse()
	if *first < 0 || *trials < 1 {
		log.Fatal("-first must be at least 0, and -trials at least 1")
	}
	// Every trial makes new readers, and their buffers are garbage at once.
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(256 << 20)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	total, err := soak(ctx, *first, *trials)
	stop()
	total.print(os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
}

// A row counts the trials of one sort.
type row struct {
	trials, promised, faults int
	outcomes                 [outcomes]int
}

// A tally has the rows of the report. A trial counts under each of its kinds.
type tally struct {
	kinds                       [len(kinds)]row
	large, piped, commands, all row
}

func (c *tally) add(t *trial, o outcome, err error) {
	count := func(r *row, applies bool) {
		if !applies {
			return
		}
		if r.trials++; t.promised {
			r.promised++
		}
		if err != nil {
			r.faults++
		} else {
			r.outcomes[o]++
		}
	}
	for _, k := range t.kinds {
		count(&c.kinds[k], true)
	}
	count(&c.large, t.large)
	count(&c.piped, t.piped)
	count(&c.commands, t.plain != nil)
	count(&c.all, true)
}

func (c *tally) print(w io.Writer) {
	fmt.Fprint(w, "| | trials | within the promise | exact | refused | the other container | faults |\n| --- | --- | --- | --- | --- | --- | --- |\n")
	line := func(name string, r row) {
		fmt.Fprintf(w, "| %s | %d | %d | %d | %d | %d | %d |\n", name, r.trials, r.promised, r.outcomes[exact], r.outcomes[refused], r.outcomes[other], r.faults)
	}
	for i, k := range kinds {
		line(k.name, c.kinds[i])
	}
	line("protected as a whole", c.large)
	line("from pipes", c.piped)
	line("through the command too", c.commands)
	line("all", c.all)
}

// soak runs the trials on all cores, a group at a time.
func soak(ctx context.Context, first, trials int) (total tally, err error) {
	r, err := rig.New(ctx, "")
	if err != nil {
		return total, err
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var mu sync.Mutex
	record := func(t *trial, o outcome, err error) {
		mu.Lock()
		defer mu.Unlock()
		if total.add(t, o, err); err != nil {
			_, unsaved := t.save(r)
			log.Printf("%v: %v", t, errors.Join(err, unsaved, os.WriteFile(r.Path(fmt.Sprint(t.number, ".original")), t.stored, 0o600)))
		}
		if total.all.trials%1000 == 0 { // after a panic, this says where to look
			log.Printf("%d trials done, the latest number %d", total.all.trials, t.number)
		}
		if total.all.faults >= maxFaults {
			fail(errors.New("too many faults"))
		}
	}
	var next atomic.Int64
	next.Store(int64(first / groupSize))
	var wg sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		wg.Go(func() {
			for ctx.Err() == nil {
				n := int(next.Add(1)) - 1
				from, to := max(first, n*groupSize), min(first+trials, (n+1)*groupSize)
				if from >= to {
					return
				}
				if err := runGroup(ctx, r, from, to, record); err != nil {
					fail(err)
				}
			}
		})
	}
	wg.Wait()
	if total.all.faults > 0 {
		return total, fmt.Errorf("%d trials went wrong; their files are in %s", total.all.faults, r.Dir)
	}
	return total, errors.Join(context.Cause(ctx), r.Close())
}

// runGroup runs the trials of one group that are numbered from from up to to.
func runGroup(ctx context.Context, r *rig.Rig, from, to int, record func(*trial, outcome, error)) error {
	g, err := newGroup(ctx, from/groupSize, r.Recipient)
	if err != nil {
		return fmt.Errorf("writing the files of trial %d: %w", from, err)
	}
	for n := from; n < to; n++ {
		t := newTrial(g, n)
		watchdog := time.AfterFunc(patience, func() {
			debug.SetTraceback("all")
			panic(fmt.Sprint(t, " hangs"))
		})
		o, err := t.run(ctx)
		if err == nil && t.plain != nil {
			err = t.commands(ctx, r, o)
		}
		if watchdog.Stop(); ctx.Err() != nil {
			return ctx.Err()
		}
		record(t, o, err)
	}
	return nil
}
