// Package v1 reads and repairs version 1 of the container format, whose segments are
//
//	content and digest → outer code → shards → word code → planes → pages
//
// The word code corrects errors at unknown places. Where it fails, the shard's
// CRC makes the failure an erasure for the outer code. The digest has the last
// word on whether the content is right.
package v1

import (
	"context"

	"github.com/zeebo/xxh3"

	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/container/internal/work"
	"github.com/unimod-go/unimod/internal/wordcode"
)

const (
	stripeData   = stripeShards * shard.DataSize
	stripeStored = stripeShards * shard.Size
	padPeriod    = 4093 // a prime that leaves a stripe's worth of the pad after it
	// stripeBatch is the work that a worker takes at a time.
	stripeBatch = 16
)

// bodySize is the length of the buffer in which a segment is coded. Its content
// comes first; lead, digest, padding and parity follow.
func bodySize(s Segment) int { return s.Stripes() * stripeData }

// A codec encodes and decodes segments one at a time, on all cores. The zero
// value is ready to use.
type codec struct {
	Segment
	stripes int
	body    []byte
	seed    uint64
	pad     *shard.Pad
	crew    work.Crew[worker]

	copies []reading
	bad    []bool // by shard: it failed its CRC
	erased []int  // by column: how many of its shards did
	dirty  []bool // by stripe: something in it was not as written
}

// A worker is the scratch memory of one goroutine.
type worker struct {
	stripe  [stripeStored]byte
	block   wordcode.Block
	blocks  [stripeShards]uint16
	pages   [wordcode.Words][page.Size]byte
	rows    [outer.MaxShards]int
	outer   outer.Coder
	decoder *wordcode.Decoder
	errors  page.Errors
}

func (c *codec) begin(s Segment, body []byte) {
	if c.pad == nil || s.ID != c.ID {
		c.pad = shard.NewPad(s.ID)
	}
	c.Segment, c.stripes, c.body, c.seed = s, s.Stripes(), body[:bodySize(s)], s.Seed()
}

// from returns the data, the pad and the CRC seed of the shards from index i to
// the end of their stripe. Each stripe takes the pad from another place, so that
// constant data does not give the same blocks over and over.
func (c *codec) from(i int) (data, pad []byte, seed uint32) {
	at := (c.seed>>32 + 193*uint64(i/stripeShards)) % padPeriod
	return c.body[i*shard.DataSize:], c.pad[int(at)+i%stripeShards*shard.Size:], uint32(c.seed) + uint32(i)
}

func (c *codec) pack(stored []byte, i int) {
	data, pad, seed := c.from(i)
	shard.Pack(stored, data, pad, seed)
}

func (c *codec) unpack(stored []byte, i int) (bad uint64) {
	data, pad, seed := c.from(i)
	return shard.Unpack(data, stored, pad, seed)
}

func (c *codec) table() outer.Table {
	return outer.Table{Bytes: c.body, Data: c.Data, Parity: c.Parity, Columns: c.Columns()}
}

// pageOf returns the number of a stripe's i-th page. The standard profile stores
// each plane as one run, so that a burst costs every block few words.
func (c *codec) pageOf(stripe, i int) int {
	if c.Compact {
		return stripe*c.StripePages() + i
	}
	return i*c.stripes + stripe
}

func (c *codec) digest() [page.DigestSize]byte {
	return xxh3.Hash128Seed(c.body[:c.digestAt()], c.seed).Bytes()
}

func (c *codec) digestAt() int { return c.Length + c.Lead() }

// each calls f for every i below n, sharing them out among the workers in batches.
func (c *codec) each(ctx context.Context, n, batch int, f func(w *worker, i int) error) error {
	return c.crew.Each(ctx, page.CeilDiv(n, batch), func(w *worker, first int) (err error) {
		if w.decoder == nil {
			w.decoder = wordcode.Standard().NewDecoder()
		}
		defer w.outer.Release()
		for i := first * batch; i < min((first+1)*batch, n) && err == nil; i++ {
			err = f(w, i)
		}
		return err
	})
}
