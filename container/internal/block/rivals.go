package block

import (
	"math/bits"

	"github.com/unimod-go/unimod/container/internal/shard"
)

// rivalMargin is how much dearer than a block's likeliest candidate another may
// be. It lets a wrong byte stand against one flip.
const rivalMargin = byteCost - flipCost

// A rival is another candidate for a block.
type rival struct {
	block, excess int
	plain         [plainSize]byte
}

// tryRivals lets the CRC choose among near ties. It puts in one rival or two at
// a time, the likeliest first.
func (m *mender) tryRivals(p patient, data, pad []byte, seed uint32) bool {
	if p.faults == 0 || p.stored.isOverwritten(0) {
		return false
	}
	var room [shardBlocks * maxRanked]rival
	rivals := m.findRivals(room[:0], p)
	tries := m.tries
	for excess := 0; excess <= rivalMargin; excess++ {
		for i, a := range rivals {
			for j, b := range rivals[:i+1] {
				alone, together := i == j && a.excess == excess, a.block != b.block && a.excess+b.excess+1 == excess
				if !alone && !together {
					continue
				}
				trial := *p.plain
				*plainAt(trial[:], a.block), *plainAt(trial[:], b.block) = a.plain, b.plain
				if shard.Unpack(data, trial[:], pad, seed) == 0 {
					return true
				}
				if tries--; tries == 0 {
					return false
				}
			}
		}
	}
	return false
}

func (m *mender) findRivals(rivals []rival, p patient) []rival {
	for left := p.faults; left != 0; left &= left - 1 {
		b := bits.TrailingZeros16(left)
		cost := int(p.costs[b])
		for _, c := range m.search.run(p.stored.block(b), m.rivals, min(cost+rivalMargin, m.maxCost), rivalMargin) {
			r := rival{block: b, excess: max(c.cost-cost, 0)}
			if putSymbols(&r.plain, c.rows[0], c.rows[1]); r.plain != *plainAt(p.plain[:], b) {
				rivals = append(rivals, r)
			}
		}
	}
	return rivals
}
