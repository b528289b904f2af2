package files

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

func verifyCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "verify [--json] FILE...",
		Short: "Check files for damage; needs no key",
		Long: `Read each FILE to its end, and report what is damaged, how much the file can
bear, and how much of that margin is used. It needs no key and changes nothing.
It finds accidents, not forgery: only decrypt authenticates the content.

Exit status: 0 all intact; 3 damaged, and fully repairable; 1 a file is
unreadable or not ours; 4 damaged beyond repair. The last that applies wins.`,
		Example: `  unimod verify photos.tar.um
  unimod verify --json backups/*.um | jq -r 'select(.status != "intact") | .file'`,
		Args: needFiles(cobra.ArbitraryArgs),
		RunE: func(cmd *cobra.Command, paths []string) error { return verify(cmd.Context(), paths, asJSON) },
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object a line for each file")
	return cmd
}

// needFiles requires a FILE argument, and then applies more.
func needFiles(more cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmdio.Usagef(`%s needs a FILE, or "-" for standard input`, cmd.Name())
		}
		return more(cmd, args)
	}
}

// verdictJSON is a line of "verify --json". Its fields are a contract.
type verdictJSON struct {
	File   string `json:"file"`
	Status string `json:"status"`
	Error  string `json:"error,omitempty"`
	*container.Report
}

func verify(ctx context.Context, paths []string, asJSON bool) error {
	var files cmdio.Files
	worst, repairable := cmdio.OK, false
	for _, path := range paths {
		name, report, err := verifyFile(ctx, &files, path)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		code := cmdio.ExitCode(err)
		var text bytes.Buffer
		line := verdictJSON{File: path, Status: "error"}
		if err != nil {
			cmdio.PrintError(os.Stderr, err)
			line.Error = err.Error()
		} else {
			code = statusCode(report.Status())
			// Programs get [] and not null.
			report.Damaged, report.Lost = append([]container.Range{}, report.Damaged...), append([]container.Range{}, report.Lost...)
			line.Status, line.Report = report.Status().String(), &report
		}
		if asJSON {
			if err := json.NewEncoder(&text).Encode(line); err != nil {
				return err
			}
		} else if err == nil {
			printReport(&text, name, report, cmdio.IsTerminal(os.Stdout))
		}
		if err := printText(&files, text.Bytes()); err != nil {
			return err
		}
		worst, repairable = worse(worst, code), repairable || code == cmdio.Repairable
	}
	if repairable && !asJSON {
		cmdio.Hintf(`"unimod repair FILE" restores a repairable file; it needs no key`)
	}
	return cmdio.Exit(worst)
}

func printText(files *cmdio.Files, text []byte) error {
	out, err := files.Create(cmdio.Text)
	if err != nil {
		return err
	}
	_, err = out.Write(text)
	return out.Finish(err)
}

func verifyFile(ctx context.Context, files *cmdio.Files, path string) (name string, report container.Report, err error) {
	in, err := files.Open(path)
	if err != nil {
		return "", report, err
	}
	defer in.Close()
	report, err = verifyInput(ctx, in)
	return in.Name, report, err
}

func verifyInput(ctx context.Context, in *cmdio.Input) (container.Report, error) {
	defer in.Progress("verifying", nil)()
	report, err := container.Verify(ctx, in)
	if err != nil {
		return report, explainInput(in, err)
	}
	return report, in.Unchanged()
}

func statusCode(status container.Status) cmdio.Code {
	switch status {
	case container.Intact:
		return cmdio.OK
	case container.Repairable:
		return cmdio.Repairable
	}
	return cmdio.Damaged
}

// worse returns the status that needs more attention. A file that could not be
// checked outranks a repairable one, so that 3 means that all can be repaired.
func worse(a, b cmdio.Code) cmdio.Code {
	order := []cmdio.Code{cmdio.OK, cmdio.Repairable, cmdio.Failure, cmdio.Usage, cmdio.Damaged}
	return order[max(slices.Index(order, a), slices.Index(order, b))]
}
