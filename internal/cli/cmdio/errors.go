// Package cmdio holds what all of unimod's commands share: errors with exit
// codes and hints, guarded inputs and atomic outputs, prompts, the progress
// bar, and cleaning up after a signal.
package cmdio

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// A Code is an exit status. The values are part of the command line's contract.
type Code int

// The exit statuses.
const (
	OK         Code = 0 // done, and the output is exact
	Failure    Code = 1 // I/O error, wrong key, not our format
	Usage      Code = 2 // wrong usage
	Repairable Code = 3 // verify only: damaged, and fully repairable
	Damaged    Code = 4 // beyond repair, ambiguous, or salvaged with losses
)

// exitError adds an exit status or hints to an error.
type exitError struct {
	err   error // nil if the command has said everything already
	code  Code  // OK leaves the status to the errors inside
	hints []string
}

func (e *exitError) Unwrap() error { return e.err }

func (e *exitError) Error() string {
	if e.err == nil {
		return ""
	}
	return e.err.Error()
}

// WithCode makes err end the program with code. It returns nil if err is nil.
func WithCode(code Code, err error) error {
	if err == nil {
		return nil
	}
	return &exitError{err: err, code: code}
}

// WithHint adds "hint:" lines to err. It returns nil if err is nil.
func WithHint(err error, hints ...string) error {
	if err == nil {
		return nil
	}
	return &exitError{err: err, hints: hints}
}

// Usagef formats an error that exits with [Usage].
func Usagef(format string, args ...any) error {
	return WithCode(Usage, fmt.Errorf(format, args...))
}

// Exit returns an error that sets the exit status and prints nothing, or nil
// for [OK].
func Exit(code Code) error {
	if code == OK {
		return nil
	}
	return &exitError{code: code}
}

// ExitCode returns the outermost status given to err, or [Failure] if it has none.
func ExitCode(err error) Code {
	if err == nil {
		return OK
	}
	for e := (*exitError)(nil); errors.As(err, &e); err = e.err {
		if e.code != OK {
			return e.code
		}
	}
	return Failure
}

// Hints returns the hints of err, innermost first.
func Hints(err error) []string {
	var hints []string
	for e := (*exitError)(nil); errors.As(err, &e); err = e.err {
		hints = slices.Concat(e.hints, hints)
	}
	return hints
}

// PrintError writes err and its hints to w, made safe for a terminal.
func PrintError(w io.Writer, err error) {
	if err == nil {
		return
	}
	if text := err.Error(); text != "" {
		printLines(w, "error: ", text)
	}
	for _, hint := range Hints(err) {
		printLines(w, "hint: ", hint)
	}
}

// Notef tells the user something on standard error.
func Notef(format string, args ...any) { printLines(os.Stderr, "", fmt.Sprintf(format, args...)) }

// Warnf prints a warning on standard error.
func Warnf(format string, args ...any) {
	printLines(os.Stderr, "warning: ", fmt.Sprintf(format, args...))
}

// Hintf prints a "hint:" line on standard error, for a command that succeeds.
func Hintf(format string, args ...any) { printLines(os.Stderr, "hint: ", fmt.Sprintf(format, args...)) }

// printLines indents all lines but the first, so that a line break in a file
// name cannot pass for a message of ours.
func printLines(w io.Writer, label, text string) {
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	for i := range lines {
		lines[i] = Escape(lines[i])
	}
	fmt.Fprintf(w, "unimod: %s%s\n", label, strings.Join(lines, "\n    "))
}
