package cmdio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync/atomic"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/unimod-go/unimod/internal/textfile"
)

// Files is the set of files that one command uses. It remembers every file
// that was read, so that the output cannot be one of them: open the inputs and
// read the keys first, then call [Files.Create]. The zero value writes to
// standard output.
type Files struct {
	Out   string // the -o flag: a path, or "" or "-" for standard output
	Force bool   // the --force flag

	read      []source
	stdinUsed bool
}

// source is a file that the command reads.
type source struct {
	name string
	info fs.FileInfo
}

// AddFlags gives cmd the -o and --force flags.
func (f *Files) AddFlags(cmd *cobra.Command) {
	f.AddOutputFlag(cmd)
	cmd.Flags().BoolVarP(&f.Force, "force", "f", false, "replace OUT if it exists")
}

// AddOutputFlag gives cmd the -o flag alone, for a [Secret] output.
func (f *Files) AddOutputFlag(cmd *cobra.Command) {
	cmd.Flags().VarP((*PathFlag)(&f.Out), "output", "o", "write to `OUT`, not to standard output")
}

// A PathFlag is a flag that names one file. It refuses an empty name, as from an
// unset shell variable, and a second name, which would silently replace the first.
type PathFlag string

func (p *PathFlag) String() string { return string(*p) }

// Type names the flag's kind for package pflag.
func (*PathFlag) Type() string { return "string" }

// Set takes the name.
func (p *PathFlag) Set(name string) error {
	switch {
	case name == "":
		return errors.New("the name is empty")
	case *p != "":
		return errors.New("it can be given only once")
	}
	*p = PathFlag(name)
	return nil
}

// An Input is a file, device or pipe that is being read.
type Input struct {
	Name string // for messages: the quoted path, or "standard input"
	Size int64  // bytes to read, or -1 if that is not known

	path string // "" for standard input
	file *os.File
	info fs.FileInfo
	pos  atomic.Int64

	head     [headSize]byte
	headSize atomic.Int64
}

const headSize = 4096

// OpenArg opens the optional IN argument of a command.
func (f *Files) OpenArg(args []string) (*Input, error) {
	if len(args) == 0 {
		return f.Open("-")
	}
	return f.Open(args[0])
}

// Open opens the file at path, or standard input if path is "-".
func (f *Files) Open(path string) (*Input, error) {
	in := &Input{Name: "standard input", Size: -1, file: os.Stdin}
	var err error
	if path == "-" || path == "/dev/stdin" || path == "/dev/fd/0" {
		if f.stdinUsed {
			return nil, errReadTwice(in.Name)
		}
		f.stdinUsed = true
	}
	if path != "-" {
		in.Name, in.path = Quote(path), path
		if in.file, err = os.Open(path); err != nil {
			return nil, fileError("open", in.Name, err)
		}
	}
	if in.info, err = in.file.Stat(); err != nil {
		in.Close()
		return nil, fileError("open", in.Name, err)
	}
	if in.info.IsDir() {
		in.Close()
		return nil, WithHint(fmt.Errorf("%s is a directory", in.Name),
			"unimod works on single files; pack a folder with tar: tar -c FOLDER | unimod encrypt ...")
	}
	if slices.ContainsFunc(f.read, func(s source) bool { return samePipe(s.info, in.info) }) {
		in.Close()
		return nil, errReadTwice(in.Name)
	}
	if in.info.Mode().IsRegular() {
		in.Size = in.info.Size()
	}
	widenPipe(in.file, in.info)
	f.read = append(f.read, source{in.Name, in.info})
	return in, nil
}

// errReadTwice refuses a stream's second reader. One of the two would find it
// empty, and an empty input is valid data.
func errReadTwice(name string) error {
	return WithHint(Usagef("%s is used for two purposes", name), "give the data or the key as a file")
}

// ReadFile returns the undecoded bytes of a small file, such as a key, that may
// hold at most limit bytes. The path "-" is standard input.
func (f *Files) ReadFile(path string, limit int64) ([]byte, error) {
	in, err := f.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	data, err := textfile.ReadBytes(in, limit)
	if errors.Is(err, textfile.ErrTooLarge) {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	return data, err
}

func (in *Input) Read(p []byte) (int, error) {
	n, err := in.file.Read(p)
	if start := in.pos.Add(int64(n)) - int64(n); start < headSize && start == in.headSize.Load() {
		in.headSize.Add(int64(copy(in.head[start:], p[:n])))
	}
	switch {
	case err == nil:
	case !errors.Is(err, io.EOF):
		err = fileError("read", in.Name, err)
	case !in.info.Mode().IsRegular() && signalled():
		err = errInterrupted
	}
	return n, err
}

// Head returns the start of what has been read, to tell what kind of file it was.
func (in *Input) Head() []byte { return in.head[:in.headSize.Load()] }

// Seek fails unless the input is a regular file or a disk. Other devices, such
// as tapes and terminals, may accept a seek and ignore it.
func (in *Input) Seek(offset int64, whence int) (int64, error) {
	if !in.info.Mode().IsRegular() && !isDisk(in.info) {
		return 0, fmt.Errorf("cannot seek in %s: %w", in.Name, errors.ErrUnsupported)
	}
	pos, err := in.file.Seek(offset, whence)
	if err == nil {
		in.pos.Store(pos)
	}
	return pos, err
}

// Close closes the file, unless it is standard input. Nothing was written, so
// nothing can go wrong that matters.
func (in *Input) Close() {
	if in.path != "" {
		_ = in.file.Close()
	}
}

// Unchanged returns an error if a regular file was written to after it was
// opened: what was read may then be a mix of old and new bytes.
func (in *Input) Unchanged() error {
	if !in.info.Mode().IsRegular() {
		return nil
	}
	now, err := in.file.Stat()
	if err != nil {
		return fileError("read", in.Name, err)
	}
	if !sameContent(in.info, now) {
		return fmt.Errorf("%s changed while it was being read", in.Name)
	}
	return nil
}

func sameContent(before, now fs.FileInfo) bool {
	return os.SameFile(before, now) && before.Size() == now.Size() && before.ModTime().Equal(now.ModTime())
}

func isDisk(info fs.FileInfo) bool { return info.Mode().Type() == fs.ModeDevice }

// IsTerminal reports whether f is a terminal.
func IsTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// fileError words an error of package os with the name that the user knows,
// which may not be the name of the file that failed.
func fileError(verb, name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, name, err)
}
