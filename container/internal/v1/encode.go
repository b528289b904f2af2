package v1

import (
	"context"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// tileSize is how many bytes of each row the outer code takes at a time, so that
// its work stays in the cache.
const tileSize = 8192

// Encode returns the pages of s, whose content and lead are given.
func Encode(ctx context.Context, s Segment, content, lead []byte) ([]byte, error) {
	body, stored := make([]byte, bodySize(s)), make([]byte, s.StoredSize())
	copy(body[copy(body, content):], lead)
	return stored, new(codec).Encode(ctx, s, body, stored)
}

// Encode fills stored, of s.StoredSize() bytes, with the pages of s. The content and
// the lead are at the start of body, whose capacity must reach bodySize.
func (c *codec) Encode(ctx context.Context, s Segment, body, stored []byte) error {
	c.begin(s, body)
	t, digest := c.table(), c.digest()
	copy(c.body[c.digestAt():], digest[:])
	clear(c.body[c.digestAt()+len(digest) : t.Data*t.RowSize()])
	c.clearFiller()
	err := c.each(ctx, page.CeilDiv(t.RowSize(), tileSize), 1, func(w *worker, tile int) error {
		return w.outer.Encode(t, tile*tileSize, min((tile+1)*tileSize, t.RowSize()))
	})
	if err != nil {
		return err
	}
	return c.each(ctx, c.stripes, stripeBatch, func(w *worker, stripe int) error {
		var pages [wordcode.Words]*[page.Size]byte
		for i := range c.StripePages() {
			pages[i] = (*[page.Size]byte)(stored[c.pageOf(stripe, i)*page.Size:])
		}
		c.encodeStripe(w, stripe, &pages)
		return nil
	})
}

// clearFiller zeroes the shards that fill up the last stripe.
func (c *codec) clearFiller() { clear(c.body[c.Shards()*shard.DataSize:]) }

func (c *codec) encodeStripe(w *worker, stripe int, pages *[wordcode.Words]*[page.Size]byte) {
	var planes wordcode.Planes
	first := stripe * stripeShards
	for i := range c.StripePages() {
		c.PutHeader(pages[i][:], c.pageOf(stripe, i))
		planes[i] = pages[i][page.HeaderSize:]
		if c.Compact {
			c.pack(planes[i], first+i*compactPageShards)
		}
	}
	if !c.Compact {
		c.pack(w.stripe[:], first)
		wordcode.Standard().EncodeGroups(&planes, w.stripe[:])
	}
}
