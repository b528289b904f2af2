package v1

import (
	"bytes"
	"testing"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
)

// forgeShards returns a compact segment in which the given shards are wrong but
// pass their CRC, as one in four billion shards of noise does.
func forgeShards(t *testing.T, c *codec, s Segment, shards ...int) (content, stored []byte) {
	body, stored := encoded(t, c, s)
	content = bytes.Clone(body[:s.Length])
	for _, i := range shards {
		body[i*shard.DataSize+5] ^= 0x55
		at := i/compactPageShards*page.Size + page.HeaderSize + i%compactPageShards*shard.Size
		c.pack(stored[at:][:shard.Size], i)
	}
	return content, stored
}

func TestAShardThatPassesItsCRCWrongly(t *testing.T) {
	s := Segment{Length: 60000, Data: 160, Parity: 32, Compact: true}
	var c codec
	body := make([]byte, bodySize(s))

	content, stored := forgeShards(t, &c, s, 100)
	clear(stored[:page.Size])
	pages := found(s, stored)
	r, err := c.Decode(t.Context(), s, pages, body, false)
	if err != nil || !r.Recovered || !bytes.Equal(body[:s.Length], content) || !pages[100/compactPageShards].Damaged {
		t.Errorf("one in a column is to be found: %v, %+v", err, r)
	}

	// Two in one column are beyond the search, and then only the digest knows.
	_, stored = forgeShards(t, &c, s, 100, 100+s.Columns())
	r, err = c.Decode(t.Context(), s, found(s, stored), body, true)
	if err != nil || r.Recovered || len(r.Lost) != 1 || r.Lost[0] != (extent{0, s.Length}) || !bytes.Equal(body[:s.Length], make([]byte, s.Length)) {
		t.Errorf("two in a column are to lose the segment: %v, %+v", err, r)
	}
}
