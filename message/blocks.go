package message

import (
	"context"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/wire"
)

// A blockDecoder turns the blocks of a frame into symbols.
type blockDecoder struct {
	key    *unimod.Key
	header wire.Header
	size   int    // of a binary block
	fast   *words // nil if the key needs big integers
	exact  *unimod.Decoder

	// The result for the current frame.
	values      []uint32     // four for each block; wire.Unknown if it is lost
	corrections []Correction // counted from the start of the frame
	ties        []tie        // ambiguous blocks that the checksum may settle
	firstLost   int          // the first block that is lost, or -1
	why         unimod.Status
}

// A tie is a block with several equally near corrections. Even a default key
// meets one: when the two rows are equal, so are those of many other blocks, and
// the check numbers cannot tell them apart.
type tie struct {
	block      int
	candidates []unimod.Candidate
}

const (
	// blockWork bounds the search for one block. Every key has enough for single
	// bytes; only a tiny key with thousands of characters can run out.
	blockWork = 50_000
	// maxReadings bounds the readings of one group that are put to its checksum.
	maxReadings = 4096
)

func newBlockDecoder(key *unimod.Key, h wire.Header) (*blockDecoder, error) {
	exact, err := unimod.NewDecoder(key, unimod.Options{
		Range: h.Alphabet.Range(), ExposedChecks: true, MaxWork: blockWork, NoSteps: true,
	})
	return &blockDecoder{key: key, header: h, size: h.BlockSize(), fast: newWords(key, h), exact: exact}, err
}

// count returns the number of whole blocks in f.
func (d *blockDecoder) count(f wire.Frame) int { return len(f.Blocks) + len(f.Data)/d.size }

// decode reads n blocks from f. Unless thorough, it stops at the first lost one.
func (d *blockDecoder) decode(ctx context.Context, f wire.Frame, n int, thorough bool) error {
	d.values = slices.Grow(d.values[:0], 4*n)[:4*n]
	d.corrections, d.ties, d.firstLost = d.corrections[:0], nil, -1
	shift, readings := len(f.Data)-n*d.size, 1
	for i := range n {
		v := (*[4]uint32)(d.values[4*i:])
		if d.fast != nil && (i+1)*d.size <= len(f.Data) && d.fast.decrypt(v, f.Data[i*d.size:]) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		var verdict unimod.Verdict
		switch {
		case f.Blocks != nil:
			verdict = d.correct(f.Blocks[i])
		case shift == 0:
			verdict = d.correct(d.header.ParseBlock(f.Data[i*d.size:]))
		case i*d.size >= len(f.Data) && (i+1)*d.size+shift <= 0:
			verdict.Status = unimod.Uncorrectable // neither reading has any of it
		default:
			verdict = d.realign(d.cut(f.Data, i*d.size), d.cut(f.Data, i*d.size+shift))
		}
		if verdict.Status == unimod.Clean || verdict.Status == unimod.Corrected {
			d.set(i, verdict.Candidates[0])
			d.record(i, verdict.Candidates[0])
			continue
		}
		d.erase(i)
		if c := verdict.Candidates; len(c) > 0 && !verdict.Truncated && !verdict.GaveUp && readings*len(c) <= maxReadings {
			d.ties, readings = append(d.ties, tie{i, c}), readings*len(c)
			continue
		}
		if d.firstLost < 0 {
			d.firstLost, d.why = i, verdict.Status
		}
		if !thorough {
			break
		}
	}
	return nil
}

func (d *blockDecoder) set(block int, c unimod.Candidate) {
	for j, symbol := range d.key.Symbols(c.P) {
		d.values[4*block+j] = uint32(symbol.Uint64())
	}
}

func (d *blockDecoder) erase(block int) {
	copy(d.values[4*block:], []uint32{wire.Unknown, wire.Unknown, wire.Unknown, wire.Unknown})
}

func (d *blockDecoder) record(block int, c unimod.Candidate) {
	if c.Changed != 0 {
		d.corrections = append(d.corrections, Correction{int64(block), c.Changed})
	}
}

// settle tries each way to resolve the ties, until confirmed accepts the values.
// If it accepts none, the tied blocks stay unknown.
func (d *blockDecoder) settle(ties []tie, confirmed func() bool) bool {
	if len(ties) == 0 {
		return confirmed()
	}
	for _, c := range ties[0].candidates {
		if d.set(ties[0].block, c); d.settle(ties[1:], confirmed) {
			d.record(ties[0].block, c)
			return true
		}
	}
	d.erase(ties[0].block)
	return false
}

// correct is the decoder's verdict, but a missing check number counts as changed.
func (d *blockDecoder) correct(b unimod.Block) unimod.Verdict {
	v := d.exact.Correct(b)
	for i := range v.Candidates {
		found := &v.Candidates[i]
		if b.Det == nil {
			found.Changed |= unimod.DetP
		}
		if !b.Ratio.Present() && d.header.Ratio(found.C).Present() {
			found.Changed |= unimod.ColumnRatio
		}
	}
	return v
}

// cut returns the block at off, with zeros for bytes outside data.
func (d *blockDecoder) cut(data []byte, off int) []byte {
	block := make([]byte, d.size)
	if -d.size < off && off < len(data) {
		copy(block[max(-off, 0):], data[max(off, 0):])
	}
	return block
}

// realign decodes a block of a group in which bytes were inserted or dropped.
// Blocks before the fault are in place counting from the group's start, and
// those after it counting from the trailer. The block that holds the fault has
// its first fields from one reading and its last from the other, with just one
// wrong field between them.
func (d *blockDecoder) realign(fromStart, fromEnd []byte) unimod.Verdict {
	for _, data := range [][]byte{fromStart, fromEnd} {
		if b := d.header.ParseBlock(data); d.valid(b) {
			return d.correct(b)
		}
	}
	best, entry := unimod.Verdict{Status: unimod.Uncorrectable}, d.header.EntryBytes
	for _, joint := range []int{d.size, 0, entry, 2 * entry, 3 * entry, 4 * entry, 4*entry + d.header.DetBytes} {
		v := d.correct(d.header.ParseBlock(slices.Concat(fromStart[:joint], fromEnd[joint:])))
		if len(v.Candidates) == 1 && (best.Candidates == nil || v.Candidates[0].Changed.Len() < best.Candidates[0].Changed.Len()) {
			best = v
		}
	}
	return best
}

// valid reports whether b has both check numbers and needs no correction.
func (d *blockDecoder) valid(b unimod.Block) bool {
	if b.Det == nil || !b.Ratio.Present() {
		return false
	}
	p, err := d.key.Decrypt(b)
	if err != nil {
		return false
	}
	symbols := d.header.Alphabet.Range()
	return symbols.Contains(p[0]) && symbols.Contains(p[1]) && symbols.Contains(p[2]) && symbols.Contains(p[3])
}
