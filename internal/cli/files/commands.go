// Package files holds the commands that keep files: encrypt, decrypt, verify,
// repair and their like.
package files

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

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
