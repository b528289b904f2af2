package files

import (
	"bytes"
	"context"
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
		Use:   "verify [--json] [--together] [--id ID] FILE|DIR...",
		Short: "Check files for damage; needs no key",
		Long: `Read each FILE to its end, and report what is damaged, how much the file can
bear, and how much of that margin is used. It needs no key and changes nothing.
It finds accidents, not forgery: only decrypt authenticates the content.

A folder is searched at every depth for files named *.um. The intact ones get
one line each, and a summary comes last. With --together the files are copies and
parts of one container, and are judged as one.

Exit status: 0 all intact; 3 damaged, and fully repairable; 1 a file is
unreadable or not ours; 4 damaged beyond repair. The last that applies wins.`,
		Example: `  unimod verify photos.tar.um
  unimod verify backups
  unimod verify --together video.um.*
  unimod verify --json backups/*.um | jq -r 'select(.status != "intact") | .file'`,
		Args: needFiles,
		RunE: func(cmd *cobra.Command, paths []string) error { return v.run(cmd.Context(), paths) },
	}
	cmd.Flags().BoolVar(&v.asJSON, "json", false, "print one JSON object a line for each file")
	cmd.Flags().BoolVar(&v.together, "together", false, "judge the files as copies and parts of one container")
	v.addFlag(cmd)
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

func newVerdict(path string, r container.Report) verdictJSON {
	// Programs get [] and not null.
	r.Damaged, r.Lost = append([]container.Range{}, r.Damaged...), append([]container.Range{}, r.Lost...)
	return verdictJSON{File: path, Status: r.Status().String(), Report: &r}
}

type verifier struct {
	choice
	files    cmdio.Files
	asJSON   bool
	together bool

	sawOld bool                     // a file has format version 1
	counts [cmdio.Damaged + 1]int64 // of the files with each exit status
	worst  cmdio.Code
}

func (v *verifier) run(ctx context.Context, args []string) error {
	var search folderSearch
	var all []string
	for file := range search.expand(args) {
		if v.together && file.err == nil {
			all = append(all, file.path)
		} else if err := v.check(ctx, file, file.path); err != nil {
			return err
		}
	}
	if len(all) > 0 {
		if err := v.check(ctx, foundFile{path: all[0]}, all...); err != nil {
			return err
		}
	}
	if v.sawOld {
		cmdio.Hintf("%s", upgradeHint)
	}
	if v.counts[cmdio.Repairable] > 0 && !v.asJSON {
		cmdio.Hintf(`"unimod repair FILE" restores a repairable file; it needs no key`)
	}
	switch {
	case search.folders == 0 || v.together:
	case v.asJSON:
		cmdio.Notef("%s", v.summary(search.skipped))
	default:
		if err := printText(&v.files, []byte(v.summary(search.skipped)+"\n")); err != nil {
			return err
		}
	}
	return cmdio.Exit(v.worst)
}

// check verifies one container, and prints its verdict under the name of file. It fails
// only if the command cannot go on.
func (v *verifier) check(ctx context.Context, file foundFile, paths ...string) error {
	v.files.Next()
	src, report, err := v.read(ctx, file, paths)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	code := cmdio.ExitCode(err)
	line := verdictJSON{File: file.path, Status: "error"}
	if err != nil {
		cmdio.PrintError(os.Stderr, err)
		line.Error = err.Error()
	} else {
		code, line = statusCode(report.Status()), newVerdict(file.path, report)
		v.sawOld = v.sawOld || report.Version == 1 && code != cmdio.Damaged
		defer v.advise(src, report)
	}
	v.counts[code]++
	v.worst = worse(v.worst, code)

	var text bytes.Buffer
	switch {
	case v.asJSON:
		if err := cmdio.AppendJSON(&text, line); err != nil {
			return err
		}
	case code == cmdio.OK && file.inFolder:
		fmt.Fprintf(&text, "%s: intact\n", src.Name())
	case err == nil:
		src.printReport(&text, report, cmdio.IsTerminal(os.Stdout))
	}
	return printText(&v.files, text.Bytes())
}

// advise adds to a verdict what belongs on standard error.
func (v *verifier) advise(src source, r container.Report) {
	src.mention(r)
	if r.Status() == container.Unrecoverable && !v.asJSON {
		for _, remedy := range src.remedies(r) {
			cmdio.Hintf("%s", remedy)
		}
	}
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

func (v *verifier) read(ctx context.Context, file foundFile, paths []string) (src source, report container.Report, err error) {
	if file.err != nil {
		return src, report, file.err
	}
	if src, err = v.open(&v.files, paths); err != nil {
		return src, report, err
	}
	defer src.Close()
	report, err = src.verify(ctx)
	return src, report, err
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
