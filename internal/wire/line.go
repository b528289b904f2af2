package wire

import (
	"bytes"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// blockStart opens the line of every block.
const blockStart = `{"c":["`

// AppendJSONBlock appends b as one line. It may lack either kind of check number.
func AppendJSONBlock(dst []byte, b higher.Block) []byte {
	dst = append(dst, blockStart...)
	for i, e := range b.C {
		if i > 0 {
			dst = append(dst, `","`...)
		}
		dst = notation.AppendInt(dst, e)
	}
	dst = append(dst, `"]`...)
	if b.Det != nil {
		dst = append(notation.AppendInt(append(dst, `,"det":"`...), b.Det), '"')
	}
	if len(b.Ratios) == 1 && b.Ratios[0].Present() {
		dst = append(notation.AppendDecimal(append(dst, `,"ratio":"`...), b.Ratios[0].Scaled, b.Ratios[0].Places), '"')
	} else if len(b.Ratios) > 1 {
		lead := `,"ratios":["`
		for _, r := range b.Ratios {
			dst, lead = notation.AppendDecimal(append(dst, lead...), r.Scaled, r.Places), `","`
		}
		dst = append(dst, `"]`...)
	}
	return append(dst, "}\n"...)
}

// untouched reports whether line has the very syntax that AppendJSONBlock writes.
// It is then valid JSON and a block, which is known without parsing it.
func untouched(line []byte) bool {
	skip := func(prefix string) (ok bool) {
		line, ok = bytes.CutPrefix(line, []byte(prefix))
		return ok
	}
	number := func() {
		n := 0
		for n < len(line) && ('-' <= line[n] && line[n] <= '9' || line[n] == '?') {
			n++
		}
		line = line[n:]
	}
	list := func() bool {
		for number(); skip(`","`); {
			number()
		}
		return skip(`"]`)
	}
	if !skip(blockStart) || !list() || !skip(`,"det":"`) {
		return false
	}
	if number(); skip(`","ratios":["`) {
		return list() && string(line) == "}\n"
	}
	if skip(`","ratio":"`) {
		number()
	}
	return string(line) == "\"}\n"
}

// A Line is a block of the JSON form. It is parsed only on demand.
type Line struct{ object }

// Untouched returns the line if its syntax is as a writer leaves it, or else nil.
func (l Line) Untouched() []byte { return l.untouched }

// Block returns the fields that can be read. The others are lost.
func (l Line) Block(order int) higher.Block {
	o := l.object
	if o.untouched != nil {
		o = parseObject(o.untouched)
	}
	b := higher.Block{C: make(higher.Matrix, order*order), Ratios: make([]unimod.Ratio, order-1)}
	if entries := o.fields["c"]; len(entries) == len(b.C) {
		for i, e := range entries {
			b.C[i], _ = notation.Int(e)
		}
	}
	b.Det, _ = notation.Int(o.text("det"))
	ratios := o.fields["ratios"]
	if order == 2 {
		ratios = o.fields["ratio"]
	}
	for i := 0; i < len(ratios) && len(ratios) == len(b.Ratios); i++ {
		b.Ratios[i], _ = unimod.ParseRatio(ratios[i])
	}
	return b
}
