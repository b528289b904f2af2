package page

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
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
	cause := ""
	before, after, named := bytes.Cut(s.head, []byte(mark[1:4]))
	switch {
	case bytes.Contains(s.head, []byte("U\x00M\x00D\x00")):
		cause = "it was converted to UTF-16, as Windows PowerShell's > does"
	case !named || len(before) > 6 || len(after) == 0 || after[0] != '\r' && after[0] != '\n':
	case string(before) != mark[:1]:
		cause = "its bytes above 127 were replaced or cut to seven bits"
	case bytes.HasPrefix(after, []byte("\n\x1a")) || bytes.HasPrefix(after, []byte("\r\r")) || bytes.HasPrefix(after, []byte("\r\n\x1a\r")):
		cause = "its line ends were converted, as a text-mode transfer does"
	}
	if cause != "" {
		return fmt.Errorf("%w: %s", ErrReencoded, cause)
	}
	if s.marks > s.size/Size/8 || s.source.unreadable > 0 {
		return ErrEnd
	}
	return ErrNotContainer
}
