package span

import (
	"math/bits"

	"github.com/unimod-go/unimod/container/internal/block"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/internal/header"
)

// padPeriod is the greatest prime that leaves a page's worth of the pad after it.
const padPeriod = 12347

// A codec turns the shards of one span into stored bytes, and back.
type codec struct {
	grid
	pad  *shard.Pad
	odds odds
}

// use makes c the codec of g.
func (c *codec) use(g Geometry) {
	if c.pad == nil || c.ID != g.ID {
		c.pad = shard.NewPad(g.ID)
	}
	c.grid = g.grid()
}

// hash returns the hash in a page's header, which also seeds the page's shards.
func (c *codec) hash(n int64) uint64 {
	f := c.fields(n, c.last)
	return f.Hash()
}

// keys returns the pad and the CRC seed of a page's shards from the given one on.
func (c *codec) keys(hash uint64, slot int64) (pad []byte, seed uint32) {
	return c.pad[int64(hash>>32%padPeriod)+slot*shard.Size:], uint32(hash) + uint32(slot)
}

// pack fills stored with the shards from first up to end, whose data is given. stored
// stands for the bytes between their positions.
func (c *codec) pack(stored, data []byte, first, end int64) {
	per, size := c.perPage(), c.shardSize()
	for i := first; i < end; {
		slot := i % per
		f, n := c.fields(i/per, c.last), min(per-slot, end-i)
		var hash uint64
		if slot == 0 {
			hash, stored = f.Put(stored), stored[page.HeaderSize:]
		} else {
			hash = f.Hash()
		}
		if pad, seed := c.keys(hash, slot); c.Compact {
			shard.Pack(stored[:n*size], data, pad, seed)
		} else {
			block.Pack(stored[:n*size], data, pad, seed)
		}
		i, stored, data = i+n, stored[n*size:], data[n*shard.DataSize:]
	}
	if end == c.slots() && first < end {
		closing := c.fields(c.pages, c.last)
		clear(stored[:size])
		closing.Put(stored[size-page.HeaderSize:])
	}
}

// A state says how the data of a shard came to be known.
type state = byte

const (
	missing   state = iota
	clean           // it is stored as it was written
	corrected       // it was corrected, or found in another place
	rescued         // it was corrected in a page without a header, which is not always tried
	forced          // it took the costly corrections
	restored        // by the outer code
)

// effort is how hard to try on a shard that is not as it was written.
type effort int

const (
	exact effort = iota
	quick
	deep
)

// A shardRun is some shards in a row, and how far they are known.
type shardRun struct {
	first  int64
	data   []byte
	states []state
}

func (r shardRun) end() int64 { return r.first + int64(len(r.states)) }

// slice returns the part of r from one shard up to another.
func (r shardRun) slice(first, end int64) shardRun {
	from, to := first-r.first, end-r.first
	return shardRun{first, r.data[from*shard.DataSize : to*shard.DataSize], r.states[from:to]}
}

// gaps yields the runs of r's missing shards.
func (r shardRun) gaps(yield func(shardRun) bool) {
	for i := 0; i < len(r.states); i++ {
		from := i
		for i < len(r.states) && r.states[i] == missing {
			i++
		}
		if i > from && !yield(r.slice(r.first+int64(from), r.first+int64(i))) {
			return
		}
	}
}

// unpack tries for the missing shards of r in stored, which is whole pages from that
// of r's first shard on. Those that need no correction get the state found.
func (c *codec) unpack(r shardRun, stored []byte, e effort, found state) {
	per, size := c.perPage(), c.shardSize()
	for i := r.first; i < r.end(); stored = stored[page.Size:] {
		end, hash := min((i/per+1)*per, r.end()), c.hash(i/per)
		for gap := range r.slice(i, end).gaps {
			slot := gap.first % per
			pad, seed := c.keys(hash, slot)
			shards := stored[page.HeaderSize+slot*size:][:int64(len(gap.states))*size]
			var bad, fixed uint64
			if c.Compact {
				bad = shard.Unpack(gap.data, shards, pad, seed)
			} else {
				bad = block.Unpack(gap.data, shards, pad, seed)
			}
			headed := bad == 0 || header.Resembles(stored, hash)
			if bad != 0 && e != exact {
				fixed = c.correct(gap, shards, pad, seed, bad, e, headed)
			}
			for j := range gap.states {
				switch {
				case bad>>j&1 == 0:
					gap.states[j] = found
				case fixed>>j&1 == 0:
				case e == deep:
					gap.states[j] = forced
				case !headed:
					gap.states[j] = rescued
				default:
					gap.states[j] = corrected
				}
			}
		}
		i = end
	}
}

// correct returns which of the bad shards of r, which lie in one page, it corrected.
func (c *codec) correct(r shardRun, stored, pad []byte, seed uint32, bad uint64, e effort, headed bool) (fixed uint64) {
	if c.Compact {
		// Mending noise is the one risk, so it takes a header that shows a live page.
		for ; e == deep && headed && bad != 0; bad &= bad - 1 {
			if j := bits.TrailingZeros64(bad); shard.Mend(r.data[j*shard.DataSize:], stored[j*shard.Size:], pad[j*shard.Size:], seed+uint32(j)) {
				fixed |= 1 << j
			}
		}
		return fixed
	}
	// Most pages without a header are wiped altogether. Two shards tell.
	if n := len(r.states); e == quick && !headed && n > 2 && bad == 1<<n-1 {
		ends := uint64(1<<(n/3) | 1<<(n-1))
		if fixed = block.Correct(r.data, stored, pad, seed, ends, false); fixed == 0 {
			return 0
		}
		bad &^= ends
	}
	if fixed |= block.Correct(r.data, stored, pad, seed, bad, e == deep); e == deep && headed {
		c.odds.tried.Add(int64(bits.OnesCount64(bad)))
		c.odds.won.Add(int64(bits.OnesCount64(fixed)))
	}
	return fixed
}
