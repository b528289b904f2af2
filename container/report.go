package container

import (
	"fmt"
	"strings"

	"github.com/unimod-go/unimod/container/internal/v1/page"
)

var (
	// ErrNotContainer is returned for input in which no page can be found. Pages
	// may lie anywhere, so that is known only once all of it has been read.
	ErrNotContainer = page.ErrNotContainer
	// ErrVersion is returned for a container written by a later release.
	ErrVersion = page.ErrVersion
	// ErrReencoded is returned for a container that a shell or a transfer converted
	// as if it were text.
	ErrReencoded = page.ErrReencoded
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
	// Segments counts the segments of which a page was found.
	Segments int `json:"segments"`

	// Size is the length of the content. With EndLost it is a lower bound.
	Size int64 `json:"size"`
	// StoredSize is the number of bytes read.
	StoredSize int64 `json:"stored_size"`
	// ExpectedSize is the length of the intact file. It is a lower bound if whole
	// segments are lost.
	ExpectedSize int64 `json:"expected_size"`

	// Pages counts the 4 KiB pages of the intact file, and DamagedPages those that
	// are changed, missing or out of place.
	Pages        int64 `json:"pages"`
	DamagedPages int64 `json:"damaged_pages"`
	MissingPages int64 `json:"missing_pages"`
	// WrongBytes and WrongBits count the corrections in the pages that were found
	// of the segments that were recovered.
	WrongBytes int64 `json:"wrong_bytes"`
	WrongBits  int64 `json:"wrong_bits"`
	// UnreadableBytes counts those that gave a read error and were taken as lost.
	UnreadableBytes int64 `json:"unreadable_bytes"`
	// Truncated is set if the file ends before the container does.
	Truncated bool `json:"truncated"`
	// Damaged lists where the stored file is damaged, in order. Neighbouring ranges
	// are merged to keep at most 4,096. Past a cut end it gives what is missing.
	Damaged []Range `json:"damaged"`

	// Lost lists the content that cannot be recovered, in order. Neighbouring ranges
	// are merged to keep at most 65,536.
	Lost []Range `json:"lost"`
	// EndLost is set if the last segment was not found, or nothing in it confirms
	// that the content is empty. An unknown amount of content after Size is lost.
	EndLost bool `json:"end_lost"`
	// SecondContainer, if not 0, is the stored offset at which two containers meet.
	// The other fields describe one of them, and the status is Unrecoverable.
	SecondContainer int64 `json:"second_container"`

	// Tolerance is the longest burst, in stored bytes, that each segment of the
	// intact file survives.
	Tolerance int64 `json:"tolerance"`
	// Margin estimates, from 0 to 1, how much of its correcting power the worst
	// segment has used.
	Margin float64 `json:"margin"`
}

// Status sums up the report. It speaks only of what was read: beside an error
// other than a [*DamageError] it says nothing of the rest.
func (r Report) Status() Status {
	switch {
	case r.Segments == 0 || len(r.Lost) > 0 || r.EndLost || r.SecondContainer != 0:
		return Unrecoverable
	case r.DamagedPages > 0 || len(r.Damaged) > 0 || r.UnreadableBytes > 0:
		return Repairable
	}
	return Intact
}

// A DamageError reports damage beyond repair. Its Report covers the container up
// to the segment at which reading stopped.
type DamageError struct {
	Report Report
}

// Error names the cause and the first lost ranges.
func (e *DamageError) Error() string {
	r := e.Report
	var causes []string
	if r.SecondContainer != 0 {
		causes = append(causes, fmt.Sprintf("the file holds two containers, which meet at byte %d: split it there", r.SecondContainer))
	}
	if r.Truncated {
		bound := ""
		if r.EndLost {
			bound = "at least "
		}
		causes = append(causes, fmt.Sprintf("truncated: the file has %d of %s%d bytes", r.StoredSize, bound, r.ExpectedSize))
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
	if len(lost) > 0 {
		causes = append(causes, "damaged beyond repair: lost "+strings.Join(lost, ", "))
	}
	return strings.Join(causes, "; ")
}
