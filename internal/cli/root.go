// Package cli is the unimod command: the root, which gathers the others.
package cli

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/cli/cipher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/cli/files"
	"github.com/unimod-go/unimod/internal/study/lab"
)

// version is set by release builds, with
//
//	-ldflags "-X github.com/unimod-go/unimod/internal/cli.version=v1.2.3"
var version string

// Version returns the version that the linker set, or else the one that the go
// command recorded.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// The sections of the root command's help.
const (
	groupFiles = "files"
	groupStudy = "study"
)

// New returns the root command with all its subcommands.
func New() *cobra.Command {
	root := &cobra.Command{
		Use:   "unimod",
		Short: "Encrypt files so that they survive damage",
		Long: `unimod encrypts files so that they survive flipped bits, lost sectors, cut ends
and a hole of up to 30% of the file. The secrecy comes from age; the error
correction comes from the unimodular code of Koshkin and Styers, under an
erasure code. Their cipher itself is here for study only: it is linear, and
can be broken.

As in age, "unimod -e" stands for encrypt and "unimod -d" for decrypt.

Exit status: 0 done, and the output is exact; 1 I/O error, wrong key or not our
format; 2 wrong usage; 3 damaged but repairable (verify only); 4 damaged beyond
repair, or ambiguous.`,
		Example: `  unimod demo
  unimod keygen -o key.txt
  unimod encrypt -i key.txt -o photos.tar.um photos.tar
  unimod verify photos.tar.um
  unimod decrypt -i key.txt -o restored.tar photos.tar.um`,
		SilenceErrors:     true,
		SilenceUsage:      true,
		DisableAutoGenTag: true,
	}
	// Cobra's own flag needs a template to print this form. A template may call any
	// method by name, so the linker could then drop none: set no template anywhere.
	root.Flags().BoolP("version", "v", false, "version for unimod")
	root.AddGroup(
		&cobra.Group{ID: groupFiles, Title: "Keeping files:"},
		&cobra.Group{ID: groupStudy, Title: "Studying the code:"},
	)
	add := func(group string, cmd *cobra.Command) {
		cmd.GroupID = group
		root.AddCommand(cmd)
	}
	for _, cmd := range files.Commands() {
		add(groupFiles, cmd)
	}

	// Commands of other packages: add(groupStudy, pkg.New()).
	add(groupStudy, cipher.New())
	add(groupStudy, lab.Command())

	addCompletion(root)
	return root
}

// addCompletion adds cobra's completion commands, with examples.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		if cmd.Name() != "completion" {
			continue
		}
		cmd.Example = "  source <(unimod completion bash)"
		for _, shell := range cmd.Commands() {
			shell.Example = "  unimod completion " + shell.Name() + " > unimod." + strings.Replace(shell.Name(), "powershell", "ps1", 1)
		}
	}
}

// Main runs the command line of the process, and exits.
func Main() {
	cobra.EnableCommandSorting = false // help lists commands in the order of their use
	cmdio.Main(func(ctx context.Context) error { return execute(ctx, os.Args[1:]) })
}

// execute runs one command. Whatever cobra refuses before the command starts
// (flags, arguments, the command's name) is wrong usage.
func execute(ctx context.Context, args []string) error {
	root := New()
	root.SetArgs(files.FromAgeSpelling(args))
	root.SetFlagErrorFunc(files.ExplainAgeFlag)
	root.Args, root.RunE = cobra.ArbitraryArgs, runRoot
	started := false
	var prepare func(*cobra.Command)
	prepare = func(cmd *cobra.Command) {
		if !cmd.Runnable() {
			cmd.Args, cmd.RunE = cobra.ArbitraryArgs, needSubcommand
		}
		if run := cmd.RunE; run != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				return run(cmd, args)
			}
		}
		for _, sub := range cmd.Commands() {
			prepare(sub)
		}
	}
	prepare(root)
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		help.Args = func(_ *cobra.Command, args []string) error {
			if cmd, rest, _ := root.Find(args); len(rest) > 0 {
				return needSubcommand(cmd, rest)
			}
			return nil
		}
	}

	cmd, err := root.ExecuteContextC(ctx)
	if !started {
		err = cmdio.WithCode(cmdio.Usage, err)
	}
	if cmdio.ExitCode(err) == cmdio.Usage && err.Error() != "" && len(cmdio.Hints(err)) == 0 {
		err = cmdio.WithHint(err, `see "`+cmd.CommandPath()+` --help"`)
	}
	return err
}

// runRoot answers --version.
func runRoot(root *cobra.Command, args []string) error {
	if wanted, _ := root.Flags().GetBool("version"); !wanted {
		return needSubcommand(root, args)
	}
	_, err := fmt.Fprintln(root.OutOrStdout(), "unimod", Version())
	return err
}

// needSubcommand runs in place of a command that only groups others.
func needSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		cmd.SetOut(cmd.ErrOrStderr())
		cmd.HelpFunc()(cmd, nil)
		return cmdio.Exit(cmdio.Usage)
	}
	err := cmdio.Usagef("unknown command %q for %q", args[0], cmd.CommandPath())
	cmd.SuggestionsMinimumDistance = 2
	if names := cmd.SuggestionsFor(args[0]); len(names) > 0 {
		return cmdio.WithHint(err, "did you mean "+strings.Join(names, " or ")+"?")
	}
	return err
}
