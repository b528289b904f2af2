package v1

import (
	"fmt"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/internal/header"
	released "github.com/unimod-go/unimod/internal/page"
)

// Version is the format version.
const Version = 1

// Segment describes one independently coded part of a container.
type Segment = released.Segment

const (
	stripeShards      = released.StripeShards
	compactPageShards = released.CompactPageShards
)

// A layout is a Segment as the page index knows it.
type layout struct{ Segment }

func (l layout) Fields(n int64) header.Fields { return released.Fields(l.Segment, int(n)) }

func (l layout) Outline() page.Outline {
	return page.Outline{
		ID: l.ID, Version: Version, Compact: l.Compact, Last: l.Last, Offset: l.Offset, Length: int64(l.Length),
		Pages: int64(l.Pages()), Data: l.Data, Parity: l.Parity, Tolerance: tolerance(l.Segment),
	}
}

// tolerance leaves the smallest segments a whole header, without which nothing is found.
func tolerance(s Segment) int64 {
	return int64(min(s.Tolerance(), (s.Pages()-1)*page.Size-page.HeaderSize))
}

// Parse is the [page.Parser] of this version.
func Parse(f *header.Fields) (page.Layout, int64, error) {
	s, n, known := released.FromFields(f)
	if !known {
		return nil, 0, fmt.Errorf("%w: it has format version %d with flags %#x", page.ErrVersion, f[0], f[1])
	}
	err := s.Validate()
	if err == nil && n >= s.Pages() {
		err = fmt.Errorf("page %d lies outside its segment", n)
	}
	if err != nil {
		return nil, 0, fmt.Errorf("%w: %w", page.ErrNotContainer, err)
	}
	return layout{s}, int64(n), nil
}
