package files

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

func repairCommand() *cobra.Command {
	var files cmdio.Files
	cmd := &cobra.Command{
		Use:   "repair FILE... | -o OUT FILE",
		Short: "Restore a damaged file byte for byte; needs no key",
		Long: `Restore FILE to the bytes that were first written, parity and headers too. It
needs no key.

Without -o the repaired copy replaces FILE in one step, and keeps its mode, owner,
modification time and extended attributes. That needs room for a second copy. A
file that is intact, or beyond repair (exit status 4), is left untouched.
Several files are repaired one by one, and a failure does not stop the rest.

If the disk is failing, use -o to another disk: FILE is then read only once.`,
		Example: `  unimod repair photos.tar.um
  unimod repair backups/*.um
  unimod repair -o photos.tar.um /media/old-disk/photos.tar.um`,
		Args: needFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			if files.Out == "" && !slices.Contains(args, "-") {
				return repairEach(cmd.Context(), &files, args)
			}
			if len(args) > 1 {
				return cmdio.WithHint(cmdio.Usagef("got %d input files, and there is one output", len(args)),
					`without -o and "-", each file is repaired in place`)
			}
			return withStreams(&files, args, cmdio.Binary, func(in *cmdio.Input, out *cmdio.Output) error {
				return repair(cmd.Context(), in, out)
			})
		},
	}
	files.AddFlags(cmd)
	cmd.Flags().Lookup("output").Usage = "write to `OUT`, and leave FILE as it is"
	return cmd
}

func repair(ctx context.Context, in *cmdio.Input, out *cmdio.Output) error {
	stop := in.Progress("repairing", out)
	report, err := container.Repair(ctx, out, in)
	stop()
	if err != nil {
		return out.Finish(explainUnrepaired(in, err))
	}
	if err := out.Finish(nil); err != nil {
		return err
	}
	if report.Status() == container.Intact {
		cmdio.Notef("%s is intact", in.Name)
	} else {
		cmdio.Notef("repaired %s: %s", out.Name, describeDamage(report))
	}
	return nil
}

func explainUnrepaired(in *cmdio.Input, err error) error {
	return explainDamage(in, err, `"unimod decrypt --salvage" or "unimod unwrap --salvage" writes the parts that survive`)
}

func repairEach(ctx context.Context, files *cmdio.Files, paths []string) error {
	worst := cmdio.OK
	for _, path := range paths {
		files.Next()
		err := repairInPlace(ctx, files, path)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		cmdio.PrintError(os.Stderr, err)
		worst = worse(worst, cmdio.ExitCode(err))
	}
	return cmdio.Exit(worst)
}

// repairInPlace verifies first, so that a file that needs no repair, or cannot
// have one, costs no writes and may sit on a full or read-only disk.
func repairInPlace(ctx context.Context, files *cmdio.Files, path string) error {
	// This comes first because opening a FIFO waits for its writer.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return cmdio.WithHint(cmdio.Usagef("%s is not a regular file, so it cannot be repaired in place", cmdio.Quote(path)), "name an output with -o")
	}
	in, err := files.Open(path)
	if err != nil {
		return err
	}
	defer in.Close()
	report, err := verifyInput(ctx, in)
	switch {
	case err != nil:
		return err
	case report.Status() == container.Intact:
		cmdio.Notef("%s is intact, and is left untouched", in.Name)
		return nil
	case report.Status() != container.Repairable:
		return explainUnrepaired(in, &container.DamageError{Report: report})
	case holdsMore(in.Head(), report) && !files.Force:
		return cmdio.WithHint(cmdio.WithCode(cmdio.Damaged,
			fmt.Errorf("%s seems to be an archive or disk image with a unimod file inside: repairing it in place would drop its other %s",
				in.Name, cmdio.Size(report.StoredSize-report.ExpectedSize))),
			"take the unimod file out with -o, or add --force if the rest is rubbish")
	}
	if _, err := in.Seek(0, io.SeekStart); err != nil {
		return err
	}
	out, err := in.Replace()
	if err != nil {
		return cmdio.WithHint(err, "write the repaired file elsewhere with -o")
	}
	return repair(ctx, in, out)
}

// holdsMore reports whether the bytes around a container look like somebody's
// data rather than damage: the file is a tar or zip archive, or most of it, and
// more than any padding, is something else.
func holdsMore(head []byte, r container.Report) bool {
	const tarMagicAt, padding = 257, 16 << 20
	extra := r.StoredSize - r.ExpectedSize
	isArchive := bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head[min(len(head), tarMagicAt):], []byte("ustar"))
	return extra > 0 && isArchive || extra > max(r.ExpectedSize, padding)
}
