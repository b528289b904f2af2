package files

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

// An extraction is the flags that say what decrypt and unwrap take out.
type extraction struct {
	choice
	salvage bool
	span    *channel.Span // nil for everything
}

func (e *extraction) addFlags(cmd *cobra.Command, salvageUsage string) {
	cmd.Flags().BoolVar(&e.salvage, "salvage", false, salvageUsage)
	cmd.Flags().Var(parsedFlag{"span", func(s string) error {
		if e.span != nil {
			return errOnlyOnce
		}
		span, err := parseSpan(s)
		e.span = &span
		return err
	}}, "range", "write only the bytes at `OFF:LEN`, and read little else")
	e.addFlag(cmd)
}

func (e *extraction) check() error {
	if e.salvage && e.span != nil {
		return cmdio.WithHint(cmdio.Usagef("--range and --salvage cannot be combined"), "--range gives whatever range is not lost, even of a damaged file")
	}
	return nil
}

// A randomReader is a container's or seal's ReaderAt.
type randomReader interface {
	io.ReaderAt
	io.Closer
	Report() seal.Report
}

// unwrappedAt is [unwrapped] for a range.
type unwrappedAt struct{ *container.ReaderAt }

func (u unwrappedAt) Report() seal.Report { return contentReport(u.ReaderAt.Report()) }

// A rangeReader is a contentReader of one range.
type rangeReader struct {
	randomReader
	channel.Span
}

// WriteTo stops early at the end of the content, unless the range lies wholly past it.
func (r rangeReader) WriteTo(w io.Writer) (total int64, err error) {
	buf := make([]byte, min(r.Length, 2<<20))
	for total < r.Length && err == nil {
		var n int
		n, err = r.ReadAt(buf[:min(int64(len(buf)), r.Length-total)], r.Offset+total)
		if _, err := w.Write(buf[:n]); err != nil {
			return total, err
		}
		total += int64(n)
	}
	size := r.Report().Size
	switch {
	case total == r.Length:
	case err != io.EOF: //nolint:errorlint // a wrapped EOF is a failure
		return total, err
	case r.Offset > 0 && total == 0:
		return 0, cmdio.Usagef("the range starts at byte %d, and there are only %s", r.Offset, cmdio.Count(size, "byte"))
	default:
		cmdio.Notef("the range goes past the end, at %s, and stops there", cmdio.Count(size, "byte"))
	}
	return total, nil
}
