package block

import "math/bits"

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
func (m *mender) tryRivals(s *search, faults uint16) bool {
	var room [shardBlocks * maxRanked]rival
	rivals := m.findRivals(room[:0], s, faults)
	tries, likeliest := m.tries, m.plain
	for excess := 0; excess <= rivalMargin; excess++ {
		for i, a := range rivals {
			for j, b := range rivals[:i+1] {
				alone, together := i == j && a.excess == excess, a.block != b.block && a.excess+b.excess+1 == excess
				if !alone && !together {
					continue
				}
				m.plain = likeliest
				*plainAt(m.plain[:], a.block), *plainAt(m.plain[:], b.block) = a.plain, b.plain
				if m.passes() {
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

func (m *mender) findRivals(rivals []rival, s *search, faults uint16) []rival {
	for ; faults != 0; faults &= faults - 1 {
		b := bits.TrailingZeros16(faults)
		for _, c := range s.run(m.block(b), m.rivals, min(m.costs[b]+rivalMargin, m.maxCost), rivalMargin) {
			r := rival{block: b, excess: max(c.cost-m.costs[b], 0)}
			if putSymbols(&r.plain, c.rows[0], c.rows[1]); r.plain != *plainAt(m.plain[:], b) {
				rivals = append(rivals, r)
			}
		}
	}
	return rivals
}
