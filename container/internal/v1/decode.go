package v1

import (
	"context"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// extent is a part of a segment's content.
type extent struct{ Offset, Length int }

// result describes a decoded segment.
type result struct {
	// Lost lists the content that is not known, and is zeros in the body. It is
	// empty only if the content matches its digest, or there is no content.
	Lost      []extent
	Recovered bool // the content matches its digest
	// Lead is as much of the copy of the container's first bytes as is known.
	Lead []byte
	damage
}

// Decode puts the content of a segment at the start of body, whose capacity must
// reach bodySize. Unless it is to salvage, it spends no effort on a column once
// that is beyond repair.
func (c *codec) Decode(ctx context.Context, s Segment, copies []reading, body []byte, salvage bool) (result, error) {
	c.begin(s, body)
	c.copies = copies
	c.bad, c.dirty = cleared(c.bad, c.stripes*stripeShards), cleared(c.dirty, c.stripes)
	err := c.each(ctx, c.stripes, stripeBatch, func(w *worker, stripe int) error {
		c.decodeStripe(w, stripe)
		return nil
	})
	if err != nil {
		return result{}, err
	}
	worst := 0
	if slices.Contains(c.dirty, true) {
		if worst, err = c.rebuild(ctx, salvage); err != nil {
			return result{}, err
		}
	}
	var r result
	if r.Recovered, err = c.confirm(ctx, worst); err != nil {
		return result{}, err
	}
	if !r.Recovered {
		r.Lost, r.Lead, r.damage = c.dropLost(), c.knownLead(), c.estimate()
		return r, nil
	}
	r.Lead = c.body[c.Length:c.digestAt()]
	r.damage, err = c.audit(ctx, worst)
	return r, err
}

func cleared(b []bool, n int) []bool {
	b = slices.Grow(b[:0], n)[:n]
	clear(b)
	return b
}

// absent stands in for a missing page.
var absent [page.Size]byte

// planes returns the first readings of a stripe's payloads, and says which are in doubt.
func (c *codec) planes(p *wordcode.Planes, stripe int) (suspect wordcode.Mask, missing int) {
	for i := range c.StripePages() {
		found := &c.copies[c.pageOf(stripe, i)]
		p[i] = found.page()[page.HeaderSize:]
		if !found.Header {
			suspect |= 1 << i
		}
		if found.Bytes == nil && len(found.Others) == 0 {
			missing++
		}
		if !found.Exact && !c.dirty[stripe] {
			c.dirty[stripe] = true
		}
	}
	return suspect, missing
}

// decodeStripe checks a stripe at full speed, and makes the cheap corrections.
func (c *codec) decodeStripe(w *worker, stripe int) {
	var planes wordcode.Planes
	suspect, missing := c.planes(&planes, stripe)
	first := stripe * stripeShards
	var bad uint64
	switch {
	case missing > 2:
		bad = 1<<stripeShards - 1
	case c.Compact:
		for i := range c.StripePages() {
			bad |= c.unpack(planes[i], first+i*compactPageShards) << (i * compactPageShards)
		}
	default:
		wordcode.Standard().CheckGroups(w.stripe[:], w.blocks[:], &planes)
		bad = c.unpack(w.stripe[:], first)
		if w.blocks != [stripeShards]uint16{} {
			c.dirty[stripe] = true
		}
		w.decoder.Expect(suspect)
	}
	for ; bad != 0; bad &= bad - 1 {
		i := bits.TrailingZeros64(bad)
		c.dirty[stripe] = true
		c.bad[first+i] = c.Compact || missing > 2 || !c.correct(w, &planes, first+i, wordcode.Quick)
	}
}

// correct mends the blocks that CheckGroups marked in a shard, and reports
// whether the shard then passes its CRC.
func (c *codec) correct(w *worker, planes *wordcode.Planes, index int, effort wordcode.Effort) bool {
	i := index % stripeShards
	group := w.stripe[i*shard.Size:][:shard.Size]
	for blocks := w.blocks[i]; blocks != 0; blocks &= blocks - 1 {
		j := bits.TrailingZeros16(blocks)
		planes.Load(&w.block, i*wordcode.GroupBlocks+j)
		p, ok := w.decoder.Correct(&w.block, effort)
		if !ok {
			return false
		}
		p.Put(group, j)
	}
	return c.unpack(group, index) == 0
}

// knownLead returns the lead of a segment that was not recovered, up to its first
// lost shard.
func (c *codec) knownLead() []byte {
	end := c.Length
	for trusted := c.lacksContent(); trusted && end < c.digestAt() && !c.isLost(end/shard.DataSize); {
		end = min((end/shard.DataSize+1)*shard.DataSize, c.digestAt())
	}
	return c.body[c.Length:end]
}

// dropLost zeroes the content that is not known, and lists it. If no shard owns
// up to the wrong digest, none can be trusted.
func (c *codec) dropLost() (lost []extent) {
	for i := range page.CeilDiv(c.Length, shard.DataSize) {
		if !c.isLost(i) {
			continue
		}
		s := extent{i * shard.DataSize, min(shard.DataSize, c.Length-i*shard.DataSize)}
		if n := len(lost) - 1; n >= 0 && lost[n].Offset+lost[n].Length == s.Offset {
			lost[n].Length += s.Length
		} else {
			lost = append(lost, s)
		}
	}
	switch {
	case len(lost) > 0 || c.Length == 0:
	case c.lacksContent():
		// Only the means to confirm the content are lost. That must not pass for
		// success, and one byte is the least that says so.
		lost = []extent{{c.Length - 1, 1}}
	default:
		lost = []extent{{0, c.Length}}
	}
	for _, s := range lost {
		clear(c.body[s.Offset:][:s.Length])
	}
	return lost
}
