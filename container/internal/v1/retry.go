package v1

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// maxMixes bounds the mixes of readings that get the quick search, for one shard.
const maxMixes = 256

// retry tries everything on one bad shard: the deep search, and mixes of the readings of
// its pages. In the compact profile it mends a flipped bit.
func (c *codec) retry(w *worker, index int) bool {
	stripe, i := index/stripeShards, index%stripeShards
	var planes wordcode.Planes
	suspect, missing := c.planes(&planes, stripe)
	if c.Compact {
		found := &c.copies[c.pageOf(stripe, i/compactPageShards)]
		at := page.HeaderSize + i%compactPageShards*shard.Size
		data, pad, seed := c.from(index)
		// Mending noise is the one risk, so it takes a header that shows a live page.
		return slices.ContainsFunc(found.Others, func(b *[page.Size]byte) bool { return c.unpack(b[at:][:shard.Size], index) == 0 }) ||
			found.Header && shard.Mend(data, found.page()[at:], pad, seed) ||
			found.otherHeader && shard.Mend(data, found.Others[0][at:], pad, seed)
	}
	if missing > 2 {
		return false
	}
	try := func(effort wordcode.Effort) bool {
		var group wordcode.Planes
		for p := range group {
			group[p] = planes[p][i*wordcode.PlaneSize:]
		}
		wordcode.Standard().CheckGroups(w.stripe[i*shard.Size:], w.blocks[i:i+1], &group)
		w.decoder.Expect(suspect)
		return c.correct(w, &planes, index, effort)
	}
	if c.mixLikeliest(&planes, stripe, func() bool { return try(wordcode.Deep) }) {
		return true
	}
	if !suspect.Solvable() {
		suspect = 0 // the quick search would give up
	}
	return c.Pages() <= smallPages && c.mixAll(&planes, index, func() bool { return try(wordcode.Quick) })
}

// mixLikeliest sets planes, which are a stripe's first readings, to mixes of those and the
// second ones, until try reports true.
func (c *codec) mixLikeliest(planes *wordcode.Planes, stripe int, try func() bool) bool {
	first, second := *planes, *planes
	var twice uint8
	for p := range planes {
		if others := c.copies[c.pageOf(stripe, p)].Others; len(others) > 0 {
			second[p], twice = others[0][page.HeaderSize:], twice|1<<p
		}
	}
	for mix := twice; ; mix = (mix - 1) & twice {
		for p := range planes {
			if planes[p] = first[p]; mix>>p&1 != 0 {
				planes[p] = second[p]
			}
		}
		if ok := try(); ok || mix == 0 {
			return ok
		}
		if bits.OnesCount8(twice) > 3 {
			twice = 0 // too many mixes: go on to the first readings alone
		}
	}
}

// mixAll sets planes to mixes of all the readings that differ in a shard, until try
// reports true.
func (c *codec) mixAll(planes *wordcode.Planes, index int, try func() bool) bool {
	var choices [wordcode.Words][][]byte
	mixes, at := 1, index%stripeShards*wordcode.PlaneSize
	for p := range choices {
		found := &c.copies[c.pageOf(index/stripeShards, p)]
		choices[p] = [][]byte{found.page()[page.HeaderSize:]}
		for _, other := range found.Others {
			payload := other[page.HeaderSize:]
			same := func(b []byte) bool {
				return bytes.Equal(b[at:][:wordcode.PlaneSize], payload[at:][:wordcode.PlaneSize])
			}
			if !same(absent[:]) && !slices.ContainsFunc(choices[p], same) {
				choices[p] = append(choices[p], payload)
			}
		}
		mixes *= len(choices[p])
	}
	for mix := 1; mix < min(mixes, maxMixes); mix++ {
		rest := mix
		for p, some := range choices {
			planes[p], rest = some[rest%len(some)], rest/len(some)
		}
		if try() {
			return true
		}
	}
	return false
}
