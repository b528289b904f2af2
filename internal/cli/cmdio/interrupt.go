package cmdio

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// grace is how long an interrupted command has to return. One that is blocked
// on a pipe or a prompt never will.
const grace = 300 * time.Millisecond

var errInterrupted = errors.New("interrupted")

// cleanups is what must be undone if a signal ends the program.
var cleanups struct {
	sync.Mutex
	interrupted bool
	pending     map[*func()]struct{}
}

// arrived holds the first signal that ends the program, and is never emptied.
// It is nil outside [Main].
var arrived chan os.Signal

// signalled reports whether such a signal has been sent, even if Main has yet
// to hear of it. Ctrl-C also ends the program that feeds our input, and the
// early end of that input, which may reach us first, must not pass for its true end.
func signalled() bool {
	if arrived == nil {
		return false
	}
	awaitSentSignals()
	return len(arrived) > 0
}

// onInterrupt has undo run if a signal ends the program before forget is called.
func onInterrupt(undo func()) (forget func()) {
	cleanups.Lock()
	defer cleanups.Unlock()
	if cleanups.pending == nil {
		cleanups.pending = make(map[*func()]struct{})
	}
	cleanups.pending[&undo] = struct{}{}
	return func() {
		cleanups.Lock()
		defer cleanups.Unlock()
		delete(cleanups.pending, &undo)
	}
}

// uninterrupted runs step unless a signal has arrived, and keeps the cleanups
// from running until it is done.
func uninterrupted(step func() error) error {
	cleanups.Lock()
	defer cleanups.Unlock()
	if cleanups.interrupted {
		return errInterrupted
	}
	return step()
}

func cleanUp() {
	cleanups.Lock()
	defer cleanups.Unlock()
	cleanups.interrupted = true
	for undo := range cleanups.pending {
		(*undo)()
	}
	clear(cleanups.pending)
}

// Main runs a command, prints its error and exits with its status.
//
// On SIGINT, SIGTERM or SIGHUP it removes unfinished outputs, restores the
// terminal and cancels the command's context. A command that then returns nil
// promptly, as a server does, exits 0. Otherwise the program dies of the
// signal, so that a shell loop around it stops too.
func Main(run func(context.Context) error) {
	signals := make(chan os.Signal, 1)
	arrived = make(chan os.Signal, 1)
	for _, sig := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(sig) { // as under nohup
			signal.Notify(signals, sig)
			signal.Notify(arrived, sig)
		}
	}
	// A closed pipe is then a write error like any other.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- run(ctx) }()
	select {
	case err := <-done:
		cancel()
		if err != nil && len(arrived) > 0 {
			cleanUp()
			dieOf(<-signals)
		}
		err = closeStdout(err)
		PrintError(os.Stderr, err)
		os.Exit(int(ExitCode(err)))
	case sig := <-signals:
		cleanUp()
		cancel()
		select {
		case err := <-done:
			if err == nil && closeStdout(nil) == nil {
				os.Exit(int(OK))
			}
		case <-time.After(grace):
		}
		cleanUp()
		dieOf(sig)
	}
}

func dieOf(sig os.Signal) {
	signal.Reset(sig)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(sig) == nil {
		time.Sleep(time.Second)
	}
	// Windows cannot send the signal. This is the status that a shell would show.
	number, _ := sig.(syscall.Signal)
	os.Exit(128 + int(number))
}
