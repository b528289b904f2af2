package attack

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/order2"
	"github.com/unimod-go/unimod/internal/textfile"
	"github.com/unimod-go/unimod/internal/wire"
	"github.com/unimod-go/unimod/message"
)

const (
	// MaxKnown is the number of bytes of known plaintext that [Message] can use.
	MaxKnown = 64 << 10

	// Message reads on while the start is too uniform or too damaged, up to these.
	maxGroups = 64
	maxPrefix = 32 << 20
	// headlessTrials bounds the trial decryptions of a message without a header.
	headlessTrials = 48
)

// Message recovers the key of a message of package message, in either format and
// any alphabet. If known is empty it uses the ciphertext alone; otherwise known is
// the start of the plaintext.
//
// It reads only the start of src. The reader that it returns yields the whole
// message again, for [message.Decrypt], whose checksums then vouch for the text.
//
// A header holds a digest of the key, so the result is [Confirmed] unless the
// header is lost and no checksum can take its place. Input that is no message
// fails with the errors of package message.
func Message(ctx context.Context, src io.Reader, known []byte) (*Result, io.Reader, error) {
	c, err := openCapture(ctx, src, known)
	if err != nil {
		return nil, nil, err
	}
	if k := c.in.Header.Order; k > 2 {
		return nil, nil, fmt.Errorf("%w: it is of order %d, and needs HigherMessage", message.ErrVersion, k)
	}
	return widening(ctx, c, c.attack)
}

// widening runs an attack on more and more of the message. It also returns a
// reader of the whole.
func widening[R any](ctx context.Context, c *capture, attack func(context.Context) (*R, error)) (*R, io.Reader, error) {
	for groups := 1; ; groups *= 8 {
		if err := c.read(ctx, groups); err != nil {
			return nil, nil, err
		}
		result, err := attack(ctx)
		if err == nil {
			return result, io.MultiReader(&c.prefix, c.rest), nil
		}
		if c.done || groups >= maxGroups || !errors.Is(err, ErrTooLittleData) && !errors.Is(err, ErrNoKey) {
			return nil, nil, err
		}
	}
}

// A capture is the start of a message, as bytes and as blocks.
type capture struct {
	in     *wire.Reader
	known  []byte
	prefix bytes.Buffer
	rest   io.Reader // what follows the prefix

	blocks  []unimod.Block
	shifted []unimod.Block // read back from a trailer, past an inserted or dropped byte
	rows    higher.Matrix  // above order 2, the entries of the blocks instead
	groups  int
	length  int64 // of the plaintext, once the last trailer has been read
	done    bool
}

func openCapture(ctx context.Context, src io.Reader, known []byte) (*capture, error) {
	c := &capture{known: known[:min(len(known), MaxKnown)], rest: wire.NewSource(src)}
	return c, c.open(ctx, c.rest)
}

// open reads the header, or else works out what it said about the blocks.
func (c *capture) open(ctx context.Context, src io.Reader) error {
	src = io.TeeReader(src, &c.prefix)
	start, err := io.ReadAll(io.LimitReader(src, layoutBytes))
	if err != nil {
		return err
	}
	c.in, err = wire.NewReader(io.MultiReader(bytes.NewReader(start), src))
	if errors.Is(err, wire.ErrNoHeader) {
		return fmt.Errorf("%w: %w", message.ErrDamaged, err)
	}
	if err != nil || !c.in.HeaderLost || c.in.Form == wire.JSON {
		return err
	}
	var found bool
	switch c.in.Header, found, err = guessLayout(ctx, start); {
	case found || err != nil:
		return err
	case message.Sniff(start) || wire.HasTrailer(start):
		return fmt.Errorf("%w: %w, and too few blocks are intact and in place to show their size", message.ErrDamaged, wire.ErrNoHeader)
	}
	return message.ErrNotMessage
}

func (c *capture) read(ctx context.Context, groups int) error {
	for ; c.groups < groups && !c.done; c.groups++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		f, err := c.in.Next()
		if err != nil {
			return err
		}
		if c.in.Header.Order > 2 {
			for _, b := range c.in.Blocks(f) {
				c.rows = append(c.rows, b.C...)
			}
		} else {
			c.blocks = append(c.blocks, blocksOf(c.in, f)...)
		}
		if c.in.Header.Order == 2 && c.in.Form == wire.Binary && f.Trailer != nil {
			if slip := len(f.Data) % c.in.Header.BlockSize(); slip != 0 {
				c.shifted = append(c.shifted, blocksOf(c.in, wire.Frame{Data: f.Data[slip:]})...)
			}
		}
		c.done = f.EOF || c.prefix.Len() > maxPrefix
		if f.Trailer != nil && f.Trailer.End != wire.More {
			c.done, c.length = true, f.Trailer.Length
		}
	}
	return nil
}

// blocksOf returns the blocks of a frame of order 2.
func blocksOf(in *wire.Reader, f wire.Frame) (blocks []unimod.Block) {
	for _, b := range in.Blocks(f) {
		blocks = append(blocks, order2.Block(b))
	}
	return blocks
}

