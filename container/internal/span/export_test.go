package span

import "testing"

// SetMemory has a test work in so many bytes for a group of columns, and for what is kept.
func SetMemory(t *testing.T, table, kept int) {
	wasTable, wasKept := tableMemory, keptMemory
	tableMemory, keptMemory = table, kept
	t.Cleanup(func() { tableMemory, keptMemory = wasTable, wasKept })
}

// Forge makes shard i of a stored span wrong, in a way that passes its CRC, as one in
// four billion shards of noise does.
func Forge(g Geometry, stored []byte, i int64) {
	var c codec
	c.use(g)
	r := shardRun{i, make([]byte, shardData), make([]state, 1)}
	from, _ := c.pagesOf(r)
	c.unpack(r, stored[from:], exact, clean)
	r.data[5] ^= 0x55
	c.pack(stored[c.position(i):], r.data, i, i+1)
}
