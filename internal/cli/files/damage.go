package files

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

func damageCommand() *cobra.Command {
	var files cmdio.Files
	var d channel.Damage
	cmd := &cobra.Command{
		Use:   "damage --seed N [--ber P] [--sectors F] [--burst OFF:LEN] [--cut LEN]\n    [--insert OFF:LEN] [--delete OFF:LEN] [-o OUT] [IN]",
		Short: "Write a damaged copy of a file, to see what it survives",
		Long: `Write a copy of IN with the damage that disks and transfers do. The same seed
gives the same damage on every system. IN itself is never changed.

Offsets count bytes of IN, and like lengths may end in K, M or G. Rates may be
written as 0.01, 1e-2 or 1%. To cut the head, use --delete 0:LEN.

A standard file bears about --ber 1.5%, --sectors 15%, or a burst or a cut of 30%
of its size. A compact one bears 1e-5, 3%, or 12%.`,
		Example: `  unimod damage --seed 1 --ber 1% -o noisy.um photos.tar.um
  unimod damage --seed 2 --sectors 0.05 --burst 1M:256K --cut 4K photos.tar.um | unimod verify -`,
		Args: oneInput,
		RunE: func(cmd *cobra.Command, args []string) error {
			create := func() (*cmdio.Output, error) { return files.Create(cmdio.Binary) }
			return choice{}.withOutput(&files, args, create, func(src source, out *cmdio.Output) error {
				stop := src.Progress("damaging", out)
				stats, err := d.Copy(cmd.Context(), out, src.Inputs[0])
				stop()
				if err := out.Finish(err); err != nil {
					return err
				}
				reportDamage(d, stats)
				return nil
			})
		},
	}
	flags := cmd.Flags()
	flags.Uint64Var(&d.Seed, "seed", 0, "choose the damage with the number `N`")
	flags.Var(rateFlag(&d.BitErrorRate), "ber", "flip each bit with probability `P`")
	flags.Var(rateFlag(&d.SectorRate), "sectors", "overwrite each 4 KiB sector with probability `F`")
	flags.Var(spanFlag(&d.Bursts), "burst", "overwrite the bytes at `OFF:LEN`; may be repeated")
	flags.Var(spanFlag(&d.Inserts), "insert", "insert bytes at `OFF:LEN`; may be repeated")
	flags.Var(spanFlag(&d.Deletes), "delete", "remove the bytes at `OFF:LEN`; may be repeated")
	flags.Var(parsedFlag{"size", func(s string) (err error) {
		d.CutTail, err = cmdio.ParseSize(s)
		return err
	}}, "cut", "remove the last `LEN` bytes")
	flags.Var(parsedFlag{"string", func(s string) error {
		fill, ok := map[string]channel.Fill{"mixed": channel.FillMixed, "zeros": channel.FillZeros, "garbage": channel.FillGarbage}[s]
		if d.Fill = fill; !ok {
			return errors.New("want mixed, zeros or garbage")
		}
		return nil
	}}, "fill", "new bytes are of this `KIND`: zeros, garbage, or mixed,\nwhich zeroes half of the lost sectors (default mixed)")
	files.AddFlags(cmd)
	_ = cmd.MarkFlagRequired("seed") // fails only if there is no such flag
	return cmd
}

func rateFlag(rate *float64) parsedFlag {
	return parsedFlag{"rate", func(s string) (err error) {
		*rate, err = cmdio.ParseRate(s)
		return err
	}}
}

func spanFlag(spans *[]channel.Span) parsedFlag {
	return parsedFlag{"span", func(s string) error {
		span, err := parseSpan(s)
		*spans = append(*spans, span)
		return err
	}}
}

func parseSpan(s string) (channel.Span, error) {
	offsetText, lengthText, ok := strings.Cut(s, ":")
	if !ok {
		return channel.Span{}, errors.New("want an offset and a length, such as 1M:4096")
	}
	offset, offsetErr := cmdio.ParseSize(offsetText)
	length, lengthErr := cmdio.ParseSize(lengthText)
	return channel.Span{Offset: offset, Length: length}, cmp.Or(offsetErr, lengthErr)
}

func reportDamage(d channel.Damage, stats channel.DamageStats) {
	end := max(stats.InputSize-d.CutTail, 0)
	if slices.ContainsFunc(slices.Concat(d.Bursts, d.Deletes), func(s channel.Span) bool { return s.Offset >= end }) ||
		slices.ContainsFunc(d.Inserts, func(s channel.Span) bool { return s.Offset > end }) {
		cmdio.Warnf("an offset is beyond the end, at %s, and had no effect", cmdio.Count(end, "byte"))
	}
	if text := describeStats(stats); text != "" {
		cmdio.Notef("%s", text)
	} else {
		cmdio.Warnf("no damage was done: the output equals the input")
	}
}

// describeStats lists the damage that was done, or returns "" for none.
func describeStats(stats channel.DamageStats) string {
	var parts []string
	add := func(n int64, noun, verb string) {
		if n > 0 {
			parts = append(parts, cmdio.Count(n, noun)+" "+verb)
		}
	}
	add(stats.FlippedBits, "bit", "flipped")
	add(stats.LostSectors, "sector", "lost")
	add(stats.BurstBytes, "byte", "overwritten")
	add(stats.InsertedBytes, "byte", "inserted")
	add(stats.RemovedBytes, "byte", "removed")
	return strings.Join(parts, "; ")
}
