package files

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

func verifyCommand() *cobra.Command {
	var v verifier
	cmd := &cobra.Command{
		Use:   "verify [--json] FILE|DIR...",
		Short: "Check files for damage; needs no key",
		Long: `Read each FILE to its end, and report what is damaged, how much the file can
bear, and how much of that margin is used. It needs no key and changes nothing.
It finds accidents, not forgery: only decrypt authenticates the content.

A folder is searched at every depth for files named *.um. The intact ones get
one line each, and a summary comes last.

Exit status: 0 all intact; 3 damaged, and fully repairable; 1 a file is
unreadable or not ours; 4 damaged beyond repair. The last that applies wins.`,
		Example: `  unimod verify photos.tar.um
  unimod verify backups
  unimod verify --json backups/*.um | jq -r 'select(.status != "intact") | .file'`,
		Args: needFiles,
		RunE: func(cmd *cobra.Command, paths []string) error { return v.run(cmd.Context(), paths) },
	}
	cmd.Flags().BoolVar(&v.asJSON, "json", false, "print one JSON object a line for each file")
	return cmd
}

// needFiles requires a FILE argument.
func needFiles(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return cmdio.Usagef(`%s needs a FILE, or "-" for standard input`, cmd.Name())
	}
	return nil
}

// verdictJSON is a line of "verify --json". Its fields are a contract.
type verdictJSON struct {
	File   string `json:"file"`
	Status string `json:"status"`
	Error  string `json:"error,omitempty"`
	*container.Report
}

type verifier struct {
	files  cmdio.Files
	asJSON bool
	counts [cmdio.Damaged + 1]int64 // of the files with each exit status
	worst  cmdio.Code
}

func (v *verifier) run(ctx context.Context, args []string) error {
	var search folderSearch
	for file := range search.expand(args) {
		if err := v.check(ctx, file); err != nil {
			return err
		}
	}
	if v.counts[cmdio.Repairable] > 0 && !v.asJSON {
		cmdio.Hintf(`"unimod repair FILE" restores a repairable file; it needs no key`)
	}
	switch {
	case search.folders == 0:
	case v.asJSON:
		cmdio.Notef("%s", v.summary(search.skipped))
	default:
		if err := printText(&v.files, []byte(v.summary(search.skipped)+"\n")); err != nil {
			return err
		}
	}
	return cmdio.Exit(v.worst)
}

// check verifies one file, and prints its verdict. It fails only if the command cannot go on.
func (v *verifier) check(ctx context.Context, file foundFile) error {
	v.files.Next()
	name, report, err := verifyFile(ctx, &v.files, file)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	code := cmdio.ExitCode(err)
	line := verdictJSON{File: file.path, Status: "error"}
	if err != nil {
		cmdio.PrintError(os.Stderr, err)
		line.Error = err.Error()
	} else {
		code = statusCode(report.Status())
		// Programs get [] and not null.
		report.Damaged, report.Lost = append([]container.Range{}, report.Damaged...), append([]container.Range{}, report.Lost...)
		line.Status, line.Report = report.Status().String(), &report
	}
	v.counts[code]++
	v.worst = worse(v.worst, code)

	var text bytes.Buffer
	switch {
	case v.asJSON:
		if err := json.NewEncoder(&text).Encode(line); err != nil {
			return err
		}
	case code == cmdio.OK && file.inFolder:
		fmt.Fprintf(&text, "%s: intact\n", name)
	case err == nil:
		printReport(&text, name, report, cmdio.IsTerminal(os.Stdout))
	}
	return printText(&v.files, text.Bytes())
}

func (v *verifier) summary(skipped int64) string {
	intact, repairable, lost := v.counts[cmdio.OK], v.counts[cmdio.Repairable], v.counts[cmdio.Damaged]
	text := fmt.Sprintf("%s: %s intact, %s repairable, %s beyond repair", cmdio.Count(intact+repairable+lost, "file"),
		cmdio.Number(intact), cmdio.Number(repairable), cmdio.Number(lost))
	if failed := v.counts[cmdio.Failure] + v.counts[cmdio.Usage]; failed > 0 {
		text += "; " + cmdio.Count(failed, "error")
	}
	if skipped > 0 {
		text += "; " + cmdio.Count(skipped, "other file") + " skipped"
	}
	return text
}

func printText(files *cmdio.Files, text []byte) error {
	out, err := files.Create(cmdio.Text)
	if err != nil {
		return err
	}
	_, err = out.Write(text)
	return out.Finish(err)
}

func verifyFile(ctx context.Context, files *cmdio.Files, file foundFile) (name string, report container.Report, err error) {
	if file.err != nil {
		return "", report, file.err
	}
	in, err := files.Open(file.path)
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
