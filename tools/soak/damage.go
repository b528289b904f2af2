package main

import (
	"bytes"
	"slices"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/promise"
)

const sector = channel.SectorSize

// An input is a file that a trial is given. Its bytes are never changed in place.
type input struct {
	bytes []byte
	// offset is where in the container it starts, unless its bytes have moved.
	offset int
	moved  bool
}

// A kind is one way to harm a trial's inputs. It reports whether, by itself, it has
// stayed within what is promised.
type kind struct {
	name string
	harm func(*trial) (promised bool)
}

// kinds are in the order in which they are applied.
var kinds = [...]kind{
	{"written over an older file", (*trial).overOlder},
	{"pages of a sibling file", (*trial).siblingPages},
	{"copies to merge", (*trial).copies},
	{"parts in any order", (*trial).parts},
	{"pieces joined in any order", (*trial).pieces},
	{"a write to the wrong place", (*trial).misplaced},
	{"holes", (*trial).holes},
	{"a lost head or tail", (*trial).cut},
	{"sectors", (*trial).sectors},
	{"flipped bits", (*trial).bits},
	{"bits and sectors", (*trial).mixed},
	{"periodic faults", (*trial).periodic},
	{"inserted and dropped bytes", (*trial).edits},
	{"text mode", (*trial).textMode},
}

// damage applies one to three kinds.
func (t *trial) damage() {
	t.inputs = []input{{bytes: t.stored}}
	t.kinds = t.rng.Perm(len(kinds))[:1+t.rng.IntN(3)]
	slices.Sort(t.kinds)
	for _, k := range t.kinds {
		t.promised = kinds[k].harm(t) && len(t.kinds) == 1
	}
}

func (t *trial) limits() promise.Limits { return promise.Of(t.opts.Profile) }

// usual reports whether the promised rates hold. A rate needs many sectors to mean much.
func (t *trial) usual() bool { return t.large && t.opts.Parity == 0 }

// strength returns a multiple of a limit. It is often the limit itself.
func (t *trial) strength() float64 {
	if t.rng.IntN(5) == 0 {
		return 1
	}
	return between(t.rng, 0.2, 4)
}

// victim returns one of the inputs, and its size or 1.
func (t *trial) victim() (*input, int64) {
	in := &t.inputs[t.rng.IntN(len(t.inputs))]
	return in, int64(max(len(in.bytes), 1))
}

func (t *trial) apply(in *input, d channel.Damage) {
	d.Seed, d.Fill = t.rng.Uint64(), channel.Fill(t.rng.IntN(3))
	var err error
	if in.bytes, _, err = d.Apply(in.bytes); err != nil {
		panic(err) // the kinds make only valid damage
	}
	in.moved = in.moved || d.CutHead > 0 || d.Inserts != nil || d.Deletes != nil
}

func (t *trial) applyToAll(d channel.Damage) {
	for i := range t.inputs {
		t.apply(&t.inputs[i], d)
	}
}

// hole returns a length around the tolerance that the intact file states.
func (t *trial) hole(size int64) (length int64, tolerated bool) {
	length = max(1, min(size, int64(t.strength()*float64(t.intact.Tolerance))))
	return length, length <= t.intact.Tolerance
}

// overwrite returns b with patch written at an offset, as far as it fits.
func overwrite(b []byte, at int, patch []byte) []byte {
	b = slices.Clone(b)
	copy(b[min(at, len(b)):], patch)
	return b
}

func (t *trial) overOlder() bool {
	t.inputs[0].bytes = slices.Concat(t.stored, t.older.stored[min(len(t.stored), len(t.older.stored)):])
	t.rivals = append(t.rivals, t.older)
	return true
}

// siblingPages promises only what a reader is told to look for.
func (t *trial) siblingPages() bool {
	length, tolerated := t.hole(int64(len(t.stored)))
	at := t.rng.IntN(len(t.stored)-int(length)+1) / sector * sector
	t.inputs[0].bytes = overwrite(t.inputs[0].bytes, at, t.sibling.stored[at:][:length])
	t.rivals = append(t.rivals, t.sibling)
	return tolerated && t.named
}

// copies are each far beyond repair. Either all lose sectors by chance, or each stripe
// of the file is left in just one of them.
func (t *trial) copies() bool {
	n := 2 + t.rng.IntN(2)
	t.inputs = slices.Repeat(t.inputs, n)
	if t.rng.IntN(2) == 0 {
		t.applyToAll(channel.Damage{SectorRate: between(t.rng, 0.2, 0.8)})
		return false
	}
	size := int64(len(t.inputs[0].bytes))
	stripe := sector * int64(between(t.rng, 1, float64(size/sector)))
	lost := make([][]channel.Span, n)
	for at := int64(0); at < size; at += stripe {
		keeper := t.rng.IntN(n)
		for i := range lost {
			if i != keeper {
				lost[i] = append(lost[i], channel.Span{Offset: at, Length: stripe})
			}
		}
	}
	for i := range lost {
		t.apply(&t.inputs[i], channel.Damage{Bursts: lost[i]})
	}
	return true
}

// shuffle cuts an input into equal parts, mixes them, and may repeat one and drop some.
// It reports whether all are there, and are cut at few places inside a page.
func (t *trial) shuffle(in input) (parts []input, complete bool) {
	size := max(1000, int(float64(len(in.bytes))/between(t.rng, 1.1, 40)))
	if t.rng.IntN(2) == 0 {
		size += sector - size%sector
	}
	for b := range slices.Chunk(in.bytes, size) {
		parts = append(parts, input{b, in.offset + len(parts)*size, in.moved})
	}
	if len(parts) == 0 {
		return []input{in}, false
	}
	mix := func() { t.rng.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] }) }
	mix()
	dropped := t.rng.IntN(len(parts)/2+1) * t.rng.IntN(2)
	parts = parts[dropped:]
	parts = append(parts, parts[:t.rng.IntN(2)]...)
	mix()
	return parts, dropped == 0 && (size%sector == 0 || size >= 16*sector)
}

