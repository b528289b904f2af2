package cmdio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Kind says what an output holds.
type Kind int

const (
	// Binary output is refused on a terminal, unless the user gave "-o -".
	Binary Kind = iota
	// Text is output that we format, and may go anywhere.
	Text
	// Plaintext is the user's data. A terminal gets it only as long as it is
	// printable, unless the user gave "-o -".
	Plaintext
	// Secret is a key. Its file has mode 0600, and never replaces another,
	// even with --force.
	Secret
)

// An Output is where a command writes its result. A regular file appears under
// its name, whole and synced, only when [Output.Finish] succeeds. Standard
// output, pipes and devices are written directly. Writes are not buffered.
type Output struct {
	Name string // for messages: the quoted path, or "standard output"

	file    *os.File
	draft   *draft   // nil if written directly
	parts   *partSet // in place of both
	written int64
	done    bool

	twin     *os.File // file, opened again so that it can be read back
	readBack readBack
	behind   writeBehind

	isDevice bool // it may be a tape, which makes a block of each write

	screened bool   // only printable text may pass
	partial  []byte // the start of a character, not yet screened

	// prepare runs when all data is written, and check just before the rename.
	prepare, check func() error
}

// Create opens the output. The caller must call [Output.Finish].
func (f *Files) Create(kind Kind) (*Output, error) {
	if f.Out == "" || f.Out == "-" || f.Out == "/dev/stdout" {
		return f.stdout(kind)
	}
	out := &Output{Name: Quote(f.Out)}
	old, err := os.Stat(f.Out)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fileError("write", out.Name, err)
	}
	if err == nil {
		if err := f.notAnInput(f.Out, old); err != nil {
			return nil, err
		}
		if old.IsDir() {
			return nil, fmt.Errorf("cannot write %s: it is a directory", out.Name)
		}
	}
	isStream := err == nil && !isDisk(old) && (!old.Mode().IsRegular() || strings.HasPrefix(f.Out, "/dev/fd/"))
	if _, err := os.Lstat(f.Out); err == nil && !isStream {
		if kind == Secret {
			return nil, WithHint(fmt.Errorf("%s exists, and a key file is never overwritten", out.Name),
				"choose another name; files encrypted to an old key cannot be opened without it")
		}
		if f.noForce {
			return nil, WithHint(fmt.Errorf("%s exists", out.Name), "choose another name")
		}
		if !f.Force {
			return nil, WithHint(fmt.Errorf("%s exists", out.Name), "add --force to replace it")
		}
	}
	switch {
	case isStream:
		out.file, err = os.OpenFile(f.Out, os.O_WRONLY|os.O_APPEND, 0)
	case old != nil && isDisk(old):
		out.file, err = os.OpenFile(f.Out, os.O_WRONLY, 0)
	default:
		err = out.startDraft(f.Out, kind, old, f.Force && kind != Secret)
	}
	if err != nil {
		return nil, fileError("write", out.Name, err)
	}
	if isStream {
		out.isDevice = old.Mode()&fs.ModeCharDevice != 0
		if err := out.guardTerminal(kind); err != nil {
			return nil, out.Finish(err)
		}
	}
	return out, nil
}

// startDraft begins a regular file. One that replaces old takes over its
// access rights, so that --force never opens a private file to others.
func (o *Output) startDraft(path string, kind Kind, old fs.FileInfo, replace bool) error {
	path, err := resolve(path)
	if err != nil {
		return err
	}
	perm := fs.FileMode(0o666)
	if kind == Secret || old != nil {
		perm = 0o600
	}
	if o.draft, err = newDraft(path, perm, replace); err != nil {
		return err
	}
	o.file = o.draft.file
	if old != nil {
		o.prepare = func() error {
			if err := copyAccessList(o.file, path); err != nil {
				return fileError("keep the access list of", o.Name, err)
			}
			o.copyAccess(old, old.Mode().Perm())
			return nil
		}
	}
	return nil
}

// copyAccess gives the draft the owner and group of old, and mode. Where it
// cannot, the draft stays private and the user is told.
func (o *Output) copyAccess(old fs.FileInfo, mode fs.FileMode) {
	owner, group := copyOwner(o.file, old)
	if !owner {
		mode &^= fs.ModeSetuid
		Warnf("%s now belongs to you: its owner could not be kept", o.Name)
	}
	if !group {
		// The new group gets no more than its members had as "others".
		mode = mode&^(fs.ModeSetgid|0o070) | mode&(mode<<3)&0o070
		Warnf("the group of %s could not be kept", o.Name)
	}
	if err := o.file.Chmod(mode); err != nil {
		if now, statErr := o.file.Stat(); statErr != nil || now.Mode() != mode {
			Warnf("%v", fileError("keep the mode of", o.Name, err))
		}
	}
}

