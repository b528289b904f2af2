package attack

import (
	_ "embed"
	"math"
	"sync"
)

// english is the prose from which the model learns.
//
//go:embed english.txt
var english string

// The classes of bytes. The first 26 are the letters, in either case.
const (
	classSpace = 26 + iota
	classStop
	classComma
	classQuote
	classDigit
	classSign
	classLead // of a UTF-8 sequence
	classTail
	classZero // padding
	classControl
	classes
)

// A model gives the cost in bits of each class of byte after the two before it.
// The extra context, classes, stands for the start of the text.
type model struct {
	cost  [classes + 1][classes + 1][classes]float32
	cased bool
}

var (
	proseModel = sync.OnceValue(func() *model { return train(english+"\x00\x00\x00\x00\x00\x00\x00\x00", true) })
	// lettersModel is for alphabets that have no space.
	lettersModel = sync.OnceValue(func() *model {
		var letters []byte
		for i := range len(english) {
			if class, _ := classify(english[i]); class < classSpace {
				letters = append(letters, english[i])
			}
		}
		return train(string(letters), false)
	})
)

// modelFor returns the model that suits an alphabet.
func modelFor(opt Options) *model {
	lo, hi := opt.Range.Min.Int64(), opt.Range.Max.Int64()
	if hi-lo >= 255 {
		return proseModel()
	}
	for symbol := lo; symbol <= hi; symbol++ {
		if string(opt.Spell(nil, symbol)) == " " {
			return proseModel()
		}
	}
	return lettersModel()
}

// classify returns the class of a byte, and the bits that pick it out within the
// class. The case of a letter is charged separately.
func classify(b byte) (class int, bits float64) {
	switch {
	case 'a' <= b|0x20 && b|0x20 <= 'z':
		return int(b | 0x20 - 'a'), 0
	case b == ' ':
		return classSpace, 0
	case b == '\n' || b == '\r' || b == '\t':
		return classSpace, 4
	case b == '.':
		return classStop, 0
	case b == '!' || b == '?':
		return classStop, 3
	case b == ',':
		return classComma, 0
	case b == ';' || b == ':':
		return classComma, 3
	case b == '\'' || b == '"':
		return classQuote, 1
	case '0' <= b && b <= '9':
		return classDigit, 3.3
	case b == 0:
		return classZero, 0
	case b < ' ' || b == 0x7f || b > 0xf4:
		return classControl, 5
	case b < 0x80:
		return classSign, 4.5
	case b < 0xc0:
		return classTail, 6
	}
	return classLead, 5
}

// A tally counts the classes that follow one context.
type tally [classes]float64

// blend returns the probabilities in t, smoothed towards those of a shorter
// context by Witten and Bell's rule. The weight is doubled because the sample is
// small, and other people's prose differs from it.
func (t *tally) blend(shorter tally) (p tally) {
	total, weight := 0.0, 0.0
	for _, n := range t {
		if total += n; n > 0 {
			weight += 2
		}
	}
	if total == 0 {
		return shorter
	}
	for c, n := range t {
		p[c] = (n + weight*shorter[c]) / (total + weight)
	}
	return p
}

func train(text string, cased bool) *model {
	var singles, uniform tally
	pairs, triples := new([classes + 1]tally), new([classes + 1][classes + 1]tally)
	a, b := classes, classes
	for i := range len(text) {
		c, _ := classify(text[i])
		singles[c]++
		if i >= 2 {
			pairs[b][c]++
			triples[a][b][c]++
		}
		a, b = b, c
	}
	for c := range uniform {
		uniform[c] = 1.0 / classes
	}
	m := &model{cased: cased}
	p0 := singles.blend(uniform)
	for b := range pairs {
		p1 := pairs[b].blend(p0)
		for a := range triples {
			for c, p := range triples[a][b].blend(p1) {
				m.cost[a][b][c] = float32(-math.Log2(p))
			}
		}
	}
	return m
}

// bits returns the length of text under the model.
func (m *model) bits(text []byte) (bits float64) {
	a, b := classes, classes
	capital := true // whether the last letter was one; a text may open with one
	for _, ch := range text {
		c, extra := classify(ch)
		bits += float64(m.cost[a][b][c]) + extra
		if c < classSpace && m.cased {
			upper := ch < 'a'
			switch {
			case upper == capital:
			case capital || a == classStop:
				bits++
			case b < classSpace: // a capital inside a word
				bits += 10
			default:
				bits += 4
			}
			capital = upper
		}
		a, b = b, c
	}
	return bits
}