// attack returns a result that the header confirms, if there is a header.
func (c *capture) attack(ctx context.Context) (*Result, error) {
	h := c.in.Header
	if c.in.HeaderLost {
		return c.attackHeadless(ctx)
	}
	result, err := c.attackAs(ctx, h.Alphabet, Options{Confirm: func(key *unimod.Key) bool { return h.Matches(higher.FromOrder2(key)) }})
	switch {
	case err != nil || result.Certainty == Confirmed:
		return result, err
	case len(c.known) > 0:
		return nil, notTheStart()
	}
	return nil, fmt.Errorf("%w: the header's digest of the key rejects every candidate", ErrTooLittleData)
}

// attackHeadless tries each alphabet, narrowest first. Only the checksum of the
// first group can confirm a key.
func (c *capture) attackHeadless(ctx context.Context) (result *Result, err error) {
	// Each trial corrects the group afresh, so allow fewer where it is damaged.
	group := c.blocks[:min(len(c.blocks), wire.GroupBlocks)]
	det, _, err := voteDet(ctx, group)
	if err != nil {
		return nil, err
	}
	trials, s := headlessTrials, sample{det: det}
	for _, b := range group {
		if !s.agrees(b) {
			trials = max(trials-1, 1)
		}
	}
	opt := Options{MaxTrials: trials, Confirm: func(key *unimod.Key) bool {
		report, err := message.Decrypt(ctx, io.Discard, bytes.NewReader(c.prefix.Bytes()), key)
		return err == nil || report.Length > 0
	}}
	alphabets := []wire.Alphabet{c.in.Header.Alphabet}
	if c.in.Form == wire.JSON { // a binary layout already shows the alphabet
		alphabets = slices.Compact(append(alphabets, standardAlphabets()...))
	}
	for _, a := range alphabets {
		var found *Result
		switch found, err = c.attackAs(ctx, a, opt); {
		case err != nil:
		case found.Certainty == Confirmed:
			return found, nil
		case result == nil:
			result = found
		}
	}
	if result == nil {
		return nil, err
	}
	return result, ctx.Err()
}

func (c *capture) attackAs(ctx context.Context, a wire.Alphabet, opt Options) (*Result, error) {
	if opt.Range, opt.Spell = a.Range(), Bytes(a.Width).Spell; a.Width == 0 {
		chars, first := a.Characters()
		opt.Spell = func(text []byte, symbol int64) []byte { return append(text, string(chars[symbol-int64(first)])...) }
	}
	blocks := slices.Concat(c.blocks, c.shifted)
	if len(c.known) == 0 {
		return CiphertextOnly(ctx, blocks, opt)
	}
	var first *Result
	var firstErr error
	for i, known := range c.knownTexts() {
		var result *Result
		symbols, err := c.symbols(a, known)
		if err == nil {
			result, err = KnownPlaintext(ctx, blocks, symbols, opt)
		}
		if err == nil && result.Certainty == Confirmed {
			return result, nil
		}
		if i == 0 || firstErr != nil && err == nil {
			first, firstErr = result, err
		}
	}
	return first, firstErr
}

// knownTexts returns the known text, and then what it was before an editor saved
// it with a byte-order mark, in UTF-16 or with other line ends.
func (c *capture) knownTexts() []string {
	return slices.Compact([]string{string(c.known), textfile.Decode(c.known)})
}

// symbols returns the symbols of known text. If that is the whole plaintext, the
// padding of its last block is known too.
func (c *capture) symbols(a wire.Alphabet, known string) ([]*big.Int, error) {
	var values []uint32
	units, h := len(known), wire.Header{Order: c.in.Header.Order, Alphabet: a}
	if a.Width > 0 {
		values = a.AppendValues(nil, []byte(known))
	} else {
		// The text is folded as it would have been for encryption.
		folded, err := io.ReadAll(wire.NewFolder(strings.NewReader(known), a))
		chars, first := a.Characters()
		for _, r := range string(folded) {
			if i := slices.Index(chars, r); i >= 0 {
				values = append(values, first+uint32(i))
			}
		}
		if bad, ok := errors.AsType[*wire.ForeignError](err); ok && len(values) < h.Symbols() {
			return nil, fmt.Errorf("%w: the known plaintext has %q, which the message's alphabet lacks", ErrNoKey, bad.Symbol)
		}
		units = len(values)
	}
	switch {
	case int64(units) == c.length:
		for len(values)%h.Symbols() != 0 {
			values = append(values, wire.Padding)
		}
	case units < h.PerBlock():
		unit := "character"
		if a.Width > 0 {
			unit = "byte"
		}
		return nil, fmt.Errorf("%w: the known plaintext has %s, and a block has %d", ErrTooLittleData, count(units, unit), h.PerBlock())
	case h.Order > 2:
		values = values[:units/h.Order*h.Order]
	default:
		values = values[:units/h.PerBlock()*h.Symbols()]
	}
	symbols := make([]*big.Int, len(values))
	for i, v := range values {
		symbols[i] = big.NewInt(int64(v))
	}
	return symbols, nil
}
