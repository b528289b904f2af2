package page

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

var (
	// ErrEnd reports that the stream holds no more segments.
	ErrEnd = errors.New("no more segments")
	// ErrNotContainer reports a stream without a usable page.
	ErrNotContainer = errors.New("not a unimod container")
	// ErrReencoded reports a container that was converted as if it were text.
	ErrReencoded = errors.New("the container was re-encoded as text")
)

// evidence is what explains a stream in which no header could be used.
type evidence struct {
	head    []byte // its first bytes
	marks   int64  // how often something like the mark stood where a page was due
	refusal error  // why a well-formed header was not accepted
}

func (e *evidence) noteHead(read []byte) {
	e.head = append(e.head, read[:min(len(read), 4*len(mark)-len(e.head))]...)
}

// diagnose returns ErrEnd for what was once a container but is now too short or
// too damaged to show a header, and otherwise an error that says what it is.
func (s *scanner) diagnose() error {
	if s.refusal != nil {
		return s.refusal
	}
	if strings.HasPrefix(mark, string(s.head[:min(len(s.head), len(mark))])) {
		return ErrEnd
	}
	if err := s.Reencoded(); err != nil {
		return err
	}
	// One near mark is not enough: PNG's is one.
	if s.marks > max(1, s.size/Size/8) || s.source.unreadable > 0 {
		return ErrEnd
	}
	return ErrNotContainer
}

// Reencoded returns an [ErrReencoded] if the stream's first bytes are a mark that
// has been through a text conversion.
func (e *evidence) Reencoded() error {
	before, after, named := strings.Cut(string(e.head), mark[1:4])
	named = named && len(before) <= 6 && strings.IndexAny(after, "\r\n") == 0
	ascii := !slices.ContainsFunc(e.head, func(b byte) bool { return b > 127 })
	var cause string
	switch {
	case strings.Contains(string(e.head), "U\x00M\x00D\x00"):
		cause = "it was converted to UTF-16, as Windows PowerShell's > does"
	case !named:
		return nil
	case ascii, len(before) > 1 && utf8.ValidString(before):
		cause = "its bytes above 127 were replaced or cut to seven bits"
	case strings.HasPrefix(after, "\n\x1a"), strings.HasPrefix(after, "\r\r"), strings.HasPrefix(after, "\r\n\x1a\r"):
		cause = "its line ends were converted, as a text-mode transfer does"
	default:
		return nil
	}
	return fmt.Errorf("%w: %s", ErrReencoded, cause)
}
