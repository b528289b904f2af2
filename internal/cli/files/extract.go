package files

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

// A contentReader is what decrypt and unwrap read from.
type contentReader interface {
	io.WriterTo
	io.Closer
	Report() seal.Report
}

// extract copies r, which reads in, to out, and tells the user what was
// corrected or lost.
func extract(label string, in *cmdio.Input, out *cmdio.Output, r contentReader, salvage bool) error {
	stop := in.Progress(label, out)
	_, err := r.WriteTo(out)
	stop()
	report := r.Report()
	switch {
	case err == nil:
		if err := out.Finish(r.Close()); err != nil {
			return err
		}
		if report.Padding > 0 {
			cmdio.Notef("%s is padded with %s after its end; nothing is lost, and the output is exact", in.Name, cmdio.Count(report.Padding, "zero byte"))
		}
		if c := report.Container; c != nil && c.Status() != container.Intact {
			cmdio.Notef("%s is damaged, and the output is exact: corrected %s", in.Name, describeDamage(*c))
			cmdio.Hintf(`run "unimod repair" on it, before more damage adds up`)
		}
		return nil
	case salvage && isDamage(err) && report.Size > lostBytes(report.Lost):
		if err := out.Finish(r.Close()); err != nil {
			return err
		}
		return reportSalvage(in, report, err)
	}
	// r stays open: its read-ahead may be waiting on a stalled pipe, and the
	// process is about to exit.
	return out.Finish(explainUnextracted(in, err, salvage))
}

// explainUnextracted is [explainDamage] for a command that has --salvage.
func explainUnextracted(in *cmdio.Input, err error, salvage bool) error {
	switch {
	case salvage:
		return explainDamage(in, err, "nothing could be salvaged")
	case errors.Is(err, seal.ErrPadded):
		return explainDamage(in, err, "tapes and some mounts do that, and nothing is lost: --salvage writes all of it")
	}
	return explainDamage(in, err, "--salvage writes the parts that survive")
}

func reportSalvage(in *cmdio.Input, report seal.Report, cause error) error {
	lost := lostBytes(report.Lost)
	summary := "salvaged " + cmdio.Count(report.Size-lost, "byte")
	if lost > 0 {
		summary += "; " + cmdio.Number(lost) + " are zeros in place of lost data"
	}
	cmdio.Notef("%s", summary)
	printLost(os.Stderr, "  lost: ", report.Lost, len(report.Lost))
	if report.EndLost {
		fmt.Fprintf(os.Stderr, "  lost: everything from byte %d on\n", report.Size)
	}
	// The container counts in the age file, whose offsets would confuse here.
	if c := report.Container; c != nil && (len(c.Lost) > 0 || c.EndLost) {
		cause = errors.New("damaged beyond repair")
		if c.Truncated {
			cause = fmt.Errorf("damaged beyond repair, and %s", describeTruncation(*c))
		}
	}
	return cmdio.WithCode(cmdio.Damaged, fmt.Errorf("%s: %w", in.Name, cause))
}

func isDamage(err error) bool {
	_, inContainer := errors.AsType[*container.DamageError](err)
	_, inAge := errors.AsType[*seal.DamageError](err)
	return inContainer || inAge
}

func lostBytes(ranges []container.Range) (n int64) {
	for _, r := range ranges {
		n += r.Length
	}
	return n
}
