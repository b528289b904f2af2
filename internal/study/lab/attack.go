package lab

import (
	"bytes"
	"context"
	"errors"
	"math/big"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
	"github.com/unimod-go/unimod/internal/order2"
	"github.com/unimod-go/unimod/internal/study/explain"
)

type attackRequest struct {
	Key keySpec `json:"key"`
	// Text is the secret message. It is sent in the alphabet of bytes.
	Text   string `json:"text"`
	Method string `json:"method"`
	// Known is the number of bytes at the start that the method "known" is told.
	Known int `json:"known"`
}

type attackReply struct {
	// Failure says why the attack found no key. It then has no other result.
	Failure   string           `json:"failure,omitempty"`
	Certainty attack.Certainty `json:"certainty,omitempty"`
	Steps     []attackStep     `json:"steps"`
	Readings  []reading        `json:"readings"`
	Mn        []string         `json:"mn,omitzero"`
	Text      string           `json:"text"`
	// Exact reports that Text is the message. A real attacker cannot know.
	Exact bool `json:"exact"`
}

type attackStep struct {
	Title  string   `json:"title"`
	Text   string   `json:"text"`
	Label  string   `json:"label,omitempty"`
	Matrix []string `json:"matrix,omitzero"`
}

type reading struct {
	Text string  `json:"text"`
	Bits float64 `json:"bits"`
}

func breakMessage(ctx context.Context, r attackRequest) (attackReply, error) {
	t, err := encryptRequest{Key: r.Key, Message: messageSpec{Alphabet: alphabetBytes, Text: r.Text}}.transmit()
	if e, ok := errors.AsType[*refusal](err); ok {
		e.Field = strings.TrimPrefix(e.Field, "message.")
	}
	if err != nil {
		return attackReply{}, err
	}

	key := t.key.Order2()
	if key == nil {
		return attackReply{}, mistakef("key.order", "the lab attacks keys of order 2")
	}
	var sent []unimod.Block
	for _, b := range t.sent {
		sent = append(sent, order2.Block(b))
	}

	// Only the victim of the chosen-plaintext attack touches the key.
	var result *attack.Result
	switch r.Method {
	case "ciphertext":
		result, err = attack.CiphertextOnly(ctx, sent, attack.Bytes(1))
	case "known":
		if err := within("known", r.Known, 0, maxSymbols); err != nil {
			return attackReply{}, err
		}
		result, err = attack.KnownPlaintext(ctx, sent, t.symbols[:min(r.Known, len(t.symbols))], attack.Bytes(1))
	case "chosen":
		result, err = attack.ChosenPlaintext(ctx, func(symbols [4]*big.Int) unimod.Block { return key.Encrypt(key.Place(symbols)) })
	default:
		return attackReply{}, mistakef("method", "choose ciphertext, known or chosen")
	}

	reply := attackReply{Steps: []attackStep{}, Readings: []reading{}}
	if err != nil {
		reply.Failure = err.Error()
		return reply, ctx.Err()
	}
	for _, s := range result.Steps {
		step := attackStep{Title: s.Title, Text: s.Text}
		if s.Matrix.Complete() {
			step.Label, step.Matrix = s.Label, explain.Strings(s.Matrix)
		}
		reply.Steps = append(reply.Steps, step)
	}
	for _, rival := range result.Readings {
		reply.Readings = append(reply.Readings, reading{string(rival.Text), rival.Bits})
	}
	text := readBytes(result.Key, sent)
	if unpadded := text[:len(text)-t.padding]; bytes.Equal(unpadded, []byte(r.Text)) {
		text, reply.Exact = unpadded, true
	}
	reply.Certainty, reply.Mn, reply.Text = result.Certainty, explain.Strings(result.Key.Mn()), string(text)
	return reply, nil
}

// readBytes decrypts blocks of bytes with a key that may be wrong. A symbol that
// is no byte gives 0xFF, which is not UTF-8, and so is in no message.
func readBytes(key *unimod.Key, blocks []unimod.Block) []byte {
	text, span := bytes.Repeat([]byte{0xFF}, 4*len(blocks)), attack.Bytes(1).Range
	for i, b := range blocks {
		p, err := key.Decrypt(b)
		if err != nil {
			continue
		}
		for j, z := range key.Symbols(p) {
			if span.Contains(z) {
				text[4*i+j] = byte(z.Int64() - 1)
			}
		}
	}
	return text
}
