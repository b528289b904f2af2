package files

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

type repairer struct {
	choice
	files cmdio.Files
	split splitter
	worst cmdio.Code
}

func repairCommand() *cobra.Command {
	var r repairer
	cmd := &cobra.Command{
		Use:   "repair FILE... | [--id ID] [--split SIZE] -o OUT FILE...",
		Short: "Restore a damaged file byte for byte; needs no key",
		Long: `Restore each FILE to the bytes that were first written, parity and headers too.
It needs no key. Copies and parts of one container help each other, so name all
that you have.

Only the damaged pages are rewritten, which needs no room and is safe to
interrupt. If pages have moved, a repaired copy replaces FILE in one step. Either
way it keeps its mode, owner, modification time and extended attributes. A file
that is intact, or beyond repair (exit status 4), is left untouched, and a
failure does not stop the rest.

With -o the files are only read, and give one whole container. Use that, to
another disk, if the disk is failing.`,
		Example: `  unimod repair photos.tar.um
  unimod repair backups/*.um /media/usb/*.um
  unimod repair -o photos.tar.um /media/old-disk/photos.tar.um
  unimod repair -o whole.um photos.tar.um.0*`,
		Args: needFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			if r.files.Out == "" && r.split.size == 0 && !slices.Contains(args, "-") {
				return r.inPlace(cmd.Context(), args)
			}
			return r.toOutput(cmd.Context(), args)
		},
	}
	r.addFlag(cmd)
	r.split.addFlag(cmd)
	r.files.AddFlags(cmd)
	cmd.Flags().Lookup("output").Usage = "write to `OUT`, and leave each FILE as it is"
	return cmd
}

func (r *repairer) toOutput(ctx context.Context, paths []string) error {
	if r.files.Out == "" && r.split.size == 0 && len(paths) > 1 {
		return cmdio.WithHint(cmdio.Usagef("standard input cannot be repaired in place"), "name an output with -o")
	}
	create := func() (*cmdio.Output, error) { return r.split.create(&r.files) }
	return r.withOutput(&r.files, paths, create, func(src source, out *cmdio.Output) error {
		report, err := src.repairTo(ctx, out)
		if err != nil {
			return err
		}
		src.tell(report)
		switch damage := src.describeDamage(report); {
		case report.Status() == container.Intact && len(paths) == 1 && src.id == "":
			cmdio.Notef("%s is intact", src.Name())
		case report.DamagedPages == 0 && len(report.Damaged) == 0 || damage == "":
			cmdio.Notef("wrote the whole container to %s", out.Name)
		default:
			cmdio.Notef("repaired %s: %s", out.Name, damage)
		}
		r.split.report(ctx, out)
		return nil
	})
}

// repairTo writes the whole container to out, and finishes it.
func (s source) repairTo(ctx context.Context, out *cmdio.Output) (container.Report, error) {
	stop := s.Progress("repairing", out)
	report, err := s.set().Repair(ctx, out)
	stop()
	if err != nil {
		err = s.explainUnrepaired(err)
	}
	return report, out.Finish(err)
}

func (s source) explainUnrepaired(err error) error {
	return s.explainDamage(err, `"unimod decrypt --salvage" or "unimod unwrap --salvage" writes the parts that survive`)
}

func (r *repairer) inPlace(ctx context.Context, paths []string) error {
	for _, group := range r.group(ctx, paths) {
		r.files.Next()
		src, err := r.open(&r.files, group)
		faults := []error{err}
		if err == nil {
			faults = mend(ctx, src, r.files.Force)
			src.Close()
		}
		if ctx.Err() != nil {
			break
		}
		r.fail(faults...)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return cmdio.Exit(r.worst)
}

func (r *repairer) fail(faults ...error) {
	for _, err := range faults {
		cmdio.PrintError(os.Stderr, err)
		r.worst = worse(r.worst, cmdio.ExitCode(err))
	}
}

// group sorts the files by container, in the order in which they were named. A part
// that shows no page, as a short last one may not, goes with those of its name. Any other
// file whose container is not plain stays by itself, and its repair will say why.
func (r *repairer) group(ctx context.Context, paths []string) (groups [][]string) {
	var files []string
	seen, blank := map[string]bool{}, map[string]bool{}
	idOfFile, idOfStem := map[string]string{}, map[string]string{}
	for _, path := range paths {
		// This comes first because opening a FIFO waits for its writer.
		if info, err := os.Stat(path); err == nil && !cmdio.CanPatch(info) && !info.IsDir() {
			r.fail(cmdio.WithHint(cmdio.Usagef("%s is not a regular file or a disk, so it cannot be repaired in place", cmdio.Quote(path)), "name an output with -o"))
			continue
		}
		if target, err := filepath.EvalSymlinks(path); err == nil {
			if target, err = filepath.Abs(target); err == nil && seen[target] {
				continue
			}
			seen[target] = true
		}
		if files = append(files, path); len(paths) > 1 && ctx.Err() == nil {
			report, err := r.describe(ctx, []string{path}) // after an error it has no id
			idOfFile[path] = report.ID
			if stem, _, numbered := cmdio.ParsePart(path); numbered {
				idOfStem[stem], blank[path] = cmp.Or(idOfStem[stem], report.ID), errors.Is(err, container.ErrNotContainer)
			}
		}
	}
	byID := map[string]int{}
	for _, path := range files {
		id := idOfFile[path]
		if stem, _, _ := cmdio.ParsePart(path); blank[path] {
			id = idOfStem[stem]
		}
		if i, ok := byID[id]; ok && id != "" {
			groups[i] = append(groups[i], path)
		} else {
			byID[id], groups = len(groups), append(groups, []string{path})
		}
	}
	return groups
}
