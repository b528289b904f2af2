package files

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

const upgradeHint = `version 1 bears only short holes in a large file: "unimod upgrade -o new.um old.um" protects it as a whole, with no key. ` +
	`So does "unimod unwrap old.um | unimod wrap -o new.um", which needs "set -o pipefail" to show a failure`

func upgradeCommand() *cobra.Command {
	var s storer
	var c choice
	cmd := &cobra.Command{
		Use:   "upgrade [--profile NAME] [--parity PERCENT] [--split SIZE]\n    [-o OUT] [IN...]",
		Short: "Store a container anew in today's format; needs no key",
		Long: `Store the content of IN in a new container, correcting damage on the way. Use it
for a file of format version 1, or one that was written to a pipe, to protect it
as a whole; or to change the profile. The profile and the parity stay as they
were unless you give others; another profile starts from the default parity. An
encrypted file opens with the same keys.

This is unwrap and wrap in one, and unlike a pipe between the two it cannot hide
a failure: OUT appears only if all of the content is in it.`,
		Example: `  unimod upgrade -o new.um old.um
  unimod upgrade --profile compact -o small.um photos.tar.um`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := s.check(); err != nil {
				return err
			}
			return c.withOutput(&s.files, args, s.create, func(src source, out *cmdio.Output) error {
				return upgrade(cmd.Context(), s, src, out, cmd.Flags().Changed("profile"))
			})
		},
	}
	s.addFlags(cmd)
	c.addFlag(cmd)
	return cmd
}

func upgrade(ctx context.Context, s storer, src source, out *cmdio.Output, hasProfile bool) error {
	r := src.set().NewReader(ctx)
	content := bufio.NewReader(r)
	if _, err := content.Peek(1); err != nil && err != io.EOF {
		return out.Finish(src.explainUnrepaired(err))
	}
	keepParity := false
	if old := r.Report(); !hasProfile || s.opts.Profile == old.Profile {
		keepParity = s.opts.Parity == 0
		s.opts.Profile, s.opts.Parity = old.Profile, cmp.Or(s.opts.Parity, parityOf(old))
		if err := s.check(); err != nil {
			return out.Finish(cmdio.WithHint(err, "that is the parity of "+src.Name()+"; --parity sets another"))
		}
	}
	if err := s.store(ctx, "upgrading", src.Inputs, content, out, wrapper); err != nil {
		return src.explainUnrepaired(err) // r stays open, as in extract
	}
	src.tell(r.Report())
	if had := parityOf(r.Report()); keepParity && had > s.opts.Parity {
		cmdio.Warnf("%s has more parity than the new container, which showed only at its end; --parity %d keeps it", src.Name(), had)
	}
	if old := r.Report(); old.Status() != container.Intact {
		cmdio.Notef("%s is damaged, and the new container has its exact content", src.Name())
	}
	return r.Close()
}

// parityOf returns the --parity that gives a container about the share that r has,
// and no less than the default.
func parityOf(r container.Report) int {
	const least, most = 14, 100
	if r.DataShards == 0 {
		return least
	}
	percent := 100 * r.ParityShards / r.DataShards
	if r.Version > 1 && r.Profile == container.Standard { // see container.Options
		percent = (3*percent - 100) / 4
	}
	return min(max(percent, least), most)
}
