package lab

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"unicode"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/study/notation"
)

const (
	maxSymbols    = 1024
	maxSymbolBits = 64
	maxPlaces     = 40
)

// An alphabet says how text becomes symbols. The lab sends bare blocks, as the
// paper does: there is no length and no checksum.
type alphabet string

const (
	alphabetLetters alphabet = "letters" // A to Z are 0 to 25
	alphabetBytes   alphabet = "bytes"   // UTF-8, each byte plus one, so that no row is zero
	alphabetNumbers alphabet = "numbers" // the symbols themselves
)

// A messageSpec is a message as it was typed.
type messageSpec struct {
	Alphabet alphabet `json:"alphabet"`
	Text     string   `json:"text"`
	Range    string   `json:"range"` // for numbers only
}

// A plaintext is a message as symbols, in whole blocks.
type plaintext struct {
	alphabet alphabet
	span     unimod.Range
	assumed  bool // the span is a default, which nobody chose
	symbols  []*big.Int
	padding  int // symbols added at the end
	skipped  int // characters left out, white space aside
}

// parse fills up the last block, of the given number of symbols.
func (s messageSpec) parse(perBlock int) (plaintext, error) {
	p := plaintext{alphabet: cmp.Or(s.Alphabet, alphabetBytes)}
	var pad *big.Int
	switch p.alphabet {
	case alphabetLetters:
		p.span, pad = unimod.NewRange(0, 25), big.NewInt('X'-'A')
		for _, r := range s.Text {
			if 'a' <= r|0x20 && r|0x20 <= 'z' {
				p.symbols = append(p.symbols, big.NewInt(int64(r|0x20-'a')))
			} else if !unicode.IsSpace(r) {
				p.skipped++
			}
		}
	case alphabetBytes:
		p.span, pad = unimod.NewRange(1, 256), big.NewInt(' '+1)
		for _, b := range []byte(s.Text) {
			p.symbols = append(p.symbols, big.NewInt(int64(b)+1))
		}
	case alphabetNumbers:
		if err := p.readNumbers(s); err != nil {
			return p, err
		}
		pad = p.span.Min
	default:
		return p, mistakef("message.alphabet", "choose letters, bytes or numbers")
	}
	switch n := len(p.symbols); {
	case n == 0:
		return p, mistakef("message.text", "the message has no %s yet", p.alphabet)
	case n > maxSymbols:
		return p, mistakef("message.text", "the message has %d %s, and the lab takes %d", n, p.alphabet, maxSymbols)
	}
	for ; len(p.symbols)%perBlock != 0; p.padding++ {
		p.symbols = append(p.symbols, pad)
	}
	return p, nil
}

func (p *plaintext) readNumbers(s messageSpec) (err error) {
	p.assumed = strings.TrimSpace(s.Range) == ""
	if p.span, err = unimod.ParseRange(cmp.Or(strings.TrimSpace(s.Range), "0..255")); err != nil {
		return mistake("message.range", err)
	}
	if max(p.span.Min.BitLen(), p.span.Max.BitLen()) > maxSymbolBits {
		return mistakef("message.range", "the lab takes symbols of up to %d bits", maxSymbolBits)
	}
	if p.span.Min.Cmp(p.span.Max) == 0 {
		return mistakef("message.range", "a range needs at least two symbols")
	}
	words, err := notation.Words(s.Text)
	if err != nil {
		return mistake("message.text", err)
	}
	for _, word := range words {
		z, err := notation.Int(word)
		if err != nil {
			return mistake("message.text", err)
		}
		if !p.span.Contains(z) {
			return mistakef("message.text", "%s is outside the range %v: give a wider one", notation.Short(z), p.span)
		}
		p.symbols = append(p.symbols, z)
	}
	return nil
}

// labels returns how the symbols are shown to people. Only numbers may lie outside their range.
func (a alphabet) labels(symbols []*big.Int) []string {
	labels := make([]string, len(symbols))
	for i, z := range symbols {
		switch b := z.Int64() - 1; {
		case a == alphabetLetters:
			labels[i] = string(rune('A' + z.Int64()))
		case a == alphabetNumbers:
			labels[i] = z.String()
		case ' ' <= b && b <= '~':
			labels[i] = string(rune(b))
		default:
			labels[i] = fmt.Sprintf("%02X", b)
		}
	}
	return labels
}