func (t *trial) parts() bool {
	parts, complete := t.shuffle(t.inputs[0])
	t.inputs = append(parts, t.inputs[1:]...)
	return complete
}

func (t *trial) pieces() bool {
	in, _ := t.victim()
	parts, complete := t.shuffle(*in)
	*in = input{moved: true}
	gap := t.rng.IntN(2) * int(between(t.rng, 1, 10000))
	for _, p := range parts {
		foreign := make([]byte, t.rng.IntN(gap+1))
		_, _ = t.src.Read(foreign)
		in.bytes = append(append(in.bytes, p.bytes...), foreign...)
	}
	return complete
}

func (t *trial) misplaced() bool {
	in, size := t.victim()
	length, tolerated := t.hole(int64(len(t.stored)))
	from := t.rng.IntN(len(t.stored)-int(length)+1) / sector * sector
	in.bytes, in.moved = overwrite(in.bytes, int(t.rng.Int64N(size))/sector*sector, t.stored[from:][:length]), true
	return tolerated
}

func (t *trial) holes() bool {
	in, size := t.victim()
	length, tolerated := t.hole(size)
	n := 1
	if t.rng.IntN(2) == 0 {
		strength := t.strength()
		n, length, tolerated = 8, min(size, int64(strength*t.limits().EightHoles*float64(size))), strength <= 1 && t.usual()
	}
	if length >= int64(n) {
		t.apply(in, channel.Damage{Bursts: promise.Holes(t.rng, n, size, length)})
	}
	return tolerated
}

func (t *trial) cut() bool {
	in, size := t.victim()
	length, tolerated := t.hole(size)
	t.apply(in, []channel.Damage{{CutHead: length}, {CutTail: length}}[t.rng.IntN(2)])
	return tolerated
}

// sectors are of 4 KiB, or of 512 or 2,048 bytes. Any one may be lost from any file.
func (t *trial) sectors() bool {
	strength, length := t.strength(), []int64{sector, sector, 2048, 512}[t.rng.IntN(4)]
	var lost []channel.Span
	in, size := t.victim()
	for at := int64(0); at < size; at += length {
		if t.rng.Float64() < strength*t.limits().SectorRate {
			lost = append(lost, channel.Span{Offset: at, Length: length})
		}
	}
	t.apply(in, channel.Damage{Bursts: lost})
	return len(lost) <= 1 || strength <= 1 && length == sector && t.usual()
}

// bits reach far past the limit of the compact profile, where checksums are all that
// stands between noise and the output.
func (t *trial) bits() bool {
	rate := t.limits().BitErrorRate
	if t.rng.IntN(5) > 0 {
		rate = between(t.rng, 1e-6, 4e-2)
	}
	rate = t.affordable(rate)
	t.applyToAll(channel.Damage{BitErrorRate: rate})
	return rate <= t.limits().BitErrorRate && t.usual() || rate <= t.limits().BitErrorRate/2 && t.opts.Parity == 0
}

// affordable lowers most of the rates that would be slow. The word code's searches take
// seconds for each MiB once it is past its limit, so that is tried on small files only.
func (t *trial) affordable(rate float64) float64 {
	const dense, small = 4e-3, 16 << 10
	switch size := float64(len(t.stored)); {
	case t.opts.Profile == container.Compact || rate <= dense:
		return rate
	case t.large && len(t.kinds) == 1:
		return min(rate, t.limits().BitErrorRate)
	case t.rng.Float64() < min(0.25, small*small/size/size):
		return rate
	}
	return between(t.rng, 1e-5, dense)
}

func (t *trial) mixed() bool {
	l, strength := t.limits(), t.strength()
	t.applyToAll(channel.Damage{BitErrorRate: t.affordable(strength * l.MixedBits), SectorRate: strength * l.MixedSectors})
	return strength <= 1 && t.usual()
}

func (t *trial) periodic() bool {
	in, size := t.victim()
	period := int64(512) << t.rng.IntN(8)
	length := max(1, int64(t.strength()*t.limits().SectorRate*float64(period)))
	var hit []channel.Span
	for at := t.rng.Int64N(period); at < size; at += period {
		hit = append(hit, channel.Span{Offset: at, Length: length})
	}
	t.apply(in, channel.Damage{Bursts: hit})
	return false
}

func (t *trial) edits() bool {
	in, size := t.victim()
	var spans [2][]channel.Span
	n := 1 + t.rng.IntN(6)
	longest := []float64{sector, 20000}[t.rng.IntN(2)]
	for range n {
		i := t.rng.IntN(2)
		spans[i] = append(spans[i], channel.Span{Offset: t.rng.Int64N(size), Length: int64(between(t.rng, 1, longest))})
	}
	t.apply(in, channel.Damage{Inserts: spans[0], Deletes: spans[1]})
	return n == 1 && longest == sector || t.usual()
}

func (t *trial) textMode() bool {
	t.beforeText = slices.Clone(t.inputs)
	in, _ := t.victim()
	ends := [][]byte{[]byte("\n"), []byte("\r\n")}
	from := t.rng.IntN(2)
	in.bytes, in.moved = bytes.ReplaceAll(in.bytes, ends[from], ends[1-from]), true
	return t.opts.Parity == 0
}
