package wordcode

// A contest keeps the candidate nearest to the received block.
type contest struct {
	code     *Code
	received *Block
	ignore   Mask // words that do not count

	best     Symbols
	distance int  // of best; before there is one, the least that is too far
	inChecks int  // the part of that distance which lies in the check words
	unique   bool // there is a best, and no other candidate is as near
}

// begin starts a contest among candidates that differ from b in at most limit
// bits outside the ignored words.
func (k *contest) begin(c *Code, b *Block, ignore Mask, limit int) {
	k.code, k.received, k.ignore, k.distance = c, b, ignore, limit+1
}

func (k *contest) offer(p Symbols) {
	inEntries, inChecks := k.code.distance(p, k.received, k.ignore)
	switch d := inEntries + inChecks; {
	case d < k.distance:
		k.best, k.distance, k.inChecks, k.unique = p, d, inChecks, true
	case d == k.distance && p != k.best:
		k.unique = false
	}
}

// offerRow offers the block whose row i is r.
func (k *contest) offerRow(i int, r, other row) {
	if i == 1 {
		r, other = other, r
	}
	k.offer(join(r, other))
}

// abandon ends a search that could not try every candidate, so that one of
// those it did try is not taken for the only one.
func (k *contest) abandon() { k.distance, k.unique = -1, false }
