// Package files holds the commands that keep files: encrypt, decrypt, verify,
// repair and their like.
package files

import (
	"errors"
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
		keygenCommand(), encryptCommand(), decryptCommand(), inspectCommand(), verifyCommand(), repairCommand(),
		scanCommand(), wrapCommand(), unwrapCommand(), upgradeCommand(), damageCommand(), demoCommand(),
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

var errOnlyOnce = errors.New("it can be given only once")

// parsedFlag is a flag that is checked as it is read.
type parsedFlag struct {
	kind string
	set  func(string) error
}

func (f parsedFlag) String() string     { return "" }
func (f parsedFlag) Type() string       { return f.kind }
func (f parsedFlag) Set(s string) error { return f.set(strings.TrimSpace(s)) }
