package files

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// A choice is the --id flag of a command.
type choice struct {
	id      string
	command string // for hints
}

func (c *choice) addFlag(cmd *cobra.Command) {
	c.command = cmd.Name()
	cmd.Flags().Var(parsedFlag{"string", func(s string) error {
		id, err := strconv.ParseUint(s, 16, 64)
		if err != nil {
			return errors.New(`want the 16 hexadecimal digits that "unimod scan" lists`)
		}
		c.id = fmt.Sprintf("%016x", id)
		return nil
	}}, "id", "of several containers in the input, take the one with this `ID`")
}

// A source is the copies and parts from which a command reads one container.
type source struct {
	cmdio.Inputs
	choice
}

func (c choice) open(files *cmdio.Files, paths []string) (source, error) {
	inputs, err := files.OpenAll(paths)
	if len(paths) == 2 && files.Out == "" && c.command != "verify" && c.command != "inspect" && errors.Is(err, fs.ErrNotExist) {
		err = cmdio.WithHint(err, "each file that is named is an input; an output is named with -o")
	}
	return source{inputs, c}, err
}

// withOutput opens the inputs and OUT for a command that reads no other file. run
// must finish the output.
func (c choice) withOutput(files *cmdio.Files, paths []string, create func() (*cmdio.Output, error), run func(source, *cmdio.Output) error) error {
	src, err := c.open(files, paths)
	if err != nil {
		return err
	}
	defer src.Close()
	out, err := create()
	if err != nil {
		return err
	}
	return run(src, out)
}

// set gives the inputs no names, since their errors bear them already.
func (s source) set() container.Set {
	set := container.Set{ID: s.id}
	for _, in := range s.Inputs {
		set.Inputs = append(set.Inputs, container.Input{Reader: in})
	}
	return set
}

func (s source) verify(ctx context.Context) (container.Report, error) {
	defer s.Progress("verifying", nil)()
	report, err := s.set().Verify(ctx)
	if err != nil {
		return report, s.explain(err)
	}
	for i := range report.Inputs {
		report.Inputs[i].Name = s.Inputs[i].Path()
	}
	return report, s.Unchanged()
}

// describe returns what the headers in some files say. Of intact ones it reads little.
func (c choice) describe(ctx context.Context, paths []string) (container.Report, error) {
	src, err := c.open(new(cmdio.Files), paths)
	if err != nil {
		return container.Report{}, err
	}
	defer src.Close()
	defer src.Progress("reading", nil)()
	r, err := src.set().NewReaderAt(ctx)
	if err != nil {
		return container.Report{}, err
	}
	return r.Report(), r.Close()
}
