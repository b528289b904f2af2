package message

import (
	"context"
	"fmt"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/order2"
	"github.com/unimod-go/unimod/internal/wire"
)

// maxSkipped bounds the filler that Salvage writes for groups that are missing
// altogether, so that a forged length cannot fill a disk.
const maxSkipped = 256 << 20

// group decodes one frame, and writes it if its checksum confirms it.
func (s *stream) group(ctx context.Context, f wire.Frame) error {
	n, stated := s.blocks.count(f), s.statedLength(f.Trailer)
	if stated >= 0 && s.in.Form == wire.Binary {
		n = s.blocksIn(stated)
	}
	n = min(n, wire.GroupBlocks)
	if err := s.blocks.decode(ctx, f, n, s.salvage); err != nil {
		return err
	}
	if t, ok := s.confirm(f.Trailer, n); ok {
		s.count()
		s.report.Framing = s.report.Framing || f.Repaired || t != *f.Trailer || f.Lines == nil && len(f.Data) != n*s.blocks.size
		s.previous, s.done = t.Sum, t.End != wire.More
		return s.flush(int(t.Length-s.report.Length), t.End)
	}
	misplaced, cause := s.diagnose(f, n, stated)
	s.fail(cause)
	if !s.salvage {
		return nil
	}
	return s.rescue(ctx, f, n, stated, misplaced)
}

func (s *stream) groupLength() int { return wire.GroupBlocks * s.in.Header.PerBlock() }

func (s *stream) blocksIn(length int) int {
	return (length + s.in.Header.PerBlock() - 1) / s.in.Header.PerBlock()
}

// firstBlock returns the number of the current group's first block, from 0.
func (s *stream) firstBlock() int64 { return s.report.Length / int64(s.in.Header.PerBlock()) }

// statedLength returns the length that t gives the current group, or -1 if t
// cannot be its trailer.
func (s *stream) statedLength(t *wire.Trailer) int {
	if t == nil {
		return -1
	}
	length, full := t.Length-s.report.Length, int64(s.groupLength())
	if length == full || t.End != wire.More && length < full && (length > 0 || t.Length == 0 && length == 0) {
		return int(length)
	}
	return -1
}

// confirm tests n decoded blocks against their trailer. It returns the trailer
// as it was sent, and leaves the plaintext in s.text.
//
// A JSON trailer has one copy, so its fields are repaired by trial: few lengths
// fit n blocks, and a checksum that is right in 14 of its 16 bytes is no accident.
func (s *stream) confirm(received *wire.Trailer, n int) (wire.Trailer, bool) {
	if received == nil || received.NoSum || !s.chained || s.blocks.firstLost >= 0 {
		return wire.Trailer{}, false
	}
	try := func(length int, end wire.End) (wire.Trailer, bool) {
		t := wire.Trailer{Length: s.report.Length + int64(length), End: end, Custom: received.Custom}
		if s.statedLength(&t) < 0 || s.blocksIn(length) != n {
			return t, false
		}
		s.text = s.alphabet.AppendText(s.text[:0], s.blocks.values, length)
		t.Sum = wire.Sum(s.digest, s.previous, t.Length, end, s.text)
		wrong := 0
		for i := range t.Sum {
			if t.Sum[i] != received.Sum[i] {
				wrong++
			}
		}
		return t, wrong == 0 || wrong <= 2 && s.in.Form == wire.JSON
	}
	var t wire.Trailer
	ok := s.blocks.settle(s.blocks.ties, func() (ok bool) {
		t, ok = try(s.statedLength(received), received.End)
		return ok
	})
	if ok || s.in.Form == wire.Binary || len(s.blocks.ties) > 0 {
		return t, ok
	}
	for short := range s.in.Header.PerBlock() {
		for end := wire.More; end <= wire.LastCRLF; end++ {
			if t, ok := try(n*s.in.Header.PerBlock()-short, end); ok {
				return t, true
			}
		}
	}
	return wire.Trailer{}, false
}

// count adds the corrections of the current group to the report.
func (s *stream) count() {
	slices.SortFunc(s.blocks.corrections, func(a, b HigherCorrection) int { return int(a.Block - b.Block) })
	for _, c := range s.blocks.corrections {
		s.report.Corrected++
		switch c.Block += s.firstBlock(); {
		case s.report.Corrected > maxCorrections:
		case s.in.Header.Order == 2:
			s.report.Corrections = append(s.report.Corrections, Correction{c.Block, order2.Fields(c.Changed)})
		default:
			s.report.HigherCorrections = append(s.report.HigherCorrections, c)
		}
	}
}