type encryptRequest struct {
	Key     keySpec     `json:"key"`
	Message messageSpec `json:"message"`
	// Places is the number of decimals of the column ratio. Nil sends no ratio.
	Places *int `json:"ratio_places"`
}

// A transmission is a message, encrypted.
type transmission struct {
	plaintext
	key  *higher.Key
	sent []higher.Block
}

// place returns a block's symbols as P.
func (t transmission) place(symbols []*big.Int) higher.Matrix {
	if two := t.key.Order2(); two != nil {
		p := two.Place([4]*big.Int(symbols))
		return p[:]
	}
	return symbols
}

// read returns the labels of P in the order of the text.
func (t transmission) read(p higher.Matrix) []string {
	if two := t.key.Order2(); two != nil {
		symbols := two.Symbols(unimod.Matrix(p))
		p = symbols[:]
	}
	return t.alphabet.labels(p)
}

// block returns the symbols of block i.
func (t transmission) block(i int) []*big.Int {
	size := len(t.sent[i].C)
	return t.symbols[i*size:][:size]
}

func (r encryptRequest) transmit() (t transmission, err error) {
	if t.key, err = r.Key.parse(); err != nil {
		return t, err
	}
	order := t.key.Order()
	if t.plaintext, err = r.Message.parse(order * order); err != nil {
		return t, err
	}
	if r.Places != nil {
		if err := within("ratio_places", *r.Places, 0, maxPlaces); err != nil {
			return t, err
		}
	}
	for symbols := range slices.Chunk(t.symbols, order*order) {
		b, err := t.key.Encrypt(t.place(symbols))
		if err != nil {
			return t, err
		}
		b.Ratios = make([]unimod.Ratio, order-1)
		if r.Places != nil {
			copy(b.Ratios, higher.RoundRatios(b.C, uint8(*r.Places)))
		}
		t.sent = append(t.sent, b)
	}
	return t, nil
}

// A wireBlock is a [higher.Block] in JSON. Lost entries are "?", and check
// numbers that are lost or were not sent are left out.
type wireBlock struct {
	C      []string `json:"c"`
	Det    string   `json:"det,omitempty"`
	Ratio  string   `json:"ratio,omitempty"`  // c21/c11
	Ratio3 string   `json:"ratio3,omitempty"` // c31/c11
}

func wire(b higher.Block) wireBlock {
	w := wireBlock{C: notation.Strings(b.C), Ratio: b.Ratios[0].String()}
	if b.Det != nil {
		w.Det = b.Det.String()
	}
	if len(b.Ratios) > 1 {
		w.Ratio3 = b.Ratios[1].String()
	}
	return w
}

// An inverse is Mn⁻¹, as a matrix of integers over a positive divisor.
type inverse struct {
	Matrix  []string `json:"matrix"`
	Divisor string   `json:"divisor"`
}

func invert(key *higher.Key) (inverse, error) {
	divisor, order := new(big.Int).Abs(key.Mn().Det()), key.Order()
	scaled := slices.Repeat(higher.NewMatrix(0), order*order)
	for i := range order {
		scaled[i*order+i] = divisor
	}
	m, err := key.DecryptRows(scaled)
	return inverse{notation.Strings(m), divisor.String()}, err
}

type encryptReply struct {
	Mn      []string         `json:"mn"`
	Inverse inverse          `json:"inverse"`
	Range   [2]string        `json:"range"`
	Padding int              `json:"padding"`
	Skipped int              `json:"skipped"`
	Blocks  []encryptedBlock `json:"blocks"`
}

type encryptedBlock struct {
	Labels  []string `json:"labels"`
	Symbols []string `json:"symbols"`
	P       []string `json:"p"`
	wireBlock
	DetC string `json:"det_c"`
}

func encrypt(_ context.Context, r encryptRequest) (encryptReply, error) {
	t, err := r.transmit()
	if err != nil {
		return encryptReply{}, err
	}
	reply := encryptReply{Mn: notation.Strings(t.key.Mn()), Range: explain.Ends(t.span), Padding: t.padding, Skipped: t.skipped}
	for i, b := range t.sent {
		// The page shows P as the result of decrypting too, so that is where it comes from.
		p, err := t.key.Decrypt(b)
		if err != nil {
			return encryptReply{}, err
		}
		reply.Blocks = append(reply.Blocks, encryptedBlock{t.read(p), notation.Strings(t.block(i)), notation.Strings(p), wire(b), b.C.Det().String()})
	}
	reply.Inverse, err = invert(t.key)
	return reply, err
}
