package page

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/unimod-go/unimod/internal/header"
)

// evidence is what explains input in which no header could be used.
type evidence struct {
	head        []byte // its first bytes
	marks       int64  // how often something like the mark stood where a page was due
	refusal     error  // why a well-formed header was not accepted
	refusalAt   int64
	unconverted bool // some header has an exact mark, so that an odd one at the start is only noise
}

// Diagnose says what input without a usable header is. It returns nil for what was
// once a container, but is now too short or too damaged to show one.
func (x *Index) Diagnose() error {
	if x.refusal != nil {
		return x.refusal
	}
	if strings.HasPrefix(header.Mark, string(x.head[:min(len(x.head), len(header.Mark))])) {
		return nil
	}
	if err := x.Reencoded(); err != nil {
		return err
	}
	for i := range x.src.Inputs {
		if x.src.Inputs[i].Unreadable() > 0 {
			return nil
		}
	}
	// One near mark is not enough: PNG's is one.
	if x.marks > max(1, x.src.Size()/Size/8) {
		return nil
	}
	return ErrNotContainer
}

// Superseded returns an [ErrVersion] if a page of a later version lies before all of
// c's: c may be what that container was written over.
func (x *Index) Superseded(c *Container) error {
	if errors.Is(x.refusal, ErrVersion) && x.refusalAt < c.First {
		return x.refusal
	}
	return nil
}

// Reencoded returns an [ErrReencoded] if the stream's first bytes are a mark that
// has been through a text conversion.
func (e *evidence) Reencoded() error {
	before, after, named := strings.Cut(string(e.head), header.Mark[1:4])
	named = named && len(before) <= 6 && strings.IndexAny(after, "\r\n") == 0
	ascii := !slices.ContainsFunc(e.head, func(b byte) bool { return b > 127 })
	var cause string
	switch {
	case e.unconverted:
		return nil
	case strings.Contains(string(e.head), "U\x00M\x00D\x00"):
		cause = "it was converted to UTF-16, as Windows PowerShell's > does"
	case !named:
		return nil
	case ascii, len(before) > 1 && utf8.ValidString(before):
		cause = "its bytes above 127 were replaced or cut to seven bits"
	case strings.HasPrefix(after, "\r\x1a"), strings.HasPrefix(after, "\r\r"), strings.HasPrefix(after, "\n\n"):
		cause = "its line ends were converted in a way that cannot be undone"
	default:
		return nil
	}
	return fmt.Errorf("%w: %s", ErrReencoded, cause)
}
