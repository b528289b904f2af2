package cmdio

import (
	"io/fs"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	progressDelay = 500 * time.Millisecond // shorter work shows no bar
	progressTick  = 100 * time.Millisecond
)

// Progress shows how much of the inputs has been read, until stop is called,
// which erases the bar. Call it after any prompt, and stop it before printing.
// out is where the command's data goes, or nil if it has none. If out is read
// back, the bar goes on to show that.
//
// There is no bar unless standard error is a terminal, and none if data is
// typed on the terminal, printed on it, or piped to a program that may use it.
func (s Inputs) Progress(label string, out *Output) (stop func()) {
	if !IsTerminal(os.Stderr) || os.Getenv("TERM") == "dumb" || slices.ContainsFunc(s, (*Input).isTerminal) ||
		out != nil && out.parts == nil && IsTerminal(out.file) {
		return func() {}
	}
	if out == nil || out.file == os.Stdout {
		info, err := os.Stdout.Stat()
		if err != nil || info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0 {
			return func() {}
		}
	}
	quit, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		drawProgress(quit, func() stage {
			if out != nil && out.readBack.total.Load() > 0 {
				return stage{"adding parity", out.readBack.done.Load(), out.readBack.total.Load()}
			}
			return s.stage(label)
		})
	}()
	erase := sync.OnceFunc(func() {
		close(quit)
		<-done
	})
	forget := onInterrupt(erase)
	return func() {
		erase()
		forget()
	}
}

// Progress is [Inputs.Progress] for one input.
func (in *Input) Progress(label string, out *Output) (stop func()) {
	return Inputs{in}.Progress(label, out)
}

func (s Inputs) stage(label string) stage {
	now, known := stage{label: label}, true
	for _, in := range s {
		now.done, now.total, known = now.done+in.count.Load(), now.total+in.Size, known && in.Size >= 0
	}
	if !known {
		now.total = -1
	}
	return now
}

// A stage is one pass of the work, and how far it has come. A total that is not
// positive is unknown.
type stage struct {
	label       string
	done, total int64
}

func drawProgress(quit <-chan struct{}, now func() stage) {
	shown := now()
	bar, drawn := newBar(shown), false
	// The bar is a courtesy: a failure to draw it is no failure of the command.
	erase := func() {
		if drawn {
			_ = bar.Clear()
		}
	}
	defer erase()
	for wait := progressDelay; ; wait = progressTick {
		select {
		case <-quit:
			return
		case <-time.After(wait):
		}
		s := now()
		if s.label != shown.label {
			erase()
			shown, bar, drawn = s, newBar(s), false
			continue
		}
		if s.total > 0 {
			s.done = min(s.done, s.total)
		}
		_, drawn = bar.Set64(s.done), true
	}
}

func newBar(s stage) *progressbar.ProgressBar {
	total := s.total + 1 // never reached, so that the bar stays until the work ends
	if s.total <= 0 {
		total = -1
	}
	bar := progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionSetDescription(s.label),
		progressbar.OptionSetWidth(20),
		progressbar.OptionShowBytes(true),
		progressbar.OptionShowCount(),
		progressbar.OptionUseIECUnits(true),
		progressbar.OptionSetSpinnerChangeInterval(0))
	bar.StartWithoutRender() // the speed counts from here
	return bar
}
