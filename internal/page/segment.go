// Package page describes a segment of container version 1.
//
// The rest of that version is in container/internal/v1. This type must keep its import
// path, fields and methods, because the first release's container.Reader embeds it.
package page

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/unimod-go/unimod/internal/header"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// Sizes in bytes.
const (
	pageSize   = 4096
	shardSize  = 192
	shardData  = 188
	digestSize = 16
	maxLead    = 16 << 10
)

// A stripe is the run of shards that fills a whole number of pages.
const (
	StripeShards        = (pageSize - header.Size) / wordcode.PlaneSize
	CompactPageShards   = (pageSize - header.Size) / shardSize
	compactStripePages  = StripeShards / CompactPageShards
	standardStripePages = wordcode.Words
)

// Limits on a segment. They bound the memory that a header can make a reader use.
const (
	MaxLength = 64 << 20  // bytes of content
	MaxShards = 400 << 10 // data and parity shards
	MaxPages  = (MaxShards/StripeShards + 1) * standardStripePages
	maxOffset = 1<<48 - 1 // of its end within the content
)

// The flags in a header.
const (
	flagCompact = 1 << iota
	flagLast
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
func (s Segment) Lead() int { return int(min(int64(s.Length/128), maxLead, s.Offset)) }

// DataShards is how many shards hold the content, the lead and their digest.
func (s Segment) DataShards() int { return ceilDiv(s.Length+s.Lead()+digestSize, shardData) }

// ceilDiv returns ⌈a/b⌉ for a ≥ 0 and b > 0.
func ceilDiv(a, b int) int { return (a + b - 1) / b }

// Columns is the number of outer codewords. It shares no factor with the shards
// in a page, so a fault at the same place in every sector is spread over all of them.
func (s Segment) Columns() int {
	n := ceilDiv(s.DataShards(), s.Data)
	for n%3 == 0 || n%7 == 0 {
		n++
	}
	return n
}

// Shards counts the data and parity shards.
func (s Segment) Shards() int { return s.Columns() * (s.Data + s.Parity) }

// Stripes counts the stripes. The last is filled up with shards of zeros.
func (s Segment) Stripes() int { return ceilDiv(s.Shards(), StripeShards) }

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
func (s Segment) StoredSize() int { return s.Pages() * pageSize }

// End is the offset of the next segment.
func (s Segment) End() int64 { return s.Offset + int64(s.Length) }

// Tolerance is the longest run of stored bytes that may be lost: two planes, or
// without the word code one row for each parity shard.
func (s Segment) Tolerance() int {
	if s.Compact {
		return (s.Parity*s.Columns() - 1) * shardSize
	}
	return 2 * s.Stripes() * pageSize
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
	case s.Data < 1 || s.Parity < 1 || s.Parity > 128 || s.Data+1<<bits.Len(uint(s.Parity-1)) > 256:
		return fmt.Errorf("there is no outer code of %d+%d shards", s.Data, s.Parity)
	case int64(s.Columns())*int64(s.Data+s.Parity) > MaxShards:
		return fmt.Errorf("a segment of %d shards is over the limit of %d", s.Shards(), MaxShards)
	}
	return nil
}

var le = binary.LittleEndian

// Fields returns what the header of a page of s says.
func Fields(s Segment, page int) (f header.Fields) {
	f[0] = 1
	if s.Compact {
		f[1] |= flagCompact
	}
	if s.Last {
		f[1] |= flagLast
	}
	f[2], f[3] = byte(s.Data), byte(s.Parity)
	le.PutUint32(f[4:], uint32(s.Length))
	le.PutUint64(f[8:], uint64(s.Offset)|uint64(page)<<48)
	le.PutUint64(f[16:], s.ID)
	return f
}

// FromFields is the inverse of [Fields]. It is false if a flag is unknown, and checks
// nothing else.
func FromFields(f *header.Fields) (s Segment, page int, ok bool) {
	place := le.Uint64(f[8:])
	return Segment{
		ID: le.Uint64(f[16:]), Offset: int64(place & maxOffset), Length: int(le.Uint32(f[4:])),
		Data: int(f[2]), Parity: int(f[3]), Compact: f[1]&flagCompact != 0, Last: f[1]&flagLast != 0,
	}, int(place >> 48), f[1]&^(flagCompact|flagLast) == 0
}

// Seed ties the segment's checksums to everything that its headers say.
func (s Segment) Seed() uint64 {
	f := Fields(s, 0)
	return f.Hash()
}

// PutHeader writes the header of the given page to the start of dst.
func (s Segment) PutHeader(dst []byte, page int) {
	f := Fields(s, page)
	f.Put(dst)
}
