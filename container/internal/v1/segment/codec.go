// Package segment codes one segment of a container:
//
//	content and digest → outer code → shards → word code → planes → pages
//
// The word code corrects errors at unknown places. Where it fails, the shard's
// CRC makes the failure an erasure for the outer code. The digest has the last
// word on whether the content is right.
package segment

import (
	"context"
	"encoding/binary"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/container/internal/v1/page"
	"github.com/unimod-go/unimod/internal/wordcode"
)

const (
	stripeData   = page.StripeShards * shard.DataSize
	stripeStored = page.StripeShards * shard.Size
	padSize      = 16 << 10
	padPeriod    = 4093 // a prime below padSize − stripeStored
	// maxWorkers is past the point where memory, not arithmetic, sets the pace.
	maxWorkers = 8
	// stripeBatch is the work that a worker takes at a time.
	stripeBatch = 16
)

// BodySize is the length of the buffer in which a segment is coded. Its content
// comes first; lead, digest, padding and parity follow.
func BodySize(s page.Segment) int { return s.Stripes() * stripeData }

// A Codec encodes and decodes segments one at a time, on all cores. The zero
// value is ready to use.
type Codec struct {
	page.Segment
	stripes int
	body    []byte
	seed    uint64
	pad     *[padSize]byte
	workers []*worker

	streamEnd int64
	copies    []page.Copy
	bad       []bool // by shard: it failed its CRC
	erased    []int  // by column: how many of its shards did
	dirty     []bool // by stripe: something in it was not as written
	damaged   []bool // by page
}

// A worker is the scratch memory of one goroutine.
type worker struct {
	stripe  [stripeStored]byte
	block   wordcode.Block
	blocks  [page.StripeShards]uint16
	pages   [wordcode.Words][page.Size]byte
	rows    [outer.MaxShards]int
	outer   outer.Coder
	decoder *wordcode.Decoder
	counts  counts
}

func (c *Codec) begin(s page.Segment, body []byte) {
	if c.pad == nil || s.ID != c.ID {
		c.pad = newPad(s.ID)
	}
	c.Segment, c.stripes, c.body, c.seed = s, s.Stripes(), body[:BodySize(s)], s.Seed()
}

// newPad returns the output of SplitMix64 from the container's id.
func newPad(id uint64) *[padSize]byte {
	pad := new([padSize]byte)
	for i := 0; i < padSize; i += 8 {
		id += 0x9e3779b97f4a7c15
		z := (id ^ id>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		binary.LittleEndian.PutUint64(pad[i:], z^z>>31)
	}
	return pad
}

// from returns the data, the pad and the CRC seed of the shards from index i to
// the end of their stripe. Each stripe takes the pad from another place, so that
// constant data does not give the same blocks over and over.
func (c *Codec) from(i int) (data, pad []byte, seed uint32) {
	at := (c.seed>>32 + 193*uint64(i/page.StripeShards)) % padPeriod
	return c.body[i*shard.DataSize:], c.pad[int(at)+i%page.StripeShards*shard.Size:], uint32(c.seed) + uint32(i)
}

func (c *Codec) pack(stored []byte, i int) {
	data, pad, seed := c.from(i)
	shard.Pack(stored, data, pad, seed)
}

func (c *Codec) unpack(stored []byte, i int) (bad uint64) {
	data, pad, seed := c.from(i)
	return shard.Unpack(data, stored, pad, seed)
}

func (c *Codec) table() outer.Table {
	return outer.Table{Bytes: c.body, Data: c.Data, Parity: c.Parity, Columns: c.Columns()}
}

// pageOf returns the number of a stripe's i-th page. The standard profile stores
// each plane as one run, so that a burst costs every block few words.
func (c *Codec) pageOf(stripe, i int) int {
	if c.Compact {
		return stripe*c.StripePages() + i
	}
	return i*c.stripes + stripe
}

func (c *Codec) digest() [page.DigestSize]byte {
	return xxh3.Hash128Seed(c.body[:c.digestAt()], c.seed).Bytes()
}

func (c *Codec) digestAt() int { return c.Length + c.Lead() }

// each calls f for every i below n, sharing them out among the workers in batches.
func (c *Codec) each(ctx context.Context, n, batch int, f func(w *worker, i int) error) error {
	count := max(1, min(runtime.GOMAXPROCS(0), maxWorkers, n/batch))
	for len(c.workers) < count {
		c.workers = append(c.workers, &worker{decoder: wordcode.Standard().NewDecoder()})
	}
	var next atomic.Int64
	errs := make([]error, count)
	work := func(id int) {
		defer c.workers[id].outer.Release()
		for errs[id] == nil && ctx.Err() == nil {
			from := int(next.Add(int64(batch))) - batch
			if from >= n {
				return
			}
			for i := from; i < min(from+batch, n) && errs[id] == nil; i++ {
				errs[id] = f(c.workers[id], i)
			}
		}
	}
	var wg sync.WaitGroup
	for id := 1; id < count; id++ {
		wg.Go(func() { work(id) })
	}
	work(0)
	wg.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	return errors.Join(errs...)
}