func (f *Files) stdout(kind Kind) (*Output, error) {
	out := &Output{Name: "standard output", file: os.Stdout}
	info, err := os.Stdout.Stat()
	if err != nil {
		return nil, fileError("write", out.Name, err)
	}
	if err := f.notAnInput("/dev/stdout", info); err != nil {
		return nil, err
	}
	widenPipe(os.Stdout, info)
	if kind == Secret && info.Mode().IsRegular() && othersCanRead(info) {
		Warnf("the secret key goes to a file that others can read; -o creates a private one")
	}
	out.isDevice = info.Mode()&fs.ModeCharDevice != 0
	if f.Out != "-" {
		if err := out.guardTerminal(kind); err != nil {
			return nil, err
		}
	}
	return out, nil
}

// guardTerminal keeps binary data from a terminal, by whatever name it was reached.
func (o *Output) guardTerminal(kind Kind) error {
	if !IsTerminal(o.file) {
		return nil
	}
	if kind == Binary {
		return errBinary()
	}
	o.screened = kind == Plaintext
	return nil
}

func errBinary() error {
	return WithHint(Usagef("refusing to write binary data to the terminal"), `name a file with -o, or insist with "-o -"`)
}

// resolve follows symbolic links to the name that a write to path would reach,
// whether or not that file exists.
func resolve(path string) (string, error) {
	for range 255 {
		// Split and not Dir or Join: cleaning "link/.." would change its meaning.
		dir, base := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, base)
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil // not a link; any other fault shows when it is opened
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + string(filepath.Separator) + target
		}
	}
	return "", errors.New("too many symbolic links")
}

func (o *Output) Write(p []byte) (int, error) {
	if o.screened {
		return o.writePrintable(p)
	}
	return o.write(p)
}

func (o *Output) write(p []byte) (n int, err error) {
	for n < len(p) {
		piece := p[n:]
		if o.isDevice {
			piece = piece[:min(len(piece), tapeBlock)]
		}
		var m int
		if o.parts != nil {
			m, err = o.parts.WriteAt(piece, o.written)
		} else {
			m, err = o.file.Write(piece)
		}
		n += m
		o.wrote(o.written, m)
		if err != nil {
			return n, fileError("write", o.Name, err)
		}
	}
	return n, nil
}

// wrote notes n bytes at an offset.
func (o *Output) wrote(offset int64, n int) {
	if n > 0 {
		o.written = max(o.written, offset+int64(n))
	}
	// A named draft may be on a mount that reports an error only when it is closed.
	if o.draft != nil && !o.draft.named {
		o.behind.wrote(o.file, n)
	}
}

// writePrintable holds back a character that is split between two writes.
func (o *Output) writePrintable(p []byte) (int, error) {
	text := append(o.partial, p...)
	end := 0
	for end < len(text) && utf8.FullRune(text[end:]) {
		r, n := utf8.DecodeRune(text[end:])
		if r == utf8.RuneError && n == 1 || unicode.IsControl(r) && r != '\n' && r != '\r' && r != '\t' {
			return 0, errBinary()
		}
		end += n
	}
	if _, err := o.write(text[:end]); err != nil {
		return 0, err
	}
	o.partial = text[end:]
	return len(p), nil
}

// Finish ends the output, and returns the command's result. If err is nil it
// makes the output durable and gives it its name. Otherwise it discards the
// file, or, if bytes have already left through a pipe, adds to err that the
// output is incomplete. Later calls only return err.
func (o *Output) Finish(err error) error {
	if o.done {
		return err
	}
	o.done = true
	if err == nil && len(o.partial) > 0 {
		err = errBinary()
	}
	if o.parts != nil {
		defer o.parts.close()
		if err != nil {
			return err
		}
		return o.parts.commit(o.Name)
	}
	if o.draft != nil {
		defer o.draft.close()
		if err != nil {
			return err
		}
		return o.commit()
	}
	if closeErr := o.closeDirect(err == nil); err == nil && closeErr != nil {
		err = fileError("write", o.Name, closeErr)
	}
	if err != nil && o.written > 0 {
		return WithHint(err, fmt.Sprintf("the output is incomplete: %s went to %s before the failure", Count(o.written, "byte"), o.Name))
	}
	return err
}

func (o *Output) commit() error {
	if o.prepare != nil {
		if err := o.prepare(); err != nil {
			return err
		}
	}
	if err := o.draft.complete(); err != nil {
		return fileError("write", o.Name, err)
	}
	if o.check != nil {
		if err := o.check(); err != nil {
			return err
		}
	}
	if err := o.draft.publish(); err != nil {
		return fileError("write", o.Name, err)
	}
	return nil
}

// closeDirect syncs a disk, and closes any file but standard output, which
// [Main] closes.
func (o *Output) closeDirect(complete bool) error {
	err := o.closeTwin()
	if info, statErr := o.file.Stat(); complete && statErr == nil && isDisk(info) {
		err = errors.Join(err, o.file.Sync())
	}
	if o.file == os.Stdout {
		return err
	}
	return errors.Join(err, closeFile(o.file))
}

// closeStdout adds to a command's result a failed write that is reported only
// at close, as on a network mount.
func closeStdout(result error) error {
	err := closeFile(os.Stdout)
	if err == nil {
		return result
	}
	PrintError(os.Stderr, result)
	return fileError("write", "standard output", err)
}
