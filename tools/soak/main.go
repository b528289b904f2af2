// Command soak looks for silent errors. It damages encrypted files in seeded
// mixes of every kind, on both sides of the limits, and runs each through
// `unimod decrypt`, `unwrap` and `repair`. Each must give the exact bytes, or fail.
//
//	go run ./tools/soak [-trials 20000] [-first 0]
//
// A trial's number fixes its size, options and damage. It does not fix the key
// or age's nonces, so the files of a trial that goes wrong are kept.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/unimod-go/unimod/tools/internal/rig"
)

func main() {
	trials := flag.Int("trials", 20000, "how many mixes of damage to try")
	first := flag.Int("first", 0, "the number of the first")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	counts, err := soak(ctx, *first, *trials)
	stop()
	counts.print(os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
}

// An outcome is how one command ended.
type outcome int

const (
	exact   outcome = iota // exit 0 with the right bytes
	refused                // exit 4 or 1, and no wrong byte written
	silent                 // exit 0 with wrong bytes
	faulty                 // anything else, such as a crash or a harmed original
	outcomes
)

var commands = [...]string{"decrypt", "unwrap", "repair"}

type counts [len(commands)][outcomes]int

func (c *counts) print(w io.Writer) {
	fmt.Fprint(w, "| command | exact | refused | silently wrong | other faults |\n| --- | --- | --- | --- | --- |\n")
	for i, n := range c {
		fmt.Fprintf(w, "| `%s` | %d | %d | %d | %d |\n", commands[i], n[exact], n[refused], n[silent], n[faulty])
	}
}

// soak runs the trials on all cores. It stops at the first that goes wrong.
func soak(ctx context.Context, first, trials int) (total counts, err error) {
	r, err := rig.New(ctx, "")
	if err != nil {
		return total, err
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var next atomic.Int64
	var mu sync.Mutex
	var wg sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		wg.Go(func() {
			for n := int(next.Add(1)) - 1; n < trials && ctx.Err() == nil; n = int(next.Add(1)) - 1 {
				results, err := runTrial(ctx, r, first+n)
				if err != nil {
					fail(fmt.Errorf("trial %d, whose files are in %s: %w", first+n, r.Dir, err))
				}
				mu.Lock()
				for i, o := range results {
					total[i][o]++
				}
				mu.Unlock()
			}
		})
	}
	wg.Wait()
	if ctx.Err() != nil {
		return total, context.Cause(ctx)
	}
	return total, r.Close()
}
