package wordcode

// Effort bounds the work spent on one block.
type Effort int

const (
	// Quick corrects three flips a row, two lost words, or one lost word beside
	// a few flips. It gives up within a few microseconds.
	Quick Effort = iota
	// Deep also corrects four flips a row, and two lost words beside one flip.
	// It gives up within a few hundred.
	Deep
)

// A Decoder corrects damaged blocks. Neighbouring blocks tend to lose the same
// words, so it first tries what explained the previous one. It is not safe for
// concurrent use.
//
// A block has too little redundancy to prove a correction right. Callers must
// confirm the result with a checksum.
type Decoder struct {
	code    *Code
	suspect Mask // what the caller expects to be lost
	lost    Mask // what the previous block had lost
	rows    [2]rowSearch
}

// NewDecoder returns a Decoder that expects no word to be lost.
func (c *Code) NewDecoder() *Decoder { return &Decoder{code: c} }

// Expect names the words that the next blocks have probably lost. It is a hint:
// they may be intact, and others may be lost.
func (d *Decoder) Expect(lost Mask) { d.suspect, d.lost = lost, lost }

// Correct returns the symbols that most likely became b.
func (d *Decoder) Correct(b *Block, effort Effort) (Symbols, bool) {
	if d.lost != 0 {
		if p, ok := d.code.Solve(b, d.lost); ok {
			return p, true
		}
	}
	if p, ok := d.Unflip(b, 0, 2); ok {
		d.lost = d.suspect
		return p, true
	}
	if effort == Quick && !d.suspect.Solvable() {
		return Symbols{}, false
	}
	if p, ok := d.solveNoisy(b, d.lost, effort); ok {
		return p, true
	}
	if p, ok := d.Unflip(b, 0, 3); ok {
		return p, true
	}
	if p, ok := d.locate(b); ok || effort == Quick {
		return p, ok
	}
	if p, ok := d.Unflip(b, 0, MaxFlips); ok {
		return p, true
	}
	for word := range Words {
		if p, ok := d.solveNoisy(b, 1<<word, Quick); ok {
			d.lost = 1 << word
			return p, true
		}
	}
	return Symbols{}, false
}

// locate solves for one or two words lost at unknown places. An invalid row has
// lost an entry, and a valid one all but surely has not, which leaves at most
// five cases.
func (d *Decoder) locate(b *Block) (Symbols, bool) {
	var cases []Mask
	switch top, bottom := d.code.rowOf(b, 0).valid(), d.code.rowOf(b, 1).valid(); {
	case top && bottom:
		cases = []Mask{1 << Low, 1 << High, checkWords}
	case bottom:
		cases = []Mask{1 << C11, 1 << C12, topRow, 1<<C11 | 1<<High, 1<<C12 | 1<<High}
	case top:
		cases = []Mask{1 << C21, 1 << C22, bottomRow, 1<<C21 | 1<<High, 1<<C22 | 1<<High}
	default:
		cases = []Mask{1<<C11 | 1<<C21, 1<<C12 | 1<<C22, 1<<C12 | 1<<C21, 1<<C11 | 1<<C22}
	}
	for _, lost := range cases {
		if p, ok := d.code.Solve(b, lost); ok {
			d.lost = lost
			return p, true
		}
	}
	return Symbols{}, false
}

// solveNoisy solves for the lost words when the others have flipped bits.
func (d *Decoder) solveNoisy(b *Block, lost Mask, effort Effort) (Symbols, bool) {
	entries := lost &^ checkWords
	switch {
	case lost == 0 || !lost.Solvable():
		return Symbols{}, false
	case entries == 0:
		return d.Unflip(b, lost, 3+int(effort))
	case lost&(lost-1) == 0:
		return d.solveNoisyEntry(b, lost)
	case effort == Quick:
		return Symbols{}, false
	}
	var k contest
	k.begin(d.code, b, lost, 1)
	trial := *b
	flipEach(&trial, ^lost, func() bool {
		d.code.solve(&k, &trial, lost)
		return false
	})
	return k.best, k.unique
}

// solveNoisyEntry solves for one entry. The other row is mended by its syndrome
// and the high check word need only be near, so just the entry's partner and the
// low check word are searched for a flip.
func (d *Decoder) solveNoisyEntry(b *Block, lost Mask) (Symbols, bool) {
	i := 0
	if lost&bottomRow != 0 {
		i = 1
	}
	kept := int(lost >> (C11 + 2*i) & 1)
	var k contest
	k.begin(d.code, b, lost, MaxFlips)
	others := &d.rows[0]
	others.begin(d.code, b, 1-i)
	trial := *b
	try := func() bool {
		for _, other := range others.found[:others.n] {
			d.code.solveEntry(&k, &trial, i, kept, other)
		}
		return k.unique
	}
	if !try() {
		flipEach(&trial, 1<<Low|1<<(C11+2*i+kept), try)
	}
	return k.best, k.unique
}

// flipEach calls try with each bit of the given words of b flipped in turn,
// until it returns true.
func flipEach(b *Block, words Mask, try func() bool) {
	for word := range Words {
		if words&(1<<word) == 0 {
			continue
		}
		for bit := range 32 {
			b[word] ^= 1 << bit
			done := try()
			b[word] ^= 1 << bit
			if done {
				return
			}
		}
	}
}
