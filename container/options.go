package container

import (
	"cmp"
	"fmt"
	"io"

	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/container/internal/v1/page"
)

// Profile chooses between protection and size.
type Profile int

const (
	// Standard uses the unimodular word code under an erasure code, and stores
	// about 2.4 times the content. It survives one flipped bit in a hundred.
	Standard Profile = iota
	// Compact uses the erasure code alone, and stores about 1.2 times the content.
	// It suits media that lose whole sectors.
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
)

// Options configures a [Writer]. The zero value gives the defaults. Readers need
// none: every page says how it was written.
type Options struct {
	Profile Profile
	// Parity is the size of the erasure code's parity, in percent of the content,
	// from 1 to 100. A short segment gets more. The default is 14.
	Parity int
	// SegmentSize is how much content is coded together, from 64 KiB to 64 MiB.
	// The longest burst that can be corrected grows with it, and so does the
	// memory used. The default is 32 MiB, or less if Parity is higher than its
	// own default. A segment and its parity may not exceed 73 MiB.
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
	case o.SegmentSize != 0 && (o.SegmentSize < minSegment || o.SegmentSize > page.MaxLength):
		return fmt.Errorf("a segment of %d bytes is outside 64 KiB to 64 MiB", o.SegmentSize)
	case o.SegmentSize > o.longest(page.MaxShards):
		return fmt.Errorf("with %d%% parity a segment can be at most %d MiB", o.Parity, o.longest(page.MaxShards)>>20)
	}
	return nil
}

// code returns the longest outer code with the wanted share of parity.
func (o Options) code() (data, parity int) {
	percent := cmp.Or(o.Parity, defaultParity)
	for _, most := range []int{32, 64, 128} {
		if k := min(outer.MaxData(most), most*100/percent); k > data {
			data, parity = k, page.CeilDiv(k*percent, 100)
		}
	}
	return data, parity
}

// longest returns the most content that fits a segment of so many shards.
func (o Options) longest(shards int) int {
	data, parity := o.code()
	columns := shards/(data+parity) - 2 // Columns may round up by two
	return columns*data*shard.DataSize - page.MaxLead - page.DigestSize
}

func (o Options) segmentSize() int {
	return cmp.Or(o.SegmentSize, min(defaultSegment, o.longest(page.MaxShards/2)))
}

// shape returns the description of a segment of the content. The codewords
// are shortened to leave little padding. They keep all their parity, and with few
// columns get more: enough shards to do without any one sector.
func (o Options) shape(offset int64, length int) page.Segment {
	const sectorShards = 32
	data, parity := o.code()
	s := page.Segment{Offset: offset, Length: length, Compact: o.Profile == Compact, Data: data}
	for columns := s.Columns(); ; columns++ {
		s.Data = page.CeilDiv(s.DataShards(), columns)
		s.Parity = max(parity, page.CeilDiv(sectorShards, s.Columns()))
		// The shards that fill up a small file count towards its size, but protect
		// nothing. One more column keeps the promise of a tenth.
		if parity < sectorShards || s.Data == 1 || 10*s.Tolerance() >= s.StoredSize() {
			return s
		}
	}
}
