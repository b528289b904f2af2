package cipher

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/message"
)

type decryptFlags struct {
	files cmdio.Files
	keys  keyFlags
	power fractionalFlags

	block, det, symbols string
	salvage, json       bool
}

func decryptCommand() *cobra.Command {
	var f decryptFlags
	cmd := &cobra.Command{
		Use:   "decrypt KEY [--salvage] [-o OUT] [IN | --block A,B,C,D,…]",
		Short: "Correct and decrypt a message, or decrypt numbers",
		Long: `Decrypt a message in either format, correcting errors on the way. Nothing is
written until a checksum confirms it. Damage beyond repair exits with status 4.

With --salvage, go on past such damage: write zeros for the blocks that are
lost, keep the valid blocks around them even though no checksum can confirm
them, list both, and exit with status 4.

With --block, print C·Mn⁻¹ for any whole number of rows. Nothing is corrected, and
no checksum confirms the result: a wrong key can give whole numbers too. A result
that is not whole, or that fails --det or --range, exits with status 4.

` + keyHelp,
		Example: `  unimod cipher decrypt --key cipher.key -o notes.txt notes.umc
  unimod cipher decrypt --golden -n 10 math.jsonl
  unimod cipher decrypt --key cipher.key --salvage -o rest.txt damaged.umc
  unimod cipher decrypt --matrix 7,2,3,1 --block 66,21,119,35`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.decrypt(cmd.Context(), args) },
	}
	f.keys.add(cmd)
	f.power.addForDecrypt(cmd)
	f.files.AddFlags(cmd)
	cmd.Flags().BoolVar(&f.salvage, "salvage", false, "write what survives of a message that is beyond repair")
	cmd.Flags().StringVar(&f.block, "block", "", "decrypt the numbers `A,B,C,D,…`, in whole rows, instead of a message")
	cmd.Flags().StringVar(&f.det, "det", "", "check a square --block against det P = `D`")
	cmd.Flags().StringVar(&f.symbols, "range", "", "check that the symbols of --block lie in `MIN..MAX`, bytes or letters; letters are shown too")
	cmd.Flags().BoolVar(&f.json, "json", false, "with --block, print JSON")
	return cmd
}

func (f *decryptFlags) decrypt(ctx context.Context, args []string) error {
	switch has := f.keys.has; {
	case has("block") && (len(args) > 0 || f.salvage):
		return cmdio.Usagef("--block takes the place of IN and --salvage; put quotes around a block with spaces")
	case f.power.wanted(&f.keys):
		return f.decryptFractional()
	case has("block"):
		return f.decryptBlock()
	case has("det", "range", "json"):
		return cmdio.Usagef("--det, --range and --json go with --block; a message says its own format")
	}
	key, err := f.keys.load(&f.files)
	if err != nil {
		return err
	}
	in, out, err := openStreams(&f.files, args, cmdio.Plaintext)
	if err != nil {
		return err
	}
	defer in.Close()
	return f.run(ctx, out, in, in, key)
}

// run decrypts src, which holds all of in, and finishes out.
func (f *decryptFlags) run(ctx context.Context, out *cmdio.Output, in *cmdio.Input, src io.Reader, key *higher.Key) error {
	run := message.DecryptHigher
	if f.salvage {
		run = message.SalvageHigher
	}
	stop := in.Progress("decrypting", out)
	report, err := run(ctx, out, src, key)
	stop()

	salvaged := f.salvage && errors.Is(err, message.ErrDamaged) && report.Length > 0
	if err = f.describe(in, err); err != nil && !salvaged {
		return out.Finish(err)
	}
	if err := out.Finish(nil); err != nil {
		return err
	}
	printReport(report)
	return err
}

// describe gives an error of package message its file, exit status and hint.
func (f *decryptFlags) describe(in *cmdio.Input, err error) error {
	named := fmt.Errorf("%s: %w", in.Name, err)
	switch {
	case errors.Is(err, message.ErrDamaged) && f.salvage:
		return cmdio.WithCode(cmdio.Damaged, named)
	case errors.Is(err, message.ErrDamaged):
		return cmdio.WithHint(cmdio.WithCode(cmdio.Damaged, named), "--salvage writes what survives")
	case errors.Is(err, message.ErrReencoded):
		return cmdio.WithHint(named, "encrypt it again with -o FILE instead of >, and transfer it as binary; --format json is safe as text")
	case errors.Is(err, message.ErrNotMessage) && !message.Sniff(in.Head()):
		return cmdio.WithHint(named, `a file from "unimod encrypt" or age is opened by "unimod decrypt"`)
	case errors.Is(err, message.ErrNotMessage), errors.Is(err, message.ErrVersion), errors.Is(err, message.ErrWrongKey):
		return named
	}
	return err
}

// listed is the most corrections that are named one by one.
const listed = 5

func printReport(r message.Report) {
	if r.Corrected > 0 {
		var places []string
		for _, c := range r.Corrections[:min(len(r.Corrections), listed)] {
			places = append(places, fmt.Sprintf("block %d (%v)", c.Block+1, c.Changed))
		}
		for _, c := range r.HigherCorrections[:min(len(r.HigherCorrections), listed)] {
			places = append(places, fmt.Sprintf("block %d (%v)", c.Block+1, c.Changed))
		}
		if r.Corrected > listed {
			places = append(places, "…")
		}
		cmdio.Notef("corrected %s: %s", cmdio.Count(r.Corrected, "block"), strings.Join(places, ", "))
	}
	if r.Framing {
		cmdio.Notef("repaired damage outside the blocks: to the header, a trailer or the framing")
	}
	unit := "character"
	if r.Alphabet == message.Bytes {
		unit = "byte"
	}
	for _, s := range r.Lost {
		cmdio.Notef("lost: %s at offset %d", cmdio.Count(s.Length, unit), s.Offset)
	}
	for _, s := range r.Unconfirmed {
		cmdio.Notef("unconfirmed: %s at offset %d", cmdio.Count(s.Length, unit), s.Offset)
	}
}
