package cipher

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/internal/wire"
)

// parseRows reads the value of a flag that holds whole rows for key.
func parseRows(flag, value string, key *higher.Key) (higher.Matrix, error) {
	m, err := parseNumbers(flag, value)
	if err != nil {
		return nil, err
	}
	if k := key.Order(); len(m)%k != 0 {
		return nil, cmdio.Usagef("%s has %s, and this key takes whole rows of %d (write no separators inside a number)",
			flag, cmdio.Count(int64(len(m)), "number"), k)
	}
	if two := key.Order2(); two != nil && len(m)%4 != 0 && two.Permutation() != (unimod.Permutation{1, 2, 3, 4}) {
		return nil, cmdio.Usagef("%s has an odd number of rows, and the key's permutation moves four symbols at a time", flag)
	}
	return m, nil
}

// parseNumbers reads a list of any length. Nothing in it shows that 1,068 was
// meant as one number, except a zero such as that one.
func parseNumbers(flag, value string) (higher.Matrix, error) {
	m, err := notation.List(value)
	if err != nil {
		return nil, badFlag(flag, err)
	}
	words, _ := notation.Words(value)
	if i := slices.IndexFunc(words[1:], func(w string) bool { return len(w) == 3 && w[0] == '0' }); i >= 0 {
		cmdio.Warnf("%s: %s was read as a number of its own; write no separators inside a number", flag, words[i+1])
	}
	return m, nil
}

// place arranges consecutive symbols as rows of P.
func place(key *higher.Key, symbols higher.Matrix) higher.Matrix {
	p, places := slices.Clone(symbols), wire.Places(key)
	for i := range p {
		p[i] = symbols[i-i%len(places)+places[i%len(places)]]
	}
	return p
}

// unplace is the inverse of place.
func unplace(key *higher.Key, p higher.Matrix) higher.Matrix {
	symbols, places := slices.Clone(p), wire.Places(key)
	for i := range p {
		symbols[i-i%len(places)+places[i%len(places)]] = p[i]
	}
	return symbols
}

// parseRange reads the value of --range.
func parseRange(s string, key *higher.Key) (unimod.Range, error) {
	if s == "bytes" || s == "letters" {
		a, err := wire.ParseAlphabet(s, key)
		return a.Range(), err
	}
	r, err := unimod.ParseRange(s)
	return r, badFlag("--range", err)
}

// letters spells symbols from 0 to 25, and shows any other as "?".
func letters(symbols []string) string {
	text := bytes.Repeat([]byte(notation.Lost), len(symbols))
	for i, s := range symbols {
		if n, err := strconv.Atoi(s); err == nil && 0 <= n && n < 26 {
			text[i] = byte('A' + n)
		}
	}
	return string(text)
}

func (f *encryptFlags) encryptBlock() error {
	key, err := f.keys.load(&f.files)
	if err != nil {
		return err
	}
	symbols, err := parseRows("--block", f.block, key)
	if err != nil {
		return cmdio.WithHint(err, "write integers, such as 12,0,19,7 for MATH; text goes in IN, with --alphabet letters")
	}
	if size := linear.BitLen(symbols); size > higher.MaxBits(key.Order()) {
		return cmdio.Usagef("--block: a symbol has %d bits, and the limit is %d", size, higher.MaxBits(key.Order()))
	}
	p := place(key, symbols)
	var b higher.Block
	if b.C, err = key.EncryptRows(p); err != nil {
		return err
	}
	switch square := p.Order() == key.Order(); {
	case square && f.keys.has("ratio-places"):
		b.Det, b.Ratios = p.Det(), higher.RoundRatios(b.C, uint8(f.places))
	case square:
		b.Det, b.Ratios = p.Det(), higher.SignificantRatios(b.C, uint8(wire.NewHeader(key, wire.Bytes(key)).RatioDigits))
	default:
		cmdio.Notef("there are no check numbers: they belong to a block of exactly %d rows", key.Order())
	}
	if f.json {
		return emit(&f.files, cmdio.Text, string(wire.AppendJSONBlock(nil, b)))
	}
	text := fmt.Sprintf("P      %v\nMn     %v\nC      %v\n", p, key.Mn(), b.C)
	if b.Det != nil {
		text += fmt.Sprintf("det P  %v\nratio  %s\n", b.Det, ratiosText(b.Ratios))
	}
	return emit(&f.files, cmdio.Text, text)
}

func ratiosText(ratios []unimod.Ratio) string {
	if !ratios[0].Present() {
		return "none, since c11 = 0"
	}
	words := make([]string, len(ratios))
	for i, r := range ratios {
		words[i] = r.String()
	}
	return strings.Join(words, ",")
}

func (f *decryptFlags) decryptBlock() error {
	key, err := f.keys.load(&f.files)
	if err != nil {
		return err
	}
	const remedy = `"unimod cipher correct" takes a block with wrong or lost entries`
	c, err := parseRows("--block", f.block, key)
	if err != nil {
		if entries, _ := notation.Received(f.block); slices.Contains(entries, nil) {
			err = cmdio.WithHint(err, remedy)
		}
		return err
	}
	var p higher.Matrix
	if f.keys.has("det") {
		b := higher.Block{C: c}
		if b.Det, err = notation.Int(f.det); err != nil {
			return badFlag("--det", err)
		}
		p, err = key.Decrypt(b)
	} else {
		p, err = key.DecryptRows(c)
	}
	if errors.Is(err, unimod.ErrDamaged) {
		return cmdio.WithHint(cmdio.WithCode(cmdio.Damaged, fmt.Errorf("the key is wrong, or %w", err)), remedy)
	} else if err != nil {
		return badFlag("--det", err)
	}
	return f.printBlock(key, p)
}

// printBlock checks a decrypted block against --range, and writes it.
func (f *decryptFlags) printBlock(key *higher.Key, p higher.Matrix) error {
	if f.keys.has("range") {
		r, err := parseRange(f.symbols, key)
		if err != nil {
			return err
		}
		if i := slices.IndexFunc(p, func(z *big.Int) bool { return !r.Contains(z) }); i >= 0 {
			return cmdio.WithHint(cmdio.WithCode(cmdio.Damaged, fmt.Errorf("the key is wrong, or the block is damaged: row %d decrypts to %s, outside %v",
				i/key.Order()+1, notation.Short(p[i]), r)), "without --range, the numbers are shown whatever they are")
		}
	}
	out := struct {
		P       []string `json:"p"`
		Symbols []string `json:"symbols"`
		Letters string   `json:"letters,omitzero"`
	}{P: notation.Strings(p), Symbols: notation.Strings(unplace(key, p))}
	text := strings.Join(out.Symbols, ",")
	if f.symbols == "letters" {
		out.Letters = letters(out.Symbols)
		text += "  " + out.Letters
	}
	if f.json {
		return emitJSON(&f.files, out)
	}
	return emit(&f.files, cmdio.Text, text+"\n")
}
