package lab

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// maxWork is the decoder's work for one request, shared evenly by its blocks.
const maxWork = 256_000

type damageRequest struct {
	encryptRequest
	// Noise is the chance that a field has one of its digits changed.
	Noise float64 `json:"noise"`
	Seed  uint32  `json:"seed"`
	// Edits maps a block's index and a field's name to what arrives in its place.
	Edits map[int]map[string]string `json:"edits"`
	// Exposed lets noise reach the check numbers, and the decoder doubt them.
	Exposed bool `json:"exposed_checks"`
	// Block is the index of the block to explain.
	Block int `json:"block"`
}

type damageReply struct {
	Mn       []string        `json:"mn"`
	Blocks   []receivedBlock `json:"blocks"`
	Block    int             `json:"block"`
	Report   explain.Report  `json:"report"`
	Geometry geometry        `json:"geometry"`
	// CandidateLabels holds the text that each of the report's candidates gives.
	CandidateLabels [][4]string `json:"candidate_labels"`
}

type receivedBlock struct {
	Labels   [4]string     `json:"labels"`
	Sent     wireBlock     `json:"sent"`
	Received wireBlock     `json:"received"`
	Status   unimod.Status `json:"status"`
	// Decoded holds the labels of the decoder's answer, if it has one.
	Decoded *[4]string `json:"decoded"`
	// Exact reports that the answer is what was sent. A real receiver cannot know.
	Exact bool `json:"exact"`
}

func damage(ctx context.Context, r damageRequest) (damageReply, error) {
	t, err := r.transmit()
	if err != nil {
		return damageReply{}, err
	}
	received, err := r.receive(t.sent)
	if err != nil {
		return damageReply{}, err
	}
	if err := within("block", r.Block, 0, len(received)-1); err != nil {
		return damageReply{}, err
	}
	decoder, err := unimod.NewDecoder(t.key, unimod.Options{Range: t.span, ExposedChecks: r.Exposed, MaxWork: maxWork / len(received)})
	if err != nil {
		return damageReply{}, err
	}
	reply := damageReply{Mn: explain.Strings(t.key.Mn()), Block: r.Block, CandidateLabels: [][4]string{}}
	for i, b := range received {
		if err := ctx.Err(); err != nil {
			return damageReply{}, err
		}
		v := decoder.Correct(b)
		out := receivedBlock{Labels: t.alphabet.labels(t.block(i)), Sent: wire(t.sent[i]), Received: wire(b), Status: v.Status}
		if v.Status == unimod.Clean || v.Status == unimod.Corrected {
			out.Decoded = new(t.alphabet.labels(t.key.Symbols(v.Candidates[0].P)))
			out.Exact = v.Candidates[0].C.Equal(t.sent[i].C)
		}
		reply.Blocks = append(reply.Blocks, out)
		if i == r.Block {
			c := explain.Case{Key: t.key, Range: t.span, Block: b, Verdict: v}
			reply.Report = c.Report()
			for _, candidate := range v.Candidates {
				reply.CandidateLabels = append(reply.CandidateLabels, t.alphabet.labels(t.key.Symbols(candidate.P)))
			}
			if reply.Geometry, err = draw(c); err != nil {
				return damageReply{}, err
			}
		}
	}
	return reply, nil
}

// receive returns the blocks as they arrive: after the noise, and then the edits.
func (r damageRequest) receive(sent []unimod.Block) ([]unimod.Block, error) {
	if err := within("noise", r.Noise, 0, 1); err != nil {
		return nil, err
	}
	received := slices.Clone(sent)
	n := noise{rand.NewPCG(uint64(r.Seed), 0), r.Noise}
	for i := range received {
		b := &received[i]
		for j, entry := range b.C {
			b.C[j] = n.pass(entry)
		}
		if det, ratio := n.pass(b.Det), n.pass(b.Ratio.Scaled); r.Exposed {
			b.Det, b.Ratio.Scaled = det, ratio
		}
	}
	for _, i := range slices.Sorted(maps.Keys(r.Edits)) {
		if i < 0 || i >= len(received) {
			return nil, mistakef("edits", "there is no block with the index %d", i)
		}
		for _, field := range slices.Sorted(maps.Keys(r.Edits[i])) {
			if r.Places == nil && field == unimod.ColumnRatio.String() {
				continue // none was sent
			}
			if err := edit(&received[i], field, r.Edits[i][field]); err != nil {
				return nil, mistake(fmt.Sprintf("edits.%d.%s", i, field), err)
			}
		}
	}
	return received, nil
}

// edit replaces one field of b. An empty text, or "?", erases it.
func edit(b *unimod.Block, field, text string) (err error) {
	lost := cmp.Or(strings.TrimSpace(text), notation.Lost) == notation.Lost
	var target **big.Int
	switch i := slices.Index(unimod.Entries.Names(), field); {
	case i >= 0:
		target = &b.C[i]
	case field == unimod.DetP.String():
		target = &b.Det
	case field == unimod.ColumnRatio.String():
		if b.Ratio = (unimod.Ratio{}); !lost {
			b.Ratio, err = unimod.ParseRatio(text)
		}
		return err
	default:
		return fmt.Errorf("a block has the fields %v", unimod.Entries|unimod.DetP|unimod.ColumnRatio)
	}
	if *target = nil; !lost {
		*target, err = notation.Int(text)
	}
	return err
}

// A noise miscopies numbers as in the paper's Example 2, where 294 arrives as
// 494. It draws the same values at every rate, so a higher rate only adds errors.
type noise struct {
	source *rand.PCG
	rate   float64
}

// pass returns z, or at the given rate a copy with one decimal digit changed.
func (n noise) pass(z *big.Int) *big.Int {
	chance, place, shift := n.source.Uint64(), n.source.Uint64(), n.source.Uint64()
	if z == nil || float64(chance>>11) >= n.rate*(1<<53) {
		return z
	}
	text := []byte(z.String())
	digits := text
	if z.Sign() < 0 {
		digits = text[1:]
	}
	digit := &digits[place%uint64(len(digits))]
	*digit = '0' + (*digit-'0'+1+byte(shift%9))%10
	wrong, _ := new(big.Int).SetString(string(text), 10)
	return wrong
}
