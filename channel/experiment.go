package channel

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
)

// A Code is an [ExactCode], a [HigherCode] or a [WordCode].
type Code interface {
	prepare(Noise) (trials, error)
}

// A trial sends one block of random symbols, and counts what becomes of it.
type trial func(data, errs *rand.ChaCha8, tally *Result)

// trials is a Code made ready for one Noise.
type trials struct {
	dataBits  float64
	blockBits int
	newTrial  func() trial // called once for each batch
}

// An Experiment sends blocks of uniformly random symbols through a noisy
// channel, corrects them, and compares them with what was sent.
//
// Experiments with the same Seed and range send the same plaintexts, so the
// points of a sweep differ only by what is swept.
type Experiment struct {
	Code   Code
	Noise  Noise
	Blocks int // at least 1
	Seed   uint64
}

// A Result counts the outcomes of an Experiment.
type Result struct {
	Blocks  int
	Damaged int // blocks that the noise changed

	// Every block is counted in just one of these four.
	Corrected     int // decoded to what was sent, undamaged blocks included
	Ambiguous     int // a tie was reported
	Uncorrectable int // failure was reported
	Wrong         int // decoded to another block, with no warning

	// GaveUp counts the ambiguous and uncorrectable blocks on which the decoder
	// reached [ExactCode.MaxWork].
	GaveUp int

	DataBits  float64 // the information in one block
	BlockBits int     // the bits sent for it, check numbers included
}

// Rate returns the code's rate: information over bits sent.
func (r Result) Rate() float64 { return r.DataBits / float64(r.BlockBits) }

// Pool returns the outcomes of r and other, which are of one code, together.
func (r Result) Pool(other Result) Result {
	other.Blocks += r.Blocks
	other.Damaged += r.Damaged
	other.Corrected += r.Corrected
	other.Ambiguous += r.Ambiguous
	other.Uncorrectable += r.Uncorrectable
	other.Wrong += r.Wrong
	other.GaveUp += r.GaveUp
	return other
}

// batchSize is the number of blocks that share random streams. It is part of
// what a seed means, and must never change.
const batchSize = 64

// Validate reports why e cannot be run, if it cannot.
func (e Experiment) Validate() error {
	_, err := e.prepare()
	return err
}

func (e Experiment) prepare() (trials, error) {
	switch {
	case e.Code == nil:
		return trials{}, errors.New("the experiment has no code")
	case e.Blocks < 1:
		return trials{}, fmt.Errorf("an experiment needs at least one block, not %d", e.Blocks)
	}
	return e.Code.prepare(e.Noise)
}

// Run uses all cores. Its result does not depend on their number.
func (e Experiment) Run(ctx context.Context) (Result, error) {
	t, err := e.prepare()
	if err != nil {
		return Result{}, err
	}
	batches := (e.Blocks-1)/batchSize + 1
	tallies := make([]Result, min(runtime.GOMAXPROCS(0), batches))
	var next atomic.Int64
	var workers sync.WaitGroup
	for w := range tallies {
		workers.Go(func() {
			var tally Result
			for i := int(next.Add(1) - 1); i < batches && ctx.Err() == nil; i = int(next.Add(1) - 1) {
				data, errs := damageSource(e.Seed, "data"+strconv.Itoa(i)), damageSource(e.Seed, "noise"+strconv.Itoa(i))
				send := t.newTrial()
				for left := min(batchSize, e.Blocks-i*batchSize); left > 0 && ctx.Err() == nil; left-- {
					send(data, errs, &tally)
					tally.Blocks++
				}
			}
			tallies[w] = tally
		})
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	var total Result
	for _, tally := range tallies {
		total = total.Pool(tally)
	}
	total.DataBits, total.BlockBits = t.dataBits, t.blockBits
	return total, nil
}
