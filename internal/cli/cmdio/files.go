package cmdio

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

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
	noForce   bool // the command has -o and no --force
}

// source is a file that the command reads.
type source struct {
	name string // for messages
	path string
	info fs.FileInfo
}

// AddFlags gives cmd the -o and --force flags.
func (f *Files) AddFlags(cmd *cobra.Command) {
	f.AddOutputFlag(cmd)
	f.noForce = false
	cmd.Flags().BoolVarP(&f.Force, "force", "f", false, "replace OUT if it exists")
}

// AddOutputFlag gives cmd the -o flag alone, for an output that never replaces a file.
func (f *Files) AddOutputFlag(cmd *cobra.Command) {
	f.noForce = true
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

// OpenArg opens the optional IN argument of a command.
func (f *Files) OpenArg(args []string) (*Input, error) {
	if len(args) == 0 {
		return f.Open("-")
	}
	return f.Open(args[0])
}

// Open opens the file at path, or standard input if path is "-".
func (f *Files) Open(path string) (*Input, error) {
	in := &Input{Name: "standard input", Size: -1}
	file := os.Stdin
	var err error
	if path == "-" || path == "/dev/stdin" || path == "/dev/fd/0" {
		if f.stdinUsed {
			return nil, errReadTwice(in.Name)
		}
		f.stdinUsed = true
	}
	if path != "-" {
		in.Name, in.path = Quote(path), path
		if file, err = os.Open(path); err != nil {
			return nil, fileError("open", in.Name, err)
		}
	}
	in.file = file
	if in.info, err = file.Stat(); err != nil {
		in.Close()
		return nil, fileError("open", in.Name, err)
	}
	if in.info.IsDir() {
		in.Close()
		return nil, WithHint(fmt.Errorf("%s is a directory", in.Name),
			"unimod works on single files; pack a folder with tar: tar -c FOLDER | unimod encrypt ...")
	}
	if !in.IsRegular() && slices.ContainsFunc(f.read, func(s source) bool { return samePipe(s.info, in.info) }) {
		in.Close()
		return nil, errReadTwice(in.Name)
	}
	in.prepare(file)
	f.read = append(f.read, source{in.Name, cmp.Or(in.path, "/dev/stdin"), in.info})
	return in, nil
}

// Next is for a command that treats many files, each by itself. It forgets the
// regular files read so far, so that each file takes the same time.
func (f *Files) Next() {
	f.read = slices.DeleteFunc(f.read, func(s source) bool { return s.info.Mode().IsRegular() })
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
