package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

type scanner struct {
	files  cmdio.Files
	asJSON bool
}

func scanCommand() *cobra.Command {
	var s scanner
	cmd := &cobra.Command{
		Use:   "scan [--json] IMAGE...",
		Short: "Find the containers in a disk or an image; needs no key",
		Long: `List the containers in each IMAGE: a disk, an image of one, or any other file.
They may lie anywhere and in any number of pieces, so no file system is needed.
Sectors that cannot be read are passed over, and nothing is changed.

Take a container out with --id, which decrypt, unwrap and repair have.

Exit status: 0 each IMAGE holds a container, in whatever state; 1 one holds
none, or cannot be read.`,
		Example: `  unimod scan card.img
  unimod repair --id 5f0c2a9e41d7b386 -o photos.tar.um card.img
  sudo unimod scan --json /dev/sdb | jq -r 'select(.status != "unrecoverable") | .id'`,
		Args: needFiles,
		RunE: func(cmd *cobra.Command, paths []string) error { return s.run(cmd.Context(), paths) },
	}
	cmd.Flags().BoolVar(&s.asJSON, "json", false, "print one JSON object a line for each container")
	return cmd
}

// foundJSON is a line of "scan --json". Its fields are a contract.
type foundJSON struct {
	verdictJSON
	Offset int64 `json:"offset"`
}

func (s *scanner) run(ctx context.Context, paths []string) error {
	worst := cmdio.OK
	for _, path := range paths {
		s.files.Next()
		err := s.scan(ctx, path)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		cmdio.PrintError(os.Stderr, err)
		worst = worse(worst, cmdio.ExitCode(err))
	}
	if worst == cmdio.OK && !s.asJSON {
		cmdio.Hintf(`"unimod repair --id ID -o OUT IMAGE" takes one out; decrypt and unwrap have --id too`)
	}
	return cmdio.Exit(worst)
}

func (s *scanner) scan(ctx context.Context, path string) error {
	src, err := choice{}.open(&s.files, []string{path})
	if err != nil {
		return err
	}
	defer src.Close()
	stop := src.Progress("scanning", nil)
	defer stop()
	var count, unreadable int64
	err = container.Scan(ctx, src.Inputs[0], func(found container.Found) error {
		stop()
		var text bytes.Buffer
		count, unreadable = count+1, found.Report.UnreadableBytes
		if s.asJSON {
			if err := cmdio.AppendJSON(&text, foundJSON{newVerdict(path, found.Report), found.Offset}); err != nil {
				return err
			}
		} else {
			printFound(&text, src.Name(), found, count == 1)
		}
		return printText(&s.files, text.Bytes())
	})
	stop()
	if unreadable > 0 {
		cmdio.Warnf("%s of %s cannot be read", cmdio.Count(unreadable, "byte"), src.Name())
	}
	if err == nil && count == 0 || errors.Is(err, container.ErrNotContainer) {
		return fmt.Errorf("there is no container in %s", src.Name())
	}
	return src.explain(err)
}

func printFound(w *bytes.Buffer, name string, found container.Found, first bool) {
	const row = "  %-16s  %14v  %7v  %11s  %s\n"
	if first {
		fmt.Fprintf(w, "%s:\n"+row, name, "id", "offset", "version", "content", "status")
	}
	r := found.Report
	size := cmdio.Size(r.Size)
	if r.EndLost {
		size += "+"
	}
	fmt.Fprintf(w, row, r.ID, found.Offset, r.Version, size, describeStatus(r))
}
