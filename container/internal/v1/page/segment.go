// Package page lays a container out in 4 KiB pages, and finds them again in a
// stream that may have been damaged in any way.
//
// Every page opens with a header that describes its whole segment and the page's
// place in it, so there is no one header to lose. docs/container-format.md
// specifies the layout.
package page

import (
	"fmt"

	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// Sizes in bytes.
const (
	Size        = 4096
	HeaderSize  = 64
	PayloadSize = Size - HeaderSize
	DigestSize  = 16       // a segment's checksum
	MaxLead     = 16 << 10 // see [Segment.Lead]
)

// A stripe is the run of shards that fills a whole number of pages.
const (
	StripeShards        = PayloadSize / wordcode.PlaneSize
	CompactPageShards   = PayloadSize / shard.Size
	compactStripePages  = StripeShards / CompactPageShards
	standardStripePages = wordcode.Words
)

// Limits on a segment. They bound the memory that a header can make a reader use.
const (
	MaxLength = 64 << 20  // bytes of content
	MaxShards = 400 << 10 // data and parity shards
	maxOffset = 1<<48 - 1 // of its end within the content
	maxStored = (MaxShards/StripeShards + 1) * standardStripePages * Size
)

// Segment describes one independently coded part of a container.
type Segment struct {
	ID           uint64 // the same throughout a container
	Offset       int64  // of its content within the whole
	Length       int    // of its content
	Data, Parity int    // shards in each outer codeword
	Compact      bool   // there is no word code
	Last         bool
}

// Lead is the length of the copy of the container's first bytes that follows the
// segment's content. Without age's header nothing can be decrypted, so it must
// not perish with the first segment.
func (s Segment) Lead() int { return int(min(int64(s.Length/128), MaxLead, s.Offset)) }

// DataShards is how many shards hold the content, the lead and their digest.
func (s Segment) DataShards() int { return CeilDiv(s.Length+s.Lead()+DigestSize, shard.DataSize) }

// CeilDiv returns ⌈a/b⌉ for a ≥ 0 and b > 0.
func CeilDiv(a, b int) int { return (a + b - 1) / b }

// Columns is the number of outer codewords. It shares no factor with the shards
// in a page, so a fault at the same place in every sector is spread over all of them.
func (s Segment) Columns() int {
	n := CeilDiv(s.DataShards(), s.Data)
	for n%3 == 0 || n%7 == 0 {
		n++
	}
	return n
}

// Shards counts the data and parity shards.
func (s Segment) Shards() int { return s.Columns() * (s.Data + s.Parity) }

// Stripes counts the stripes. The last is filled up with shards of zeros.
func (s Segment) Stripes() int { return CeilDiv(s.Shards(), StripeShards) }

// StripePages is the number of pages in a stripe.
func (s Segment) StripePages() int {
	if s.Compact {
		return compactStripePages
	}
	return standardStripePages
}

// Pages counts the pages.
func (s Segment) Pages() int { return s.Stripes() * s.StripePages() }

// StoredSize is the segment's length in the file.
func (s Segment) StoredSize() int { return s.Pages() * Size }

// End is the offset of the next segment.
func (s Segment) End() int64 { return s.Offset + int64(s.Length) }

// Tolerance is the longest run of stored bytes that may be lost: two planes, or
// without the word code one row for each parity shard.
func (s Segment) Tolerance() int {
	if s.Compact {
		return (s.Parity*s.Columns() - 1) * shard.Size
	}
	return 2 * s.Stripes() * Size
}

// Validate checks s against the limits. The other methods need it to pass.
func (s Segment) Validate() error {
	switch {
	case s.Length < 0 || s.Length > MaxLength:
		return fmt.Errorf("a segment of %d bytes is over the limit of %d", uint32(s.Length), MaxLength)
	case s.Length == 0 && !s.Last:
		return fmt.Errorf("the segment at offset %d is empty but not the last", s.Offset)
	case s.End() > maxOffset:
		return fmt.Errorf("content of %d bytes is over the limit of %d", s.End(), int64(maxOffset))
	case s.Data < 1 || s.Data > outer.MaxData(s.Parity):
		return fmt.Errorf("there is no outer code of %d+%d shards", s.Data, s.Parity)
	case int64(s.Columns())*int64(s.Data+s.Parity) > MaxShards:
		return fmt.Errorf("a segment of %d shards is over the limit of %d", s.Shards(), MaxShards)
	}
	return nil
}
