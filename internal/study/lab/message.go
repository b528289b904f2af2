package lab

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"strings"
	"unicode"

	"github.com/unimod-go/unimod"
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
	symbols  []*big.Int
	padding  int // symbols added at the end
	skipped  int // characters left out, white space aside
}

func (s messageSpec) parse() (plaintext, error) {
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
	for ; len(p.symbols)%4 != 0; p.padding++ {
		p.symbols = append(p.symbols, pad)
	}
	return p, nil
}

func (p *plaintext) readNumbers(s messageSpec) (err error) {
	if p.span, err = unimod.ParseRange(cmp.Or(s.Range, "0..255")); err != nil {
		return mistake("message.range", err)
	}
	if max(p.span.Min.BitLen(), p.span.Max.BitLen()) > maxSymbolBits {
		return mistakef("message.range", "the lab takes symbols of up to %d bits", maxSymbolBits)
	}
	if p.span.Min.Cmp(p.span.Max) == 0 {
		return mistakef("message.range", "a range needs at least two symbols")
	}
	for word := range strings.FieldsFuncSeq(s.Text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;[]()", r) }) {
		z, err := notation.Int(word)
		if err != nil {
			return mistake("message.text", err)
		}
		if !p.span.Contains(z) {
			return mistakef("message.text", "%s is outside the range %v", notation.Short(z), p.span)
		}
		p.symbols = append(p.symbols, z)
	}
	return nil
}

func (p plaintext) blocks() int { return len(p.symbols) / 4 }

func (p plaintext) block(i int) [4]*big.Int { return [4]*big.Int(p.symbols[4*i:]) }

// labels returns how the symbols, which lie in the range, are shown to people.
func (a alphabet) labels(symbols [4]*big.Int) (labels [4]string) {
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
	key  *unimod.Key
	sent []unimod.Block
}

func (r encryptRequest) transmit() (t transmission, err error) {
	if t.key, err = r.Key.parse(); err != nil {
		return t, err
	}
	if t.plaintext, err = r.Message.parse(); err != nil {
		return t, err
	}
	if r.Places != nil {
		if err := within("ratio_places", *r.Places, 0, maxPlaces); err != nil {
			return t, err
		}
	}
	for i := range t.blocks() {
		b := t.key.Encrypt(t.key.Place(t.block(i)))
		b.Ratio = unimod.Ratio{}
		if r.Places != nil {
			b.Ratio = unimod.RoundRatio(b.C, uint8(*r.Places))
		}
		t.sent = append(t.sent, b)
	}
	return t, nil
}

// A wireBlock is a [unimod.Block] in JSON. Lost entries are "?", and check
// numbers that are lost or were not sent are left out.
type wireBlock struct {
	C     []string `json:"c"`
	Det   string   `json:"det,omitempty"`
	Ratio string   `json:"ratio,omitempty"`
}

func wire(b unimod.Block) wireBlock {
	w := wireBlock{C: explain.Strings(b.C), Ratio: b.Ratio.String()}
	if b.Det != nil {
		w.Det = b.Det.String()
	}
	return w
}

type encryptReply struct {
	Mn      []string         `json:"mn"`
	Range   [2]string        `json:"range"`
	Padding int              `json:"padding"`
	Skipped int              `json:"skipped"`
	Blocks  []encryptedBlock `json:"blocks"`
}

type encryptedBlock struct {
	Labels  [4]string `json:"labels"`
	Symbols []string  `json:"symbols"`
	P       []string  `json:"p"`
	wireBlock
	DetC string `json:"det_c"`
}

func encrypt(_ context.Context, r encryptRequest) (encryptReply, error) {
	t, err := r.transmit()
	if err != nil {
		return encryptReply{}, err
	}
	reply := encryptReply{Mn: explain.Strings(t.key.Mn()), Range: explain.Ends(t.span), Padding: t.padding, Skipped: t.skipped}
	for i, b := range t.sent {
		symbols := t.block(i)
		reply.Blocks = append(reply.Blocks, encryptedBlock{
			t.alphabet.labels(symbols), explain.Strings(symbols), explain.Strings(t.key.Place(symbols)), wire(b), b.C.Det().String(),
		})
	}
	return reply, nil
}
