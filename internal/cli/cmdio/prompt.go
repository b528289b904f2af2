package cmdio

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"
)

// A Terminal is the user's terminal, reached directly so that standard input
// and output stay free for data. If a signal ends the program while it is open,
// its settings, such as echo, are put back.
type Terminal struct {
	in, out *os.File
	forget  func()
}

// OpenTerminal fails if the process has no terminal.
func OpenTerminal() (*Terminal, error) {
	t := &Terminal{in: os.Stdin, out: os.Stderr}
	if in, err := os.OpenFile(terminalIn, os.O_RDWR, 0); err == nil {
		if out, err := os.OpenFile(terminalOut, os.O_WRONLY, 0); err == nil {
			t.in, t.out = in, out
		} else {
			_ = in.Close()
		}
	}
	fd := int(t.in.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		t.closeFiles()
		return nil, errors.New("there is no terminal to ask on")
	}
	t.forget = onInterrupt(func() {
		_ = term.Restore(fd, state)
		fmt.Fprintln(t.out)
	})
	return t, nil
}

// Close releases the terminal.
func (t *Terminal) Close() {
	t.forget()
	t.closeFiles()
}

func (t *Terminal) closeFiles() {
	if t.in != os.Stdin {
		_, _ = t.in.Close(), t.out.Close()
	}
}

// Secret shows the prompt and reads one line without echo.
func (t *Terminal) Secret(prompt string) (string, error) {
	fmt.Fprint(t.out, Escape(prompt), " ")
	line, err := term.ReadPassword(int(t.in.Fd()))
	fmt.Fprint(t.out, "\r\n")
	if errors.Is(err, io.EOF) {
		return "", errors.New("nothing was entered")
	}
	return string(line), err
}

// Show prints a line that must not reach a log.
func (t *Terminal) Show(line string) error {
	_, err := fmt.Fprint(t.out, Escape(line), "\r\n")
	return err
}
