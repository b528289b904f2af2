package container

import (
	"cmp"
	"fmt"
	"io"

	"github.com/unimod-go/unimod/container/internal/span"
)

// Profile chooses between protection and size.
type Profile int

const (
	// Standard uses the unimodular word code under an erasure code, and stores
	// under 2.25 times the content. It survives 1.5 flipped bits in a hundred, or a
	// hole of 30% of the file.
	Standard Profile = iota
	// Compact uses the erasure code alone, and stores under 1.2 times the content.
	// It survives a hole of 12%, and suits media that lose whole sectors.
	Compact
)

// String returns "standard" or "compact".
func (p Profile) String() string {
	switch p {
	case Standard:
		return "standard"
	case Compact:
		return "compact"
	}
	return fmt.Sprintf("Profile(%d)", int(p))
}

// MarshalText returns the profile's name.
func (p Profile) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText sets the profile from its name.
func (p *Profile) UnmarshalText(name []byte) error {
	for _, known := range []Profile{Standard, Compact} {
		if string(name) == known.String() {
			*p = known
			return nil
		}
	}
	return fmt.Errorf("unknown profile %q: choose standard or compact", name)
}

const (
	defaultParity  = 14
	defaultSegment = 32 << 20
	minSegment     = 64 << 10
	maxCoded       = 400 << 10 * 188 // a segment and its Parity
)

// Options configures a [Writer]. The zero value gives the defaults. Readers need
// none: every page says how it was written.
type Options struct {
	Profile Profile
	// Parity, from 1 to 100, sets how much of the erasure code's parity is stored. The
	// default is 14, and a small file gets more. In the compact profile it is a
	// percentage of the content. The standard profile has 43% for any value up to 14,
	// and above that stores 2.1 times the content and Parity percent more.
	Parity int
	// SegmentSize is how much content is coded together, from 64 KiB to 64 MiB.
	// The longest burst that can be corrected grows with it, and so does the
	// memory used. For [NewFileWriter] the default is the whole content. For
	// [NewWriter] it is 32 MiB, or less if Parity is higher than its own default.
	// SegmentSize and Parity percent more may not exceed 73 MiB.
	SegmentSize int
	// Rand supplies the eight bytes that tell this container's pages from any
	// other's. The default is crypto/rand. Set it only to get reproducible output:
	// parts of two containers with the same bytes can be taken for one another.
	Rand io.Reader
}

// Validate returns the error that [NewWriter] would give for o.
func (o Options) Validate() error {
	switch {
	case o.Profile != Standard && o.Profile != Compact:
		return fmt.Errorf("unknown profile %d", int(o.Profile))
	case o.Parity < 0 || o.Parity > 100:
		return fmt.Errorf("parity of %d%% is outside 1%% to 100%%", o.Parity)
	case o.SegmentSize != 0 && (o.SegmentSize < minSegment || o.SegmentSize > span.MaxSegment):
		return fmt.Errorf("a segment of %d bytes is outside 64 KiB to 64 MiB", o.SegmentSize)
	case o.SegmentSize > o.longest():
		return fmt.Errorf("with %d%% parity a segment can be at most %d MiB", o.Parity, o.longest()>>20)
	}
	return nil
}

// longest returns the most content that a segment may have.
func (o Options) longest() int {
	return int(maxCoded * 100 / int64(100+cmp.Or(o.Parity, defaultParity)))
}

func (o Options) segmentSize() int64 {
	return int64(cmp.Or(o.SegmentSize, min(defaultSegment, o.longest()/2)))
}

// share returns the outer code's share of parity.
func (o Options) share() span.Share {
	percent := int64(cmp.Or(o.Parity, defaultParity))
	switch {
	case o.Profile == Compact && percent == defaultParity:
		return span.Share{Parity: 1, Data: 7}
	case o.Profile == Compact:
		return span.Share{Parity: percent, Data: 100}
	case percent <= defaultParity:
		return span.Share{Parity: 3, Data: 7}
	}
	// Version 1's word code took a third more room, and that room bore lost runs too.
	return span.Share{Parity: 100 + 4*percent, Data: 300}
}
