package message

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

// Decrypt reads a message in either format, corrects it, and writes the
// plaintext to dst. Any key with the sender's Mn and permutation will do.
//
// A nil error means that dst has the exact plaintext. After an error it has a
// prefix of it, possibly empty: nothing is written until a checksum confirms it.
func Decrypt(ctx context.Context, dst io.Writer, src io.Reader, key *unimod.Key) (Report, error) {
	return DecryptHigher(ctx, dst, src, higher.FromOrder2(key))
}

// DecryptHigher is [Decrypt] for a key of any order.
func DecryptHigher(ctx context.Context, dst io.Writer, src io.Reader, key *higher.Key) (Report, error) {
	return decrypt(ctx, dst, src, key, false)
}

// Salvage is like Decrypt, but goes on past damage that it cannot repair. It
// writes what it can at the right offsets, lists the rest in the Report, and
// then returns the error that Decrypt would have.
func Salvage(ctx context.Context, dst io.Writer, src io.Reader, key *unimod.Key) (Report, error) {
	return SalvageHigher(ctx, dst, src, higher.FromOrder2(key))
}

// SalvageHigher is [Salvage] for a key of any order.
func SalvageHigher(ctx context.Context, dst io.Writer, src io.Reader, key *higher.Key) (Report, error) {
	return decrypt(ctx, dst, src, key, true)
}

func decrypt(ctx context.Context, dst io.Writer, src io.Reader, key *higher.Key, salvage bool) (Report, error) {
	in, err := open(ctx, cancellable{ctx, src}, key)
	if err != nil {
		return Report{}, err
	}
	out := bufio.NewWriterSize(dst, 128<<10)
	s, err := newStream(in, out, key, salvage)
	if err != nil {
		return Report{}, err
	}
	err = s.run(ctx)
	if failed := out.Flush(); failed != nil {
		err = failed
	}
	return s.report, err
}

// cancellable stops reading when its context ends.
type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

// A stream is the state of one decryption.
type stream struct {
	in       *wire.Reader
	out      io.Writer
	blocks   *blockDecoder
	alphabet wire.Alphabet
	digest   [32]byte
	salvage  bool

	report   Report
	damage   error // the first that could not be repaired
	done     bool
	previous wire.Checksum
	chained  bool  // previous is known
	skipped  int64 // units of missing groups that were filled in
	text     []byte
}

func newStream(in *wire.Reader, out io.Writer, key *higher.Key, salvage bool) (*stream, error) {
	blocks, err := newBlockDecoder(key, in.Header, in.Form)
	a := in.Header.Alphabet
	report := Report{Alphabet: Alphabet(a.Name()), Format: Binary, Framing: in.HeaderLost || in.HeaderRepaired}
	if a.Custom != "" {
		report.Alphabet = Alphabet(a.Custom)
	}
	if in.Form == wire.JSON {
		report.Format = JSON
	}
	return &stream{
		in: in, out: out, blocks: blocks, alphabet: a, digest: wire.KeyDigest(key),
		salvage: salvage, report: report, chained: true,
	}, err
}

func (s *stream) run(ctx context.Context) error {
	for !s.done && (s.salvage || s.damage == nil) {
		if err := ctx.Err(); err != nil {
			return err
		}
		f, err := s.in.Next()
		if err != nil {
			return err
		}
		if err := s.group(ctx, f); err != nil {
			return err
		}
	}
	if s.damage != nil {
		return s.damage
	}
	something, message, err := s.in.Rest()
	if err == nil && message {
		s.fail(errors.New("more of a message follows its end: were two joined, or lines moved?"))
		return s.damage
	}
	s.report.Framing = s.report.Framing || something
	return err
}

// fail records damage that cannot be repaired.
func (s *stream) fail(cause error) {
	if s.damage == nil {
		s.damage = fmt.Errorf("%w: %w", ErrDamaged, cause)
	} else if errors.Is(cause, ErrTruncated) {
		s.damage = fmt.Errorf("%w; also %w", s.damage, cause)
	}
}

// write sends the text of length units of values, and then any line end.
func (s *stream) write(values []uint32, length int, end wire.End) error {
	s.text = s.alphabet.AppendText(s.text[:0], values, length)
	return s.flush(length, end)
}

// flush is write for text that is already in s.text.
func (s *stream) flush(length int, end wire.End) error {
	s.report.Length += int64(length)
	_, err := s.out.Write(append(s.text, end.Newline()...))
	return err
}
