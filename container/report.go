package container

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/scratch"
)

var (
	// ErrNotContainer is returned for input in which no page can be found. Pages
	// may lie anywhere, so that is known only once all of it has been read.
	ErrNotContainer = page.ErrNotContainer
	// ErrVersion is returned for a container written by a later release.
	ErrVersion = page.ErrVersion
	// ErrReencoded is returned for a container that a shell or a transfer converted
	// as if it were text, in a way that cannot be undone.
	ErrReencoded = page.ErrReencoded
	// ErrNoRoom is returned if recovery needs a temporary file, and [os.TempDir] has no
	// room for it. A file needs less than a pipe, and intact input needs none.
	ErrNoRoom = scratch.ErrNoRoom
	// ErrOutOfPlace is returned by [Set.RepairInPlace] if pages would have to move.
	ErrOutOfPlace = errors.New("pages are out of place, so the repair needs a new file")
)

// Range is a run of bytes.
type Range struct {
	Offset int64 `json:"offset"`
	Length int64 `json:"length"`
}

func (r Range) end() int64 { return r.Offset + r.Length }

// Status sums up a [Report].
type Status int

const (
	// Intact means that every stored byte is as it was written.
	Intact Status = iota
	// Repairable means that there is damage, and all of it can be undone.
	Repairable
	// Unrecoverable means that content is lost, or that it is not clear which
	// content is meant.
	Unrecoverable
)

// String returns "intact", "repairable" or "unrecoverable".
func (s Status) String() string {
	switch s {
	case Intact:
		return "intact"
	case Repairable:
		return "repairable"
	}
	return "unrecoverable"
}

// MarshalText returns the status's name.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// Report describes a container and its damage, as far as it has been read.
type Report struct {
	// Version is the format version. It is 0, and the three fields after it mean
	// nothing, if not one page header could be read.
	Version int     `json:"version"`
	Profile Profile `json:"profile"`
	// DataShards and ParityShards give the erasure code of the first segment.
	DataShards   int `json:"data_shards"`
	ParityShards int `json:"parity_shards"`
	// ID tells this container from any other. It is 16 hexadecimal digits.
	ID string `json:"id"`
	// Segments counts the segments of which a page was found. A file that is protected
	// as a whole is one segment.
	Segments int `json:"segments"`

	// Size is the length of the content. With EndLost it is a lower bound.
	Size int64 `json:"size"`
	// StoredSize is the size of the input, or how much of a stream has been read.
	StoredSize int64 `json:"stored_size"`
	// ExpectedSize is the length of the intact file. It is a lower bound with EndLost,
	// or if whole segments are lost.
	ExpectedSize int64 `json:"expected_size"`

	// Pages counts the 4 KiB pages of the intact file, and DamagedPages those that
	// are changed, missing or out of place.
	Pages        int64 `json:"pages"`
	DamagedPages int64 `json:"damaged_pages"`
	MissingPages int64 `json:"missing_pages"`
	// UncheckedPages counts those that a [Reader] passed over: the parity of a large
	// segment, or all that follows a loss. [Verify] checks every page.
	UncheckedPages int64 `json:"unchecked_pages,omitempty"`
	// WrongBytes and WrongBits count the corrections in the pages that were found and
	// recovered.
	WrongBytes int64 `json:"wrong_bytes"`
	WrongBits  int64 `json:"wrong_bits"`
	// UnreadableBytes counts those that gave a read error and were taken as lost.
	UnreadableBytes int64 `json:"unreadable_bytes"`
	// Truncated is set if the file ends before the container does.
	Truncated bool `json:"truncated"`
	// TrailingBytes counts those after the container that are the rest of a disk or tape,
	// and no damage. That takes an input of whole 512-byte sectors.
	TrailingBytes int64 `json:"trailing_bytes"`
	// Damaged lists where the stored file is damaged, in order. Neighbouring ranges
	// are merged to keep at most 4,096. Past a cut end it gives what is missing.
	// Several inputs count as one file, end to end.
	Damaged []Range `json:"damaged"`

	// Lost lists the content that cannot be recovered, in order. Neighbouring ranges
	// are merged to keep at most 65,536.
	Lost []Range `json:"lost"`
	// LostBytes counts the content that is lost. Merged ranges cover more.
	LostBytes int64 `json:"lost_bytes"`
	// EndLost is set if no page was found that says where the content ends, or nothing
	// confirms that it is empty.
	// An unknown amount of content after Size is lost.
	EndLost bool `json:"end_lost"`
	// SecondContainer, if not 0, is the stored offset at which two containers meet, when
	// it is in doubt which is meant. The other fields describe one of them, and the status
	// is Unrecoverable. [Set.ID] settles it.
	SecondContainer int64 `json:"second_container"`
	// Others lists the other containers of which pages were seen, the 16 largest at most.
	Others []Other `json:"others,omitempty"`
	// Inputs says what each input gave. A [Reader] fills it in when it ends.
	Inputs []InputReport `json:"inputs,omitempty"`

	// Tolerance is the longest burst, in stored bytes, that the intact file survives at
	// any place. Each segment survives one of its own.
	Tolerance int64 `json:"tolerance"`
	// Margin estimates, from 0 to 1, how much of its correcting power the worst
	// segment has used.
	Margin float64 `json:"margin"`
}

