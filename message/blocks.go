package message

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/order2"
	"github.com/unimod-go/unimod/internal/wire"
)

// A blockDecoder turns the blocks of a frame into symbols.
type blockDecoder struct {
	key     *higher.Key
	header  wire.Header
	size    int // of a binary block
	symbols int // in a block
	places  []int
	fast    *words // nil if the key needs big integers
	coder   *wire.Coder
	exact   func(higher.Block) higher.Verdict

	// The result for the current frame.
	values      []uint32           // the symbols of each block; wire.Unknown if it is lost
	corrections []HigherCorrection // counted from the start of the frame
	ties        []tie              // ambiguous blocks that the checksum may settle
	firstLost   int                // the first block that is lost, or -1
	why         unimod.Status
}

// A tie is a block with several equally near corrections. Even a default key
// meets one: when the two rows are equal, so are those of many other blocks, and
// the check numbers cannot tell them apart.
type tie struct {
	block      int
	candidates []higher.Candidate
}

const (
	// blockWork bounds the search for one block of order 2. Every key has enough for
	// single bytes; only a tiny key with thousands of characters can run out.
	blockWork = 50_000
	// higherWork takes its place above order 2, for each further row. A block that
	// is mostly noise uses it all, under any key.
	higherWork = 20_000
	// maxReadings bounds the readings of one group that are put to its checksum.
	maxReadings = 4096
)

func newBlockDecoder(key *higher.Key, h wire.Header, form wire.Form) (*blockDecoder, error) {
	exact, err := order2.NewCorrector(key, unimod.Options{
		Range: h.Alphabet.Range(), ExposedChecks: true, MaxWork: cmp.Or(higherWork*(h.Order-2), blockWork), NoSteps: true,
	})
	return &blockDecoder{
		key: key, header: h, size: h.BlockSize(), symbols: h.Symbols(), places: wire.Places(key),
		fast: newWords(key, h), coder: wire.NewCoder(key, h, form), exact: exact,
	}, err
}

// count returns the number of whole blocks in f.
func (d *blockDecoder) count(f wire.Frame) int { return len(f.Lines) + len(f.Data)/d.size }

// decode reads n blocks from f. Unless thorough, it stops at the first lost one.
func (d *blockDecoder) decode(ctx context.Context, f wire.Frame, n int, thorough bool) error {
	d.values = slices.Grow(d.values[:0], d.symbols*n)[:d.symbols*n]
	d.corrections, d.ties, d.firstLost = d.corrections[:0], nil, -1
	shift, readings := len(f.Data)-n*d.size, 1
	for i := range n {
		if d.undamaged(f, i) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		var verdict higher.Verdict
		switch {
		case f.Lines != nil:
			verdict = d.correct(f.Lines[i].Block(d.header.Order))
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

// undamaged reports whether block i is just as it was written, and if so stores
// its symbols.
func (d *blockDecoder) undamaged(f wire.Frame, i int) bool {
	values := d.values[i*d.symbols:][:d.symbols]
	switch {
	case f.Lines != nil:
		return d.coder.Recognize(values, f.Lines[i].Untouched())
	case (i+1)*d.size > len(f.Data):
		return false
	case d.fast != nil:
		return d.fast.decrypt((*[4]uint32)(values), f.Data[i*d.size:])
	}
	return d.coder.Recognize(values, f.Data[i*d.size:][:d.size])
}

func (d *blockDecoder) set(block int, c higher.Candidate) {
	for j, from := range d.places {
		d.values[block*d.symbols+from] = uint32(c.P[j].Uint64())
	}
}

func (d *blockDecoder) erase(block int) {
	for j := range d.symbols {
		d.values[block*d.symbols+j] = wire.Unknown
	}
}

func (d *blockDecoder) record(block int, c higher.Candidate) {
	if c.Changed != (higher.Fields{}) {
		d.corrections = append(d.corrections, HigherCorrection{int64(block), c.Changed})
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
func (d *blockDecoder) correct(b higher.Block) higher.Verdict {
	v := d.exact(b)
	for i := range v.Candidates {
		found := &v.Candidates[i]
		found.Changed.Det = found.Changed.Det || b.Det == nil
		for j, r := range b.Ratios {
			if !r.Present() && d.header.Ratios(found.C)[j].Present() {
				found.Changed.Ratios |= 1 << j
			}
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
func (d *blockDecoder) realign(fromStart, fromEnd []byte) higher.Verdict {
	for _, data := range [][]byte{fromStart, fromEnd} {
		if b := d.header.ParseBlock(data); d.valid(b) {
			return d.correct(b)
		}
	}
	best := higher.Verdict{Status: unimod.Uncorrectable}
	for _, joint := range append([]int{d.size}, d.header.FieldStarts()...) {
		v := d.correct(d.header.ParseBlock(slices.Concat(fromStart[:joint], fromEnd[joint:])))
		if len(v.Candidates) == 1 && (best.Candidates == nil || v.Candidates[0].Changed.Len() < best.Candidates[0].Changed.Len()) {
			best = v
		}
	}
	return best
}

// valid reports whether b has all its check numbers and needs no correction.
func (d *blockDecoder) valid(b higher.Block) bool {
	if b.Det == nil || slices.Contains(b.Ratios, unimod.Ratio{}) {
		return false
	}
	p, err := d.key.Decrypt(b)
	symbols := d.header.Alphabet.Range()
	return err == nil && !slices.ContainsFunc(p, func(z *big.Int) bool { return !symbols.Contains(z) })
}
