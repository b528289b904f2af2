package files

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

func wrapCommand() *cobra.Command {
	var s storer
	cmd := &cobra.Command{
		Use:   "wrap [--profile NAME] [--parity PERCENT] [--segment SIZE]\n    [--split SIZE] [-o OUT] [IN]",
		Short: "Protect a file against damage, without encrypting it",
		Long: `Store IN with error correction and no encryption: anyone can unwrap it. Use it
for public data, or for a file that age or another tool has already encrypted.
It bears the same damage as a file from encrypt.`,
		Example: `  unimod wrap -o dataset.csv.um dataset.csv
  unimod wrap --profile compact --parity 25 -o backup.um backup.age`,
		Args: oneInput,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := s.check(); err != nil {
				return err
			}
			return choice{}.withOutput(&s.files, args, s.create, func(src source, out *cmdio.Output) error {
				return s.store(cmd.Context(), "wrapping", src.Inputs, src.Inputs[0], out, wrapper)
			})
		},
	}
	s.addFlags(cmd)
	return cmd
}

func unwrapCommand() *cobra.Command {
	var files cmdio.Files
	var e extraction
	cmd := &cobra.Command{
		Use:   "unwrap [--salvage | --range OFF:LEN] [--id ID] [-o OUT] [IN...]",
		Short: "Take a file out of its protection, without decrypting it",
		Long: `Write the content of IN, correcting damage on the way. It needs no key. The
content of an encrypted file is a plain age file, which any age program opens.
Several inputs are copies and parts of one container, in any order.

Exit status 0 means that the output is exact. If the damage is beyond repair the
status is 4 and OUT is not written, unless you ask for --salvage.`,
		Example: `  unimod unwrap -o dataset.csv dataset.csv.um
  unimod unwrap --range 1G:4K dataset.csv.um
  unimod unwrap notes.txt.um | age -d -i key.txt`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := e.check(); err != nil {
				return err
			}
			create := func() (*cmdio.Output, error) { return files.Create(cmdio.Plaintext) }
			return e.withOutput(&files, args, create, func(src source, out *cmdio.Output) error {
				r, err := e.unwrapper(cmd.Context(), src.set())
				if err != nil {
					return out.Finish(e.explain(src, err))
				}
				return e.extract("unwrapping", src, out, r)
			})
		},
	}
	e.addFlags(cmd, "write what survives at its own offset, and zeros for the rest")
	files.AddFlags(cmd)
	return cmd
}

func (e *extraction) unwrapper(ctx context.Context, set container.Set) (contentReader, error) {
	switch {
	case e.span != nil:
		r, err := set.NewReaderAt(ctx)
		return rangeReader{unwrappedAt{r}, *e.span}, err
	case e.salvage:
		return unwrapped{set.NewSalvageReader(ctx)}, nil
	}
	return unwrapped{set.NewReader(ctx)}, nil
}

// unwrapped is a container read for its own content, whose losses are the output's.
type unwrapped struct{ *container.Reader }

func (u unwrapped) Report() seal.Report { return contentReport(u.Reader.Report()) }

func contentReport(c container.Report) seal.Report {
	return seal.Report{Container: &c, Size: c.Size, Lost: c.Lost, EndLost: c.EndLost}
}
