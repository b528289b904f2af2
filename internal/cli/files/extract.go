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

// extract copies r, which reads src, to out, and tells the user what was
// corrected or lost.
func (e *extraction) extract(label string, src source, out *cmdio.Output, r contentReader) error {
	stop := src.Progress(label, out)
	_, err := r.WriteTo(out)
	stop()
	report := r.Report()
	switch {
	case err == nil:
		if err := out.Finish(r.Close()); err != nil {
			return err
		}
		if report.Padding > 0 {
			cmdio.Notef("%s is padded with %s after its end; nothing is lost, and the output is exact", src.Name(), cmdio.Count(report.Padding, "zero byte"))
		}
		if c := report.Container; c != nil {
			src.reportExact(*c, e.span != nil)
		}
		return nil
	case e.salvage && isDamage(err) && report.Size > lostBytes(r):
		lost := lostBytes(r)
		if err := out.Finish(r.Close()); err != nil {
			return err
		}
		return src.reportSalvage(report, lost, err)
	}
	// r stays open: its read-ahead may be waiting on a stalled pipe, and the
	// process is about to exit.
	return out.Finish(e.explain(src, err))
}

// reportExact tells what was wrong with inputs that gave the exact content. It never
// calls them intact, since not every page was read.
func (s source) reportExact(r container.Report, partial bool) {
	s.tell(r)
	missing := s.missing(r)
	switch {
	case partial && (r.EndLost || r.Truncated):
		cmdio.Notef("%s is truncated; the range is exact", s.Name())
	case r.Status() == container.Intact:
	case missing != "":
		cmdio.Notef("the output is exact, though these are missing: %s", missing)
		cmdio.Hintf(`"unimod repair --split SIZE -o NEW" with the same files writes a full set`)
	case len(r.Inputs) > 1:
		cmdio.Notef("there is damage, and the output is exact")
		cmdio.Hintf(`run "unimod repair" on the same files, before more damage adds up`)
	default:
		damage := s.describeDamage(r)
		if r.WrongBytes > 0 {
			damage = "corrected " + damage
		}
		cmdio.Notef("%s is damaged, and the output is exact: %s", s.Name(), damage)
		if r.UncheckedPages > 0 {
			cmdio.Notef("the parity was not read, and may be damaged too")
		}
		command := "repair"
		if s.id != "" {
			command += " --id " + s.id + " -o OUT"
		}
		cmdio.Hintf(`run "unimod %s" on it, before more damage adds up`, command)
	}
}

// tell writes on standard error what the inputs gave, and what else they hold.
func (s source) tell(r container.Report) {
	if len(r.Inputs) > 1 {
		cmdio.Notef("read %s of the container %s", cmdio.Count(int64(len(r.Inputs)), "file"), r.ID)
		s.printInputs(os.Stderr, r)
	}
	s.mention(r)
}

// explain is [source.explainDamage] for a command that has --salvage.
func (e *extraction) explain(src source, err error) error {
	switch {
	case e.salvage:
		return src.explainDamage(err, "nothing could be salvaged")
	case errors.Is(err, seal.ErrPadded):
		return src.explainDamage(err, "tapes and some mounts do that, and nothing is lost: --salvage writes all of it")
	}
	return src.explainDamage(err, "--salvage writes the parts that survive")
}

func (s source) reportSalvage(report seal.Report, lost int64, cause error) error {
	c := report.Container
	if c != nil {
		s.tell(*c)
	}
	summary := "salvaged " + cmdio.Count(report.Size-lost, "byte")
	if lost > 0 {
		summary += "; " + cmdio.Number(lost) + " are zeros in place of lost data"
	}
	if covered := total(report.Lost); covered > lost {
		summary += fmt.Sprintf("; the losses are too many to list, so these ranges also cover %s that were saved", cmdio.Count(covered-lost, "byte"))
	}
	cmdio.Notef("%s", summary)
	printLost(os.Stderr, "  lost: ", report.Lost, len(report.Lost))
	if report.EndLost {
		fmt.Fprintf(os.Stderr, "  lost: everything from byte %d on\n", report.Size)
	}
	// The container counts in the age file, whose offsets would confuse here.
	if c != nil && (len(c.Lost) > 0 || c.EndLost) {
		if cause = errors.New("damaged beyond repair"); c.Truncated {
			cause = fmt.Errorf("damaged beyond repair, and %s", describeTruncation(*c))
		}
		cause = cmdio.WithHint(cause, s.remedies(*c)...)
	}
	return cmdio.WithCode(cmdio.Damaged, fmt.Errorf("%s: %w", s.Name(), cause))
}

func isDamage(err error) bool {
	_, inContainer := errors.AsType[*container.DamageError](err)
	_, inAge := errors.AsType[*seal.DamageError](err)
	return inContainer || inAge
}

// lostBytes counts the zeros that r gave for lost bytes. A container's ranges may be
// merged, and then cover more; the lost chunks of an age file are listed exactly.
func lostBytes(r contentReader) int64 {
	if u, ok := r.(unwrapped); ok {
		return u.Reader.Report().LostBytes
	}
	return total(r.Report().Lost)
}

func total(ranges []container.Range) (n int64) {
	for _, r := range ranges {
		n += r.Length
	}
	return n
}
