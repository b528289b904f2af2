package block

import "sync"

const (
	rowBits = 64
	modulus = m12*m21 - m11*m22 // −det Mn, a prime
)

// syndrome is zero if Mn divides the row c exactly, as it does an intact one.
// It is linear in the entries, so it depends on the damage alone.
func syndrome(c uint64) uint32 {
	return uint32((uint64(uint32(c))*m22 + c>>32*(modulus-m21)) % modulus)
}

// A flip is a bit of a row, plus 64 if it was received as a one.
type flip uint8

func (f flip) mask() uint64  { return 1 << (f % rowBits) }
func (f flip) value() uint64 { return uint64(f/rowBits) << (f % rowBits) }

// flipSyndromes returns what each flip adds to a row's syndrome.
func flipSyndromes() (of [2 * rowBits]uint32) {
	for bit := range flip(rowBits) {
		of[bit+rowBits] = syndrome(bit.mask())
		of[bit] = modulus - of[bit+rowBits]
	}
	return of
}

// A pair of flips can explain a row c if c&mask == value.
type pair struct{ mask, value uint64 }

// nearTables find the damage that is common. They take 180 KiB.
type nearTables struct {
	single    [modulus]uint64      // the bit whose flip gives a syndrome; no two give the same
	pairs     [modulus][]pair      // about six for each syndrome
	undo      [8]uint32            // what to add to each byte of a row to take one off its syndrome
	plausible [1 << 16 / 64]uint64 // see confirms
}

// confirms reports whether two check numbers that differ in these bits are near
// enough for a block to be a candidate.
func (t *nearTables) confirms(differ uint16) bool { return t.plausible[differ/64]>>(differ%64)&1 != 0 }

var near = sync.OnceValue(func() *nearTables {
	t := new(nearTables)
	for f, s := range flipSyndromes() {
		t.single[s] = flip(f).mask()
	}
	var sizes [modulus]int
	eachPair(func(s uint32, _ pair) { sizes[s]++ })
	room := make([]pair, 4*rowBits*(rowBits-1)/2)
	for s, n := range sizes {
		t.pairs[s], room = room[:0:n], room[n:]
	}
	eachPair(func(s uint32, p pair) { t.pairs[s] = append(t.pairs[s], p) })
	for differ := range 1 << 16 {
		t.plausible[differ/64] |= uint64(count(checkCost(uint16(differ)) <= maxCheckCost)) << (differ % 64)
	}
	for i := range t.undo {
		for s := syndrome(1 << (8 * i)); t.undo[i]*s%modulus != modulus-1; {
			t.undo[i]++
		}
	}
	return t
})

func eachPair(visit func(syndrome uint32, p pair)) {
	of := flipSyndromes()
	for f := range flip(len(of)) {
		for g := range f {
			if f.mask() != g.mask() {
				visit((of[f]+of[g])%modulus, pair{f.mask() | g.mask(), f.value() | g.value()})
			}
		}
	}
}