// diagnose says why a group was not confirmed. It also reports whether its
// blocks, though they may be valid, are known to be wrong or out of place.
func (s *stream) diagnose(f wire.Frame, n, stated int) (misplaced bool, cause error) {
	first, t := s.firstBlock()+1, f.Trailer
	blocks := fmt.Sprintf("blocks %d to %d", first, first+int64(n)-1)
	if n <= 1 {
		blocks = fmt.Sprintf("block %d", first)
	}
	switch lost := s.blocks.firstLost; {
	case f.EOF:
		return false, fmt.Errorf("%w: it ends after %d bytes, with no trailer to confirm anything from block %d on",
			ErrTruncated, s.in.InputSize(), first)
	case t != nil && t.Length >= 0 && stated < 0:
		return true, fmt.Errorf("the trailer after %s belongs elsewhere: a part is missing, repeated or out of order", blocks)
	case stated >= 0 && s.blocksIn(stated) != n:
		return true, fmt.Errorf("from block %d on there are %d blocks where the trailer counts %d: a line is missing or repeated",
			first, n, s.blocksIn(stated))
	case lost >= 0 && s.blocks.why == unimod.Ambiguous:
		return false, fmt.Errorf("block %d is ambiguous, with too many corrections to put to the checksum", first+int64(lost))
	case lost >= 0:
		return false, fmt.Errorf("block %d is uncorrectable", first+int64(lost))
	case len(s.blocks.ties) > 0:
		return false, fmt.Errorf("block %d is ambiguous, and the checksum confirms none of its corrections", first+int64(s.blocks.ties[0].block))
	case t == nil || t.NoSum || !s.chained:
		return false, fmt.Errorf("the checksum of %s is unreadable", blocks)
	case s.in.HeaderLost && s.report.Length == 0:
		return true, fmt.Errorf("the header is damaged and the checksum of %s does not match: the alphabet or the key's permutation may be wrong", blocks)
	}
	return true, fmt.Errorf("the checksum of %s does not match: something was miscorrected, replaced or reordered", blocks)
}

// rescue writes what it can of a group that was not confirmed.
func (s *stream) rescue(ctx context.Context, f wire.Frame, n, stated int, misplaced bool) error {
	t := f.Trailer
	if t == nil {
		t = &wire.Trailer{Length: -1, NoSum: true}
	}
	if misplaced && t.Length <= s.report.Length {
		return nil // a repeat of something already written
	}
	s.previous, s.chained = t.Sum, !t.NoSum
	s.done = f.EOF || t.End != wire.More
	if misplaced {
		gap := t.Length - s.report.Length
		if s.skipped += max(gap-int64(s.blocks.count(f)*s.in.Header.PerBlock()), 0); s.skipped > maxSkipped {
			s.done = true
			return nil
		}
		return s.fill(ctx, gap, t.End)
	}

	length, perBlock := stated, s.in.Header.PerBlock()
	if stated < 0 {
		length = n * perBlock
	}
	for i := range n {
		span := Span{s.report.Length + int64(i*perBlock), int64(min(perBlock, length-i*perBlock))}
		if s.blocks.values[i*s.blocks.symbols] == wire.Unknown {
			s.report.Lost = appendSpan(s.report.Lost, span)
		} else {
			s.report.Unconfirmed = appendSpan(s.report.Unconfirmed, span)
		}
	}
	s.count()
	return s.write(s.blocks.values, length, t.End)
}

// fill writes length lost units.
func (s *stream) fill(ctx context.Context, length int64, end wire.End) error {
	s.report.Lost = appendSpan(s.report.Lost, Span{s.report.Length, length})
	unknown := slices.Repeat([]uint32{wire.Unknown}, s.blocks.symbols*s.blocksIn(int(min(length, int64(s.groupLength())))))
	for length > int64(s.groupLength()) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.write(unknown, s.groupLength(), wire.More); err != nil {
			return err
		}
		length -= int64(s.groupLength())
	}
	return s.write(unknown, int(length), end)
}
