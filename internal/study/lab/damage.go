package lab

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/order2"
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
	Inverse  inverse         `json:"inverse"`
	Blocks   []receivedBlock `json:"blocks"`
	Block    int             `json:"block"`
	Report   explain.Report  `json:"report"`
	Geometry *geometry       `json:"geometry,omitempty"` // at order 2
	// CandidateLabels holds the text that each of the report's candidates gives.
	CandidateLabels [][]string `json:"candidate_labels"`
}

type receivedBlock struct {
	Labels   []string      `json:"labels"`
	Sent     wireBlock     `json:"sent"`
	Received wireBlock     `json:"received"`
	Status   unimod.Status `json:"status"`
	// Decoded holds the labels of the decoder's answer, if it has one.
	Decoded []string `json:"decoded"`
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
	given := explain.Given{
		Options:      unimod.Options{Range: t.span, ExposedChecks: r.Exposed, MaxWork: maxWork / len(received)},
		RangeAssumed: t.assumed,
	}
	reply := damageReply{Mn: notation.Strings(t.key.Mn()), Block: r.Block, CandidateLabels: [][]string{}}
	for i, b := range received {
		if err := ctx.Err(); err != nil {
			return damageReply{}, err
		}
		v, describe, err := correct(t.key, b, given)
		if err != nil {
			return damageReply{}, err
		}
		out := receivedBlock{Labels: t.alphabet.labels(t.block(i)), Sent: wire(t.sent[i]), Received: wire(b), Status: v.Status}
		if v.Status == unimod.Clean || v.Status == unimod.Corrected {
			out.Decoded, out.Exact = t.read(v.Candidates[0].P), v.Candidates[0].C.Equal(t.sent[i].C)
		}
		reply.Blocks = append(reply.Blocks, out)
		if i == r.Block {
			for _, candidate := range v.Candidates {
				reply.CandidateLabels = append(reply.CandidateLabels, t.read(candidate.P))
			}
			if err := describe(&reply); err != nil {
				return damageReply{}, err
			}
		}
	}
	reply.Inverse, err = invert(t.key)
	return reply, err
}

// correct decodes a block: at order 2 with the decoder whose steps are the
// paper's. describe puts the reasoning into a reply.
func correct(key *higher.Key, b higher.Block, given explain.Given) (v higher.Verdict, describe func(*damageReply) error, err error) {
	if two := key.Order2(); two != nil {
		c, err := explain.Correct(two, order2.Block(b), given)
		return order2.FromVerdict(c.Verdict), func(reply *damageReply) error {
			g, err := draw(c)
			reply.Report, reply.Geometry = c.Report(), &g
			return err
		}, err
	}
	c, err := explain.CorrectHigher(key, b, given)
	return c.Verdict, func(reply *damageReply) error {
		reply.Report = c.Report()
		return nil
	}, err
}

// receive returns the blocks as they arrive: after the noise, and then the edits.
func (r damageRequest) receive(sent []higher.Block) ([]higher.Block, error) {
	if err := within("noise", r.Noise, 0, 1); err != nil {
		return nil, err
	}
	received := slices.Clone(sent)
	n := noise{rand.NewPCG(uint64(r.Seed), 0), r.Noise}
	for i := range received {
		b := &received[i]
		b.C, b.Ratios = slices.Clone(b.C), slices.Clone(b.Ratios)
		for j, entry := range b.C {
			b.C[j] = n.pass(entry)
		}
		if det := n.pass(b.Det); r.Exposed {
			b.Det = det
		}
		for j, ratio := range b.Ratios {
			if scaled := n.pass(ratio.Scaled); r.Exposed {
				b.Ratios[j].Scaled = scaled
			}
		}
	}
	for _, i := range slices.Sorted(maps.Keys(r.Edits)) {
		if i < 0 || i >= len(received) {
			return nil, mistakef("edits", "there is no block with the index %d", i)
		}
		for _, field := range slices.Sorted(maps.Keys(r.Edits[i])) {
			if r.Places == nil && slices.Contains(ratioNames(received[i]), field) {
				continue // none was sent
			}
			if err := edit(&received[i], field, r.Edits[i][field]); err != nil {
				return nil, mistake(fmt.Sprintf("edits.%d.%s", i, field), err)
			}
		}
	}
	return received, nil
}

// ratioNames returns the fields that hold b's column ratios.
func ratioNames(b higher.Block) []string { return []string{"ratio", "ratio3"}[:len(b.Ratios)] }

// edit replaces one field of b. An empty text, "?" or a name such as x erases it.
func edit(b *higher.Block, field, text string) (err error) {
	lost := strings.TrimSpace(text) == "" || notation.Unknown(text)
	if i := slices.Index(ratioNames(*b), field); i >= 0 {
		if b.Ratios[i] = (unimod.Ratio{}); !lost {
			b.Ratios[i], err = unimod.ParseRatio(text)
		}
		return err
	}
	order := b.C.Order()
	var names []string
	for i := range b.C {
		names = append(names, fmt.Sprintf("c%d%d", i/order+1, i%order+1))
	}
	target := &b.Det
	if i := slices.Index(names, field); i >= 0 {
		target = &b.C[i]
	} else if field != "det" {
		return fmt.Errorf("a block has the fields %s", strings.Join(slices.Concat(names, []string{"det"}, ratioNames(*b)), ", "))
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
