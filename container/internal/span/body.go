package span

import (
	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/shard"
)

// A Body takes in content, and lays it out as stretches as it comes, so that it is
// never copied again. It holds a segment, or a few stretches of a whole file.
type Body struct {
	g        Geometry
	first    int64 // its first stretch
	size     int64 // of its content
	capacity int64
	// Its stretches start at buf[front]. The room before them is for the zeros that
	// fill up the first row.
	buf         []byte
	front, full int
}

// Segment empties b, to take a segment of at most so much content.
func (b *Body) Segment(compact bool, capacity int64, share Share) {
	b.g = Geometry{Compact: compact, Length: capacity}
	b.first, b.size, b.capacity = 0, 0, capacity
	data := b.g.dataShards() * shard.DataSize
	b.full = int(data + data*share.Parity/share.Data + data/32 + 64<<10) // a little over what Plan gives
}

// Stretches empties b, to take n stretches of a whole file from the given one on.
func (b *Body) Stretches(compact bool, first, n int64) {
	b.g = Geometry{Compact: compact}
	b.first, b.size, b.capacity = first, 0, b.g.contentBefore(first+n)-b.g.contentBefore(first)
	b.full = int(n+1) * b.g.stretchSize()
}

// Len returns how much content b holds.
func (b *Body) Len() int64 { return b.size }

// Full reports whether b can take no more.
func (b *Body) Full() bool { return b.size == b.capacity }

// locate returns where a byte of b's content is in buf, and how many lie in a row there.
func (b *Body) locate(i int64) (at, n int) {
	i += b.g.contentBefore(b.first)
	j := b.g.stretchAt(i)
	s := b.g.stretch(j, endless)
	return b.front + int(j-b.first)*b.g.stretchSize() + int(i-s.offset), s.content - int(i-s.offset)
}

// Room returns space for more content. It is empty only if b is full.
func (b *Body) Room() []byte {
	at, n := b.locate(b.size)
	if at >= len(b.buf) && at < 64<<10 { // a small file should cost little
		b.reserve(0, max(16*at, 16<<10))
	} else if at >= len(b.buf) {
		b.reserve(b.full/64, b.full)
		at, _ = b.locate(b.size)
	}
	return b.buf[at:min(len(b.buf), at+int(min(int64(n), b.capacity-b.size)))]
}

// Filled adds to the content the first n bytes of the room.
func (b *Body) Filled(n int) { b.size += int64(n) }

// Truncate keeps the first n bytes of the content.
func (b *Body) Truncate(n int64) { b.size = n }

// Prepend puts the content of other, from an offset on, before that of b.
func (b *Body) Prepend(other *Body, from int64) {
	b.reserve(0, b.full)
	moved := other.size - from
	for end := b.size; end > 0; { // backwards, a stretch of the source or the target at a time
		start := max(b.g.contentBefore(b.g.stretchAt(end-1)), b.g.contentBefore(b.g.stretchAt(end-1+moved))-moved)
		b.copyFrom(b, start+moved, start, end-start)
		end = start
	}
	b.copyFrom(other, 0, from, moved)
	b.size += moved
}

// copyFrom copies n bytes of content from an offset in src to one in b.
func (b *Body) copyFrom(src *Body, to, from, n int64) {
	for n > 0 {
		target, room := b.locate(to)
		source, there := src.locate(from)
		step := int64(copy(b.buf[target:], src.buf[source:source+int(min(n, int64(room), int64(there)))]))
		to, from, n = to+step, from+step, n-step
	}
}

// reserve makes sure of so many bytes before the stretches, and from their start on.
func (b *Body) reserve(front, size int) {
	if front <= b.front && size <= len(b.buf)-b.front {
		return
	}
	front, size = max(front, b.front), max(size, len(b.buf)-b.front)
	buf := buffer.Grow(nil, front+size)[:front+size]
	copy(buf[front:], b.buf[b.front:])
	b.buf, b.front = buf, front
}

// seal completes stretch j, which b holds, with its lead and digest, and returns its shards.
func (b *Body) seal(g *grid, j int64, lead *[page.MaxLead]byte) []byte {
	s := g.stretch(j, g.last)
	data := b.buf[b.front+int(j-b.first)*g.stretchSize():][:page.CeilDiv(s.size(), shard.DataSize)*shard.DataSize]
	copy(data[s.content:], lead[:s.lead])
	digest := g.digest(j, s, data)
	copy(data[s.content+s.lead:], digest[:])
	clear(data[s.size():])
	return data
}
