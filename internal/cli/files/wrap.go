package files

import (
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

func wrapCommand() *cobra.Command {
	var files cmdio.Files
	var opts container.Options
	cmd := &cobra.Command{
		Use:   "wrap [--profile standard|compact] [-o OUT] [IN]",
		Short: "Protect a file against damage, without encrypting it",
		Long: `Store IN with error correction and no encryption: anyone can unwrap it. Use it
for public data, or for a file that age or another tool has already encrypted.`,
		Example: `  unimod wrap -o dataset.csv.um dataset.csv
  unimod wrap --profile compact --parity 25 -o backup.um backup.age`,
		Args: oneInput,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := opts.Validate(); err != nil {
				return cmdio.WithCode(cmdio.Usage, err)
			}
			return withStreams(&files, args, cmdio.Binary, func(in *cmdio.Input, out *cmdio.Output) error {
				return store(cmd.Context(), "wrapping", in, out, opts, wrapper)
			})
		},
	}
	addContainerFlags(cmd, &opts)
	files.AddFlags(cmd)
	return cmd
}

func unwrapCommand() *cobra.Command {
	var files cmdio.Files
	var salvage bool
	cmd := &cobra.Command{
		Use:   "unwrap [--salvage] [-o OUT] [IN]",
		Short: "Take a file out of its protection, without decrypting it",
		Long: `Write the content of IN, correcting damage on the way. It needs no key. The
content of an encrypted file is a plain age file, which any age program opens.

Exit status 0 means that the output is exact. If the damage is beyond repair the
status is 4 and OUT is not written, unless you ask for --salvage.`,
		Example: `  unimod unwrap -o dataset.csv dataset.csv.um
  unimod unwrap notes.txt.um | age -d -i key.txt`,
		Args: oneInput,
		RunE: func(cmd *cobra.Command, args []string) error {
			open := container.NewReader
			if salvage {
				open = container.NewSalvageReader
			}
			return withStreams(&files, args, cmdio.Plaintext, func(in *cmdio.Input, out *cmdio.Output) error {
				return extract("unwrapping", in, out, unwrapped{open(cmd.Context(), in)}, salvage)
			})
		},
	}
	cmd.Flags().BoolVar(&salvage, "salvage", false, "write what survives at its own offset, and zeros for the rest")
	files.AddFlags(cmd)
	return cmd
}

// unwrapped is a container read for its own content, whose losses are the output's.
type unwrapped struct{ *container.Reader }

func (u unwrapped) Report() seal.Report {
	c := u.Reader.Report()
	return seal.Report{Container: &c, Size: c.Size, Lost: c.Lost, EndLost: c.EndLost}
}
