package message

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/wire"
)

// open reads the header and checks the key. The reader that it returns has the
// header that the sender wrote, even if that had to be rebuilt.
func open(ctx context.Context, src io.Reader, key *higher.Key) (*wire.Reader, error) {
	// The first group in JSON, saved as UTF-16 and indented, fits with room to spare.
	tape := &recorder{r: wire.NewSource(src), limit: wire.GroupBlocks * key.Order() * key.Order() * (256 + key.Bits())}
	in, err := wire.NewReader(tape)
	if errors.Is(err, wire.ErrNoHeader) {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	} else if err != nil {
		return nil, err
	}
	if in.HeaderLost {
		start, err := tape.start()
		if err != nil {
			return nil, err
		}
		in.Header, err = rebuildHeader(ctx, start, key, in)
		return in, err
	}
	tape.limit = 0
	if in.Header.Order != key.Order() {
		return nil, fmt.Errorf("%w: the message needs a key of order %d, and this one has order %d", ErrWrongKey, in.Header.Order, key.Order())
	}
	if !in.Header.Matches(key) {
		return nil, fmt.Errorf("%w: the message was encrypted with another matrix or permutation", ErrWrongKey)
	}
	h := wire.NewHeader(key, in.Header.Alphabet)
	if in.Form == wire.Binary && in.Header != h || h.Alphabet.Width > 0 && h.Alphabet != wire.Bytes(key) {
		return nil, fmt.Errorf("%w: its header has sizes that do not fit its key", ErrNotMessage)
	}
	in.Header = h
	return in, nil
}

// rebuildHeader finds the header of the message that begins with start. A header
// follows from the key and the alphabet, so it tries each alphabet on the first
// group: the checksum decides, or failing that the number of valid blocks.
func rebuildHeader(ctx context.Context, start []byte, key *higher.Key, damaged *wire.Reader) (wire.Header, error) {
	var best wire.Header
	mostValid, sawTrailer := 0, false
	alphabets := []wire.Alphabet{wire.Bytes(key), wire.Letters()}
	if a := damaged.Header.Alphabet; a.Custom != "" {
		alphabets = slices.Insert(alphabets, 0, a)
	}
	for i := 0; i < len(alphabets); i++ {
		in, err := wire.NewReader(bytes.NewReader(start))
		if err != nil {
			return best, err
		}
		in.Header = wire.NewHeader(key, alphabets[i])
		s, err := newStream(in, io.Discard, key, false)
		if err != nil {
			return best, err
		}
		f, err := in.Next()
		if err != nil {
			return best, err
		}
		if f.Trailer != nil && !sawTrailer {
			if custom, err := wire.Custom(f.Trailer.Custom); err == nil {
				alphabets = slices.Insert(alphabets, i+1, custom)
			}
			sawTrailer = true
		}
		if err := s.group(ctx, f); err != nil || s.damage == nil {
			return in.Header, err
		}
		valid := 0
		for _, b := range in.Blocks(f) {
			if s.blocks.valid(b) {
				valid++
			}
		}
		if valid > mostValid {
			best, mostValid = in.Header, valid
		}
	}
	headerBound := 512 // a JSON header has no fixed size
	if damaged.Form == wire.Binary {
		headerBound = wire.BinaryHeaderBytes
	}
	switch {
	case mostValid > 0:
		return best, nil
	case len(start) == 0:
		return best, fmt.Errorf("%w: it is empty", ErrNotMessage)
	case wire.Sniff(start) && !sawTrailer && len(start) < headerBound:
		return best, fmt.Errorf("%w: %w: it ends after %d bytes, inside its header", ErrDamaged, ErrTruncated, len(start))
	case damaged.Header.Matches(key) || damaged.Form == wire.Binary && (sawTrailer || wire.Sniff(start)):
		return best, fmt.Errorf("%w: the header is lost, and no block fits this key", ErrDamaged)
	case damaged.Form == wire.JSON && sawTrailer:
		return best, fmt.Errorf("%w: the header is damaged, and no block fits this key", ErrWrongKey)
	}
	return best, ErrNotMessage
}

// A recorder keeps the first bytes of a stream, so that they can be read again.
type recorder struct {
	r     io.Reader
	limit int
	kept  []byte
	next  int // the first kept byte that Read has not returned
}

func (t *recorder) Read(p []byte) (int, error) {
	if t.next < len(t.kept) {
		n := copy(p, t.kept[t.next:])
		t.next += n
		return n, nil
	}
	n, err := t.r.Read(p)
	if len(t.kept) < t.limit {
		t.kept = append(t.kept, p[:n]...)
		t.next += n
	}
	return n, err
}

// start returns about limit bytes from the start, without disturbing Read.
func (t *recorder) start() ([]byte, error) {
	more, err := io.ReadAll(io.LimitReader(t.r, int64(t.limit-len(t.kept))))
	t.kept, t.limit = append(t.kept, more...), 0
	return t.kept, err
}
