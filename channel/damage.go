package channel

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
)

// SectorSize is the size in bytes of the sectors that [Damage] loses.
const SectorSize = 4096

// A Span is Length bytes at Offset.
type Span struct{ Offset, Length int64 }

// A Fill says what takes the place of lost bytes, and what inserted bytes hold.
type Fill int

const (
	// FillMixed zeroes about half of the lost sectors, and uses garbage for the
	// others and for bursts and inserts.
	FillMixed Fill = iota
	// FillZeros uses zero bytes throughout.
	FillZeros
	// FillGarbage uses random bytes throughout.
	FillGarbage
)

// Damage describes what happens to a byte stream. The zero value does nothing.
//
// Every offset counts bytes of the undamaged input, so no kind of damage moves
// another, and adding one kind leaves the places of the others as they were.
// Spans may overlap. What lies beyond the end of the input, or in the tail that
// is cut, is ignored.
type Damage struct {
	Seed uint64

	BitErrorRate float64 // each bit is flipped with this probability
	SectorRate   float64 // each aligned sector is overwritten with this probability
	Bursts       []Span  // runs that are overwritten
	Fill         Fill

	Inserts []Span // Length new bytes go before the byte at Offset, or at the very end
	Deletes []Span // runs that are removed
	CutHead int64  // bytes removed from the start
	CutTail int64  // bytes removed from the end; at most 256 MiB if the source cannot seek
}

// DamageStats counts what a [Damage] did to one stream.
type DamageStats struct {
	InputSize, OutputSize int64

	FlippedBits   int64 // including those that were then overwritten or deleted
	LostSectors   int64
	BurstBytes    int64 // a byte under two bursts counts once
	InsertedBytes int64
	RemovedBytes  int64 // deleted, or cut from either end
}

// maxOffset keeps sums of offsets and lengths far from overflow.
const maxOffset = 1 << 60

// Validate reports the first field that is out of range.
func (d Damage) Validate() error {
	// The comparisons are written so that NaN fails them.
	switch {
	case !(d.BitErrorRate >= 0 && d.BitErrorRate <= 1):
		return fmt.Errorf("the bit error rate %v is not between 0 and 1", d.BitErrorRate)
	case !(d.SectorRate >= 0 && d.SectorRate <= 1):
		return fmt.Errorf("the share of lost sectors %v is not between 0 and 1", d.SectorRate)
	case d.Fill < FillMixed || d.Fill > FillGarbage:
		return fmt.Errorf("unknown fill %d", d.Fill)
	}
	for _, s := range slices.Concat(d.Bursts, d.Inserts, d.Deletes, []Span{{0, d.CutHead}, {0, d.CutTail}}) {
		for _, n := range []int64{s.Offset, s.Length} {
			if n < 0 || n > maxOffset {
				return fmt.Errorf("the offset or length %d is not between 0 and 2^60", n)
			}
		}
	}
	return nil
}

// Apply returns a damaged copy of data. It fails only if [Damage.Validate] does.
func (d Damage) Apply(data []byte) ([]byte, DamageStats, error) {
	out := bytes.NewBuffer(make([]byte, 0, len(data)))
	stats, err := d.Copy(context.Background(), out, bytes.NewReader(data))
	return out.Bytes(), stats, err
}

// damageBlock is how much is damaged at a time: a whole number of sectors.
const damageBlock = 16 * SectorSize

// Copy writes src, damaged, to dst. The result does not depend on the sizes of
// src's reads. Memory is fixed, except that a src that cannot seek has its
// last CutTail bytes held back.
func (d Damage) Copy(ctx context.Context, dst io.Writer, src io.Reader) (DamageStats, error) {
	if err := d.Validate(); err != nil {
		return DamageStats{}, err
	}
	kept, cut, err := withoutTail(src, d.CutTail)
	if err != nil {
		return DamageStats{}, err
	}
	s := newDamager(d, dst)
	block := make([]byte, damageBlock)
	for atEnd := false; !atEnd; {
		if err := ctx.Err(); err != nil {
			return s.stats, err
		}
		n, err := readBlock(kept, block)
		if atEnd = errors.Is(err, io.EOF); err != nil && !atEnd {
			return s.stats, err
		}
		s.stats.FlippedBits += s.flips.apply(block[:n])
		s.loseSectors(block[:n])
		s.overwriteBursts(block[:n])
		if err := s.splice(ctx, block[:n]); err != nil {
			return s.stats, err
		}
	}
	s.stats.InputSize += cut()
	s.stats.RemovedBytes += cut()
	return s.stats, nil
}

// readBlock is io.ReadFull, but passes on io.EOF as it is, so that a source's
// own io.ErrUnexpectedEOF is not mistaken for its end.
func readBlock(r io.Reader, block []byte) (n int, err error) {
	for n < len(block) && err == nil {
		var m int
		m, err = r.Read(block[n:])
		n += m
	}
	return n, err
}

