package span

import (
	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/page"
)

// A Share is so many parity shards for so many of data.
type Share struct{ Parity, Data int64 }

const (
	// bonusPages is the parity that a span gets on top of its share. It is for small
	// files, where chance strays far from the average.
	bonusPages = 5
	// candidates is how many shapes are compared.
	candidates = 64
)

// Plan returns g, whose Length is set, with its Parity and Columns chosen. A reader
// does not depend on how.
func Plan(g Geometry, share Share) Geometry {
	data, per := g.dataShards(), g.perPage()
	// A sector that lies astride two pages touches one shard more than a page has.
	need := max(page.CeilDiv(data*share.Parity, share.Data)+min(data/2, bonusPages*per), per+2)
	for most := need + need/200; ; most += per {
		// The last page is paid for in any case.
		most = page.CeilDiv(data+most+1, per)*per - 1 - data
		if best := bestShape(g, data, share, need, most); best.Columns > 0 {
			return best
		}
	}
}

// bestShape chooses among the longest codes that have from need to most parity shards.
func bestShape(g Geometry, data int64, share Share, need, most int64) (best Geometry) {
	tried, least := 0, int64(0)
	for m := int64(outer.MaxShards / 2); m > 0 && tried < candidates && 4*m > 3*int64(best.Parity); m-- {
		rows := min(int64(outer.MaxData(int(m))), m*share.Data/share.Parity)
		if rows == 0 {
			break
		}
		from, to := max(page.CeilDiv(need, m), page.CeilDiv(data, rows)), min(most/m, data)
		for columns := from; columns <= to && tried < candidates; columns += (to-from)/candidates | 1 {
			g.Parity, g.Columns = int(m), columns
			if cost := g.resonance(data); tried == 0 || cost < least {
				best, least = g, cost
			}
			tried++
		}
	}
	return best
}

// resonance is high if a fault that comes back at a common period, as in every
// sector or on one disk of a RAID, would strike a few columns again and again. That
// is so if q rows, for a small q, are very nearly a whole number of periods.
func (g *Geometry) resonance(data int64) (cost int64) {
	const longest, fewRows = 16 << 10, 16 // pages; rows
	rows := data/g.Columns + int64(g.Parity)
	for _, odd := range []int64{1, 3, 5, 7} {
		for pages := odd; pages <= longest && (pages == 1 || 4*pages*g.perPage() <= rows*g.Columns); pages *= 2 {
			period := pages * g.perPage()
			for q := int64(1); q <= fewRows && q < g.perPage(); q++ {
				if drift := q * g.Columns % period; min(drift, period-drift)*rows < period {
					if cost += 1 << 16 / (q * q); pages == 1 {
						cost += 1 << 20 / q // the same bytes of every sector come first
					}
					break
				}
			}
		}
	}
	return cost
}
