// Package outer is the container's Reed–Solomon erasure code.
//
// The codec is reedsolomon's Leopard over GF(2⁸). That library does not promise
// stable output, so the tests hold it to the definition in the format document.
// Where the processor has vectors, a solver does the jobs at which the codec is
// slow: small tables, and columns that each have their own losses.
package outer

import (
	"bytes"
	"fmt"
	"math/bits"
	"sync"

	"github.com/klauspost/reedsolomon"

	"github.com/unimod-go/unimod/container/internal/shard"
)

// MaxShards is the length of the longest codeword.
const MaxShards = 256

// align is the multiple in which the codec takes bytes. It codes each byte
// position by itself, so padding changes nothing.
const align = 64

// MaxData returns how many data shards can go with the given parity shards.
func MaxData(parity int) int {
	if parity < 1 || parity > MaxShards/2 {
		return 0
	}
	return MaxShards - 1<<bits.Len(uint(parity-1))
}

// A Table is a segment's shards, without their CRCs, row by row: Data rows and
// then Parity rows. Each column is a codeword.
type Table struct {
	Bytes                 []byte
	Data, Parity, Columns int
}

// Rows is the length of a codeword.
func (t Table) Rows() int { return t.Data + t.Parity }

// RowSize is the length of a row in bytes.
func (t Table) RowSize() int { return t.Columns * shard.DataSize }

func (t Table) start(row int) int { return row * t.RowSize() }

// small reports whether the solver can encode all of t in about the time that
// the codec takes to set itself up.
func (t Table) small() bool { return t.RowSize() <= 32<<20/(t.Data*t.Parity) }

func (t Table) check() error {
	if t.Data < 1 || t.Data > MaxData(t.Parity) {
		return fmt.Errorf("outer code: there is none of %d+%d rows", t.Data, t.Parity)
	}
	return nil
}

func (t Table) shard(row, column int) []byte {
	return t.Bytes[(row*t.Columns+column)*shard.DataSize:][:shard.DataSize]
}

// A Coder holds the scratch memory for one goroutine. The zero value is ready.
type Coder struct {
	data, parity int
	codec        reedsolomon.Encoder
	work         workspace
	solver       solver
	syndromes    []byte
	known        [MaxShards]uint8
	rows         [MaxShards][]byte
	column       [MaxShards][shard.Size]byte
}

func (c *Coder) prepare(t Table) error {
	if c.codec != nil && c.data == t.Data && c.parity == t.Parity {
		return nil
	}
	// Every column may have its own losses, so a cache of inversions only grows.
	codec, err := reedsolomon.New(t.Data, t.Parity, reedsolomon.WithLeopardGF(true),
		reedsolomon.WithInversionCache(false), reedsolomon.WithWorkAllocator(&c.work))
	if err != nil {
		return fmt.Errorf("outer code %d+%d: %w", t.Data, t.Parity, err)
	}
	c.codec, c.data, c.parity = codec, t.Data, t.Parity
	return nil
}

// Encode fills bytes from to end of each parity row.
func (c *Coder) Encode(t Table, from, end int) error {
	if err := t.check(); err != nil {
		return err
	}
	if !t.small() || end-from < stripSize || !canSolve() {
		return c.encodeWithCodec(t, from, end)
	}
	var rows [MaxShards]uint8
	for r := range rows {
		rows[r] = uint8(r)
	}
	c.solver.plan(t, rows[:t.Data], rows[t.Data:t.Rows()], 0, t.start)
	c.solver.run(t.Bytes[from:], t.Bytes[from:], end-from)
	return nil
}

func (c *Coder) encodeWithCodec(t Table, from, end int) error {
	return c.encodeRows(t, end-from, func(row int) []byte { return t.Bytes[t.start(row)+from:] })
}

// encodeRows runs the codec on the first size bytes of each row.
func (c *Coder) encodeRows(t Table, size int, row func(int) []byte) error {
	if err := c.prepare(t); err != nil {
		return err
	}
	rows, whole := c.rows[:t.Rows()], size/align*align
	if whole > 0 {
		for r := range rows {
			rows[r] = row(r)[:whole]
		}
		if err := c.codec.Encode(rows); err != nil {
			return err
		}
	}
	if whole == size {
		return nil
	}
	for r := range rows {
		rows[r] = c.column[r][:align]
		copy(rows[r], row(r)[whole:size])
	}
	if err := c.codec.Encode(rows); err != nil {
		return err
	}
	for r := t.Data; r < t.Rows(); r++ {
		copy(row(r)[whole:size], rows[r])
	}
	return nil
}

// load copies a column aside and fills in its lost rows there.
func (c *Coder) load(t Table, column int, lost []int) error {
	if err := c.prepare(t); err != nil {
		return err
	}
	rows := c.rows[:t.Rows()]
	for r := range rows {
		rows[r] = c.column[r][:]
		clear(rows[r][copy(rows[r], t.shard(r, column)):])
	}
	for _, r := range lost {
		rows[r] = rows[r][:0]
	}
	return c.codec.Reconstruct(rows)
}

// Rebuild restores the lost rows of a column from the others, which it trusts.
func (c *Coder) Rebuild(t Table, column int, lost []int) error {
	if err := c.load(t, column, lost); err != nil {
		return err
	}
	for _, r := range lost {
		copy(t.shard(r, column), c.rows[r])
	}
	return nil
}

// Consistent reports whether the rows of a column that are not lost belong to
// one codeword. With no parity to spare they always do.
func (c *Coder) Consistent(t Table, column int, lost []int) (bool, error) {
	if err := c.load(t, column, lost); err != nil {
		return false, err
	}
	rows := c.rows[:t.Rows()]
	had := bytes.Join(rows[t.Data:], nil)
	if err := c.codec.Encode(rows); err != nil {
		return false, err
	}
	return bytes.Equal(had, bytes.Join(rows[t.Data:], nil)), nil
}

// A workspace lends the codec its buffers. The codec's own lie a power of two
// apart, where their first bytes, the only ones used here, fight for a few cache sets.
type workspace struct {
	buffers *[][]byte
	lent    [][]byte
}

// idle holds the buffers that no Coder is using. The codec asks for megabytes
// however small the table, which is too much to allocate for each small file.
var idle = sync.Pool{New: func() any { return new([][]byte) }}

// Release lets other Coders use c's largest buffers. c remains usable.
func (c *Coder) Release() {
	if c.work.buffers != nil {
		idle.Put(c.work.buffers)
		c.work.buffers = nil
	}
}

// Get implements reedsolomon.WorkAllocator.
func (w *workspace) Get(n, size int) [][]byte {
	if w.buffers == nil {
		w.buffers = idle.Get().(*[][]byte)
	}
	if have := *w.buffers; len(have) < n || len(have[0]) < size {
		*w.buffers = reedsolomon.AllocAligned(n, size+67*align)
	}
	w.lent = append(w.lent[:0], (*w.buffers)[:n]...)
	return w.lent
}

// Put implements reedsolomon.WorkAllocator.
func (*workspace) Put([][]byte) {}