// damager is the state of one Copy. The block in hand starts at stats.InputSize.
type damager struct {
	dst   io.Writer
	stats DamageStats
	fill  Fill
	flips *bitFlipper

	sectorChance                          chance
	sectors, sectorFill, burstFill, added *rand.ChaCha8

	bursts, inserts, deletes []Span // sorted; those that are done are dropped
}

func newDamager(d Damage, dst io.Writer) *damager {
	return &damager{
		dst:          dst,
		fill:         d.Fill,
		flips:        newBitFlipper(d.BitErrorRate, damageSource(d.Seed, "bits")),
		sectorChance: newChance(d.SectorRate),
		sectors:      damageSource(d.Seed, "sectors"),
		sectorFill:   damageSource(d.Seed, "sector fill"),
		burstFill:    damageSource(d.Seed, "bursts"),
		added:        damageSource(d.Seed, "inserts"),
		bursts:       mergeSpans(d.Bursts),
		inserts:      sortSpans(d.Inserts),
		deletes:      mergeSpans(append([]Span{{0, d.CutHead}}, d.Deletes...)),
	}
}

func overwrite(p []byte, zeros bool, garbage *rand.ChaCha8) {
	if zeros {
		clear(p)
	} else {
		_, _ = garbage.Read(p) // never fails
	}
}

func (s *damager) loseSectors(block []byte) {
	for sector := range slices.Chunk(block, SectorSize) {
		if s.sectorChance.happens(s.sectors.Uint64()) {
			s.stats.LostSectors++
			overwrite(sector, s.fill == FillZeros || s.fill == FillMixed && s.sectorFill.Uint64()&1 == 0, s.sectorFill)
		}
	}
}

func (s *damager) overwriteBursts(block []byte) {
	start := s.stats.InputSize
	end := start + int64(len(block))
	for len(s.bursts) > 0 && s.bursts[0].Offset < end {
		burst := s.bursts[0]
		part := block[max(burst.Offset, start)-start : min(burst.end(), end)-start]
		overwrite(part, s.fill == FillZeros, s.burstFill)
		s.stats.BurstBytes += int64(len(part))
		if burst.end() > end {
			return
		}
		s.bursts = s.bursts[1:]
	}
}

// splice writes the block with its inserts and without its deletes.
func (s *damager) splice(ctx context.Context, block []byte) error {
	for {
		pos := s.stats.InputSize
		for ; len(s.inserts) > 0 && s.inserts[0].Offset == pos; s.inserts = s.inserts[1:] {
			if err := s.insert(ctx, s.inserts[0].Length); err != nil {
				return err
			}
		}
		if len(block) == 0 {
			return nil
		}
		if len(s.deletes) > 0 && s.deletes[0].end() == pos {
			s.deletes = s.deletes[1:]
		}
		n := int64(len(block))
		if len(s.inserts) > 0 {
			n = min(n, s.inserts[0].Offset-pos)
		}
		if len(s.deletes) > 0 && s.deletes[0].Offset <= pos {
			n = min(n, s.deletes[0].end()-pos)
			s.stats.RemovedBytes += n
		} else {
			if len(s.deletes) > 0 {
				n = min(n, s.deletes[0].Offset-pos)
			}
			if err := s.write(block[:n]); err != nil {
				return err
			}
		}
		block = block[n:]
		s.stats.InputSize += n
	}
}

func (s *damager) insert(ctx context.Context, length int64) error {
	buf := make([]byte, min(length, damageBlock))
	for length > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		part := buf[:min(length, damageBlock)]
		overwrite(part, s.fill == FillZeros, s.added)
		if err := s.write(part); err != nil {
			return err
		}
		s.stats.InsertedBytes += int64(len(part))
		length -= int64(len(part))
	}
	return nil
}

func (s *damager) write(p []byte) error {
	n, err := s.dst.Write(p)
	s.stats.OutputSize += int64(n)
	return err
}

func (s Span) end() int64 { return s.Offset + s.Length }

func sortSpans(spans []Span) []Span {
	return slices.SortedStableFunc(slices.Values(spans), func(a, b Span) int { return cmp.Compare(a.Offset, b.Offset) })
}

// mergeSpans returns the same bytes as sorted spans that are not empty and do not touch.
func mergeSpans(spans []Span) []Span {
	var merged []Span
	for _, s := range sortSpans(spans) {
		if last := len(merged) - 1; last >= 0 && s.Offset <= merged[last].end() {
			merged[last].Length = max(merged[last].end(), s.end()) - merged[last].Offset
		} else if s.Length > 0 {
			merged = append(merged, s)
		}
	}
	return merged
}