// Other is a container that the input holds besides the one that was read.
type Other struct {
	ID string `json:"id"`
	// Offset is where its first page was seen, and Pages is how many were.
	Offset int64 `json:"offset"`
	Pages  int64 `json:"pages"`
}

// InputReport says what one input gave.
type InputReport struct {
	Name string `json:"name"`
	Size int64  `json:"size"`
	// Pages counts the container's pages in it, and DamagedPages those that are changed
	// or overwritten. A [Reader] counts only the damaged pages that it came to read.
	Pages           int64 `json:"pages"`
	DamagedPages    int64 `json:"damaged_pages"`
	UnreadableBytes int64 `json:"unreadable_bytes"`
	// InPlace means that all its pages have kept their distances. It is then the
	// container from Offset on.
	InPlace bool  `json:"in_place"`
	Offset  int64 `json:"offset"`
	// Part means that it is one of several parts, and was never the whole container.
	Part bool `json:"part"`
	// Other is the ID of the container that it belongs to, if that is another.
	Other string `json:"other,omitempty"`
	// TextMode is "LF to CRLF" or "CRLF to LF" if a transfer converted it so.
	TextMode string `json:"text_mode,omitempty"`
}

// Status sums up the report. It speaks only of what was read: beside an error
// other than a [*DamageError] it says nothing of the rest.
func (r Report) Status() Status {
	switch {
	case r.Segments == 0 || len(r.Lost) > 0 || r.EndLost || r.SecondContainer != 0:
		return Unrecoverable
	case r.DamagedPages > 0 || len(r.Damaged) > 0 || r.UnreadableBytes > 0,
		slices.ContainsFunc(r.Inputs, func(in InputReport) bool { return in.DamagedPages > 0 || in.TextMode != "" }):
		return Repairable
	}
	return Intact
}

// A DamageError reports damage beyond repair. Its Report has the losses up to where
// reading stopped.
type DamageError struct {
	Report Report
}

// Error names the cause and the first lost ranges.
func (e *DamageError) Error() string {
	r := e.Report
	var causes []string
	if r.SecondContainer != 0 {
		ids := []string{r.ID}
		for _, o := range r.Others {
			ids = append(ids, o.ID)
		}
		causes = append(causes, fmt.Sprintf("the input holds two containers or more, which meet at byte %d: choose one of the ids %s", r.SecondContainer, strings.Join(ids, ", ")))
	}
	if r.Truncated {
		bound := ""
		if r.EndLost {
			bound = "at least "
		}
		causes = append(causes, fmt.Sprintf("truncated: the file has %d of %s%d bytes", r.StoredSize, bound, r.ExpectedSize))
	} else if r.EndLost && r.Segments > 0 && r.SecondContainer == 0 {
		causes = append(causes, "the container is truncated: its end is missing or overwritten")
	}
	if r.UnreadableBytes > 0 {
		causes = append(causes, fmt.Sprintf("%d bytes gave read errors", r.UnreadableBytes))
	}
	var lost []string
	const shown = 4
	for _, l := range r.Lost[:min(len(r.Lost), shown)] {
		lost = append(lost, fmt.Sprintf("bytes %d-%d", l.Offset, l.end()-1))
	}
	if len(r.Lost) > shown {
		lost = append(lost, fmt.Sprintf("%d more ranges", len(r.Lost)-shown))
	}
	if r.EndLost {
		lost = append(lost, fmt.Sprintf("everything from byte %d on", r.Size))
	}
	if len(lost) > 0 && !r.EndLost && r.UncheckedPages > 0 {
		lost = append(lost, "and perhaps more")
	}
	if len(lost) > 0 {
		causes = append(causes, "damaged beyond repair: lost "+strings.Join(lost, ", "))
	}
	return strings.Join(causes, "; ")
}
