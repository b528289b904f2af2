// Package files holds the commands that keep files: encrypt, decrypt, verify,
// repair and their like.
package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// Commands lists the commands for files, in the order of the help.
func Commands() []*cobra.Command {
	commands := []*cobra.Command{
		keygenCommand(), encryptCommand(), decryptCommand(), verifyCommand(), repairCommand(),
		wrapCommand(), unwrapCommand(), damageCommand(), demoCommand(),
	}
	for _, cmd := range commands {
		cmd.DisableFlagsInUseLine = true
		cmd.PreRun = func(*cobra.Command, []string) { limitMemory() }
	}
	return commands
}

// limitMemory makes the garbage collector run early. The segment buffers are
// most of the heap, and it would otherwise let garbage grow as large as they are.
func limitMemory() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(288 << 20)
	}
}

// oneInput accepts the optional IN argument.
func oneInput(_ *cobra.Command, args []string) error {
	if len(args) > 1 {
		return cmdio.WithHint(fmt.Errorf("got %d input files, and can take only one", len(args)), "run it once for each file; an output is named with -o")
	}
	return nil
}

// parsedFlag is a flag that is checked as it is read.
type parsedFlag struct {
	kind string
	set  func(string) error
}

func (f parsedFlag) String() string     { return "" }
func (f parsedFlag) Type() string       { return f.kind }
func (f parsedFlag) Set(s string) error { return f.set(strings.TrimSpace(s)) }

// addContainerFlags gives cmd the flags that shape a new container.
func addContainerFlags(cmd *cobra.Command, opts *container.Options) {
	cmd.Flags().Var(parsedFlag{"string", func(s string) error { return opts.Profile.UnmarshalText([]byte(s)) }},
		"profile", "`NAME` is standard (2.4 times the size; the default)\nor compact (1.2 times; weak against flipped bits)")
	cmd.Flags().Var(parsedFlag{"int", func(s string) (err error) {
		// Options takes zero for the default, but whoever types it means none.
		if opts.Parity, err = strconv.Atoi(strings.TrimSuffix(s, "%")); err != nil || opts.Parity < 1 {
			return errors.New("want a whole percentage from 1 to 100")
		}
		return opts.Validate()
	}}, "parity", "add `PERCENT` of parity, 1 to 100 (default 14)")
	cmd.Flags().Var(parsedFlag{"size", func(s string) error {
		size, err := cmdio.ParseSize(s)
		if err != nil {
			return err
		}
		if size == 0 || size > 1<<30 {
			return errors.New("want a size from 64K to 64M")
		}
		opts.SegmentSize = int(size)
		return opts.Validate()
	}}, "segment", "code `SIZE` at a time, 64K to 64M (default 32M)")
	_ = cmd.RegisterFlagCompletionFunc("profile", // fails only if there is no such flag
		cobra.FixedCompletions([]string{"standard", "compact"}, cobra.ShellCompDirectiveNoFileComp))
}

// A storeWriter is a container.Writer or a seal.Writer.
type storeWriter interface {
	io.ReaderFrom
	io.Closer
}

// store copies in to out through the writer that open returns.
func store(ctx context.Context, label string, in *cmdio.Input, out *cmdio.Output, open func(context.Context) (storeWriter, error)) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	w, err := open(ctx)
	if err != nil {
		return out.Finish(err)
	}
	defer in.Progress(label, out)()
	if _, err = w.ReadFrom(in); err == nil {
		err = cmdio.WithHint(in.Unchanged(), "try again when nothing writes to it; to take it as it comes, pipe it in with cat")
	}
	if err != nil {
		abandon()
		_ = w.Close() // it can only repeat err, or report the cancellation
		return out.Finish(err)
	}
	return out.Finish(w.Close())
}

// withStreams opens IN and OUT for a command that reads no other file. run must
// finish the output.
func withStreams(files *cmdio.Files, args []string, kind cmdio.Kind, run func(*cmdio.Input, *cmdio.Output) error) error {
	in, err := files.OpenArg(args)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := files.Create(kind)
	if err != nil {
		return err
	}
	return run(in, out)
}
