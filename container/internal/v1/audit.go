package v1

import (
	"context"
	"slices"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// What the word code can bear, as shares of the stored segment. They only scale
// the estimate of the margin used.
const (
	burstLimit   = 1.0 / 3
	bitFlipLimit = 0.018
)

// damage says how the stored segment differs from what was written.
type damage struct {
	page.Errors // known only for a recovered segment
	// Margin estimates the share of the correcting power that was used.
	Margin float64
}

// audit encodes the dirty stripes of a recovered segment again, and compares.
func (c *codec) audit(ctx context.Context, worst int) (damage, error) {
	var d damage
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
	for _, w := range c.crew.Workers() {
		d.Add(w.errors)
		w.errors = page.Errors{}
	}
	inner := float64(d.Wiped)/burstLimit + float64(d.Flipped)/8/bitFlipLimit
	d.Margin = float64(worst) / float64(c.Parity)
	if !c.Compact {
		d.Margin = max(d.Margin, inner/float64(c.StoredSize()))
	}
	d.Margin = min(d.Margin, 1)
	return d, err
}

func (c *codec) auditStripe(w *worker, stripe int) {
	var pages [wordcode.Words]*[page.Size]byte
	for i := range pages {
		pages[i] = &w.pages[i]
	}
	c.encodeStripe(w, stripe, &pages)
	for i := range c.StripePages() {
		n := c.pageOf(stripe, i)
		found := &c.copies[n]
		w.errors.Compare(&found.State, found.page(), w.pages[i][:])
	}
}

// estimate marks the pages of a segment that was not recovered, for which there
// is no original to compare with: those with a damaged header, or where a dirty
// stripe has none, all of its pages.
func (c *codec) estimate() damage {
	for stripe, dirty := range c.dirty {
		explained := false
		for i := range c.StripePages() {
			n := c.pageOf(stripe, i)
			c.copies[n].Damaged = c.copies[n].Damaged || !c.copies[n].Exact
			explained = explained || c.copies[n].Damaged
		}
		for i := 0; dirty && !explained && i < c.StripePages(); i++ {
			c.copies[c.pageOf(stripe, i)].Damaged = true
		}
	}
	return damage{Margin: 1}
}
