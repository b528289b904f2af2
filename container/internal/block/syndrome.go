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

// An index lists patterns of flips by their syndrome.
type index[T any] struct {
	start    [modulus + 1]uint32
	patterns []T
}

func (x *index[T]) of(syndrome uint32) []T { return x.patterns[x.start[syndrome]:x.start[syndrome+1]] }

// fill is a counting sort, which leaves each list in the reverse order of each.
func (x *index[T]) fill(each func(visit func(syndrome uint32, pattern T))) {
	each(func(s uint32, _ T) { x.start[s]++ })
	for s := range modulus {
		x.start[s+1] += x.start[s]
	}
	x.patterns = make([]T, x.start[modulus])
	each(func(s uint32, pattern T) {
		x.start[s]--
		x.patterns[x.start[s]] = pattern
	})
}

// A pair of flips can explain a row c if c&mask == value.
type pair struct{ mask, value uint64 }

// nearTables find the damage that is common. They take 140 KiB.
type nearTables struct {
	single [modulus]uint64 // the bit whose flip gives a syndrome; no two give the same
	pairs  index[pair]     // about six for each syndrome
	undo   [8]uint32       // what to add to each byte of a row to take one off its syndrome
}

var near = sync.OnceValue(func() *nearTables {
	t, of := new(nearTables), flipSyndromes()
	for f, s := range of {
		t.single[s] = flip(f).mask()
	}
	t.pairs.fill(func(visit func(uint32, pair)) {
		for f := range flip(len(of)) {
			for g := range f {
				if f.mask() != g.mask() {
					visit((of[f]+of[g])%modulus, pair{f.mask() | g.mask(), f.value() | g.value()})
				}
			}
		}
	})
	for i := range t.undo {
		for s := syndrome(1 << (8 * i)); t.undo[i]*s%modulus != modulus-1; {
			t.undo[i]++
		}
	}
	return t
})

// A triple is three flips, the lowest bit first.
type triple struct{ f, g, h flip }

// triples has about 250 for each syndrome, in descending order of their lowest
// bits. It takes 1 MiB, and only heavy damage needs it.
var triples = sync.OnceValue(func() *index[triple] {
	x, of := new(index[triple]), flipSyndromes()
	x.fill(func(visit func(uint32, triple)) {
		for i := range flip(rowBits) {
			for j := i + 1; j < rowBits; j++ {
				for k := j + 1; k < rowBits; k++ {
					for ones := range flip(8) {
						t := triple{i + ones&1*rowBits, j + ones>>1&1*rowBits, k + ones>>2*rowBits}
						visit((of[t.f]+of[t.g]+of[t.h])%modulus, t)
					}
				}
			}
		}
	})
	return x
})
