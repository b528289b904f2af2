package cmdio

import (
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	progressDelay = 500 * time.Millisecond // shorter work shows no bar
	progressTick  = 100 * time.Millisecond
)

// Progress shows how much of the input has been read, until stop is called,
// which erases the bar. Call it after any prompt, and stop it before printing.
// out is where the command's data goes, or nil if it has none.
//
// There is no bar unless standard error is a terminal, and none if data is
// typed on the terminal, printed on it, or piped to a program that may use it.
func (in *Input) Progress(label string, out *Output) (stop func()) {
	if !IsTerminal(os.Stderr) || os.Getenv("TERM") == "dumb" || IsTerminal(in.file) || out != nil && IsTerminal(out.file) {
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
		in.drawProgress(label, quit)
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

func (in *Input) drawProgress(label string, quit <-chan struct{}) {
	total := in.Size + 1 // never reached, so that the bar stays until the work ends
	if in.Size <= 0 {
		total = -1
	}
	bar := progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(20),
		progressbar.OptionShowBytes(true),
		progressbar.OptionShowCount(),
		progressbar.OptionUseIECUnits(true),
		progressbar.OptionSetSpinnerChangeInterval(0))
	// The bar is a courtesy: a failure to draw it is no failure of the command.
	for wait := progressDelay; ; wait = progressTick {
		select {
		case <-quit:
			if wait != progressDelay {
				_ = bar.Clear()
			}
			return
		case <-time.After(wait):
			pos := in.count.Load()
			if total > 0 {
				pos = min(pos, in.Size)
			}
			_ = bar.Set64(pos)
		}
	}
}
