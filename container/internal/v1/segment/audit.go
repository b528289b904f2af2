package segment

import (
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/unimod-go/unimod/container/internal/v1/page"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// What the word code can bear, as shares of the stored segment. They only scale
// the estimate of the margin used.
const (
	burstLimit   = 1.0 / 3
	bitFlipLimit = 0.018
)

// Damage says how the stored segment differs from what was written.
type Damage struct {
	// Pages marks the damaged pages. It holds until the Codec's next call.
	Pages []bool
	// WrongBytes and WrongBits are known only for a recovered segment, and leave
	// out missing pages.
	WrongBytes, WrongBits int64
	// Margin estimates the share of the correcting power that was used.
	Margin float64
}

// counts is one worker's share of an audit.
type counts struct {
	bytes, bits int64
	flipped     int64 // bits in pages that are otherwise right
	wiped       int64 // bytes of pages that are missing or wrong in bulk
}

// audit encodes the dirty stripes of a recovered segment again, and compares.
func (c *Codec) audit(ctx context.Context, worst int) (Damage, error) {
	c.damaged = cleared(c.damaged, len(c.copies))
	d := Damage{Pages: c.damaged}
	if !slices.Contains(c.dirty, true) {
		return d, nil
	}
	c.clearFiller()
	err := c.each(ctx, c.stripes, stripeBatch, func(w *worker, stripe int) error {
		if c.dirty[stripe] {
			c.auditStripe(w, stripe)
		}
		return nil
	})
	inner := 0.0
	for _, w := range c.workers {
		d.WrongBytes += w.counts.bytes
		d.WrongBits += w.counts.bits
		inner += float64(w.counts.wiped)/burstLimit + float64(w.counts.flipped)/8/bitFlipLimit
		w.counts = counts{}
	}
	d.Margin = float64(worst) / float64(c.Parity)
	if !c.Compact {
		d.Margin = max(d.Margin, inner/float64(c.StoredSize()))
	}
	d.Margin = min(d.Margin, 1)
	return d, err
}

func (c *Codec) auditStripe(w *worker, stripe int) {
	var pages [wordcode.Words]*[page.Size]byte
	for i := range pages {
		pages[i] = &w.pages[i]
	}
	c.encodeStripe(w, stripe, &pages)
	for i := range c.StripePages() {
		n := c.pageOf(stripe, i)
		found := c.copies[n].Bytes
		if found != nil && *found == w.pages[i] {
			continue
		}
		c.damaged[n] = true
		if found == nil {
			w.counts.wiped += page.Size
			continue
		}
		// What was cut off either end of the stream is missing, not wrong.
		at := c.copies[n].Offset
		from, to := int(max(-at, 0)), int(min(c.streamEnd-at, page.Size))
		copy(w.pages[i][:from], found[:from])
		copy(w.pages[i][to:], found[to:])
		w.counts.wiped += int64(page.Size - (to - from))
		wrongBytes, wrongBits := differences(found, &w.pages[i])
		w.counts.bytes += wrongBytes
		w.counts.bits += wrongBits
		// A flipped byte has one wrong bit or so, and an overwritten one four.
		if wrongBits > 2*wrongBytes {
			w.counts.wiped += wrongBytes
		} else {
			w.counts.flipped += wrongBits
		}
	}
}

func differences(a, b *[page.Size]byte) (wrongBytes, wrongBits int64) {
	const low7 = 0x7f7f7f7f7f7f7f7f
	for i := 0; i < page.Size; i += 8 {
		if x := binary.LittleEndian.Uint64(a[i:]) ^ binary.LittleEndian.Uint64(b[i:]); x != 0 {
			wrongBytes += int64(bits.OnesCount64((x&low7 + low7 | x) &^ low7))
			wrongBits += int64(bits.OnesCount64(x))
		}
	}
	return wrongBytes, wrongBits
}

// estimate marks the pages of a segment that was not recovered, for which there
// is no original to compare with: those with a damaged header, or where a dirty
// stripe has none, all of its pages.
func (c *Codec) estimate() Damage {
	c.damaged = cleared(c.damaged, len(c.copies))
	for stripe, dirty := range c.dirty {
		explained := false
		for i := range c.StripePages() {
			n := c.pageOf(stripe, i)
			c.damaged[n] = !c.copies[n].Exact
			explained = explained || c.damaged[n]
		}
		for i := 0; dirty && !explained && i < c.StripePages(); i++ {
			c.damaged[c.pageOf(stripe, i)] = true
		}
	}
	return Damage{Pages: c.damaged, Margin: 1}
}
