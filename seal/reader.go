package seal

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"filippo.io/age"
	"filippo.io/age/armor"

	"github.com/unimod-go/unimod/container"
)

// A Reader decrypts a container, or a plain age file.
//
// It returns io.EOF only when it has read its input to the end, and both the
// container's checksums and age's authentication hold for all of it. Until
// then, every byte that it has returned is authentic, but more may be missing.
type Reader struct {
	cancel context.CancelFunc
	box    *container.Reader // nil for a plain age file
	input  *source           // the age file as it is stored, perhaps armored
	chunks io.Reader         // the payload after its nonce
	opener *opener

	armored bool
	start   int64 // of the chunks in the age file, without any armor

	buf     readBuffer   // for Read: sealed bytes
	pending bytes.Buffer // for Read: plaintext not yet returned
	endLost bool
	err     error // the verdict, once there is one
}

// NewReader opens src with the first of the identities that fits. src is a
// container with an age file in it, or a plain age file, binary or armored. If
// src can seek, a sector that cannot be read counts as lost and is corrected.
//
// If no identity fits, the error is an [*age.NoIdentityMatchError]. Damage
// beyond repair is a [*DamageError], from here or from Read. If NewReader
// succeeds, the caller must call [Reader.Close].
func NewReader(ctx context.Context, src io.Reader, identities ...age.Identity) (*Reader, error) {
	return single(src).NewReader(ctx, identities...)
}

// NewSalvageReader is like [NewReader], but its Reader does not stop at a loss.
// It returns each authentic chunk of 64 KiB at its own offset, and zeros for
// the others, even if the end of the file is gone. If anything was lost, it
// ends with a [*DamageError] in place of io.EOF, and [Reader.Report] lists the
// ranges. Nothing can be salvaged without the age header at the start, of which
// a container keeps copies further on. Zeros after the end of the age
// file are no loss: the report counts them.
func NewSalvageReader(ctx context.Context, src io.Reader, identities ...age.Identity) (*Reader, error) {
	return single(src).NewSalvageReader(ctx, identities...)
}

func (s Set) newReader(ctx context.Context, salvage bool, identities []age.Identity) (*Reader, error) {
	src, inputs, err := s.sniff(ctx)
	if err != nil {
		return nil, err
	}
	r := &Reader{}
	ctx, r.cancel = context.WithCancel(ctx)
	if src == nil {
		open := inputs.NewReader
		if salvage {
			open = inputs.NewSalvageReader
		}
		r.box = open(ctx)
		src = r.box
	}
	r.input = &source{ctx: ctx, src: src}
	if err := r.openHeader(salvage, identities); err != nil {
		_ = r.Close() // err says more
		return nil, err
	}
	return r, nil
}

var errHeaderLost = errors.New("the age header at the start is lost, and nothing can be decrypted without it")

func (r *Reader) openHeader(salvage bool, identities []age.Identity) error {
	header, nonce, err := r.readHeader()
	if salvage && r.box != nil {
		// A header that does not parse has no known end; any loss near it is the cause.
		end := int64(len(header) + nonceSize)
		if err != nil {
			end = r.input.n
		}
		if report := r.box.Report(); len(report.Lost) > 0 && report.Lost[0].Offset < end {
			return &DamageError{fmt.Errorf("%w: %w", errHeaderLost, &container.DamageError{Report: report})}
		}
	}
	if err != nil {
		if cause := r.input.failure(); cause != nil {
			return asDamage(cause)
		}
		return err
	}
	// The key is not ours to wipe: an identity may return the same slice again.
	fileKey, err := age.DecryptHeader(header, identities...)
	if err != nil {
		if err.Error() == "bad header MAC" { // age has no value for this error
			err = &DamageError{errors.New("the age header is damaged or altered: the key fits, but the header fails authentication")}
		}
		return err
	}
	r.opener, err = newOpener(fileKey, nonce, salvage)
	return err
}

// readHeader reads up to the first chunk, and sets r.chunks.
func (r *Reader) readHeader() (header, nonce []byte, err error) {
	head, err := readMore(nil, r.input, sniffSize)
	form := formOf(head)
	r.armored = form == armoredAge
	file, err := binaryForm(form, replay(head, err, r.input))
	if err != nil {
		return nil, nil, err
	}
	// age reads ahead. A header has one encoding only, so the length of the
	// copy that age returns says where the payload starts.
	var seen bytes.Buffer
	start := &source{ctx: r.input.ctx, src: io.TeeReader(file, &seen)}
	if header, err = age.ExtractHeader(start); err != nil {
		return nil, nil, cmp.Or(cutShort(start.err, "inside its header"), malformed(seen.Bytes(), err))
	}
	if !bytes.Equal(seen.Next(len(header)), header) {
		return nil, nil, errors.New("the age header is not in its canonical form")
	}
	r.chunks, r.start = replay(seen.Bytes(), nil, file), int64(len(header)+nonceSize)
	nonce = make([]byte, nonceSize)
	if _, err := io.ReadFull(r.chunks, nonce); err != nil {
		return nil, nil, cmp.Or(cutShort(err, "just after its header"), err)
	}
	return header, nonce, nil
}

// cutShort returns the damage that a read error near the header stands for, or
// nil if it is some other failure. Armor that ends within a line is malformed.
func cutShort(readErr error, where string) error {
	if errors.Is(readErr, io.EOF) || errors.Is(readErr, io.ErrUnexpectedEOF) {
		return &DamageError{errors.New("the age file is truncated " + where)}
	}
	if _, ok := errors.AsType[*armor.Error](readErr); ok {
		return &DamageError{fmt.Errorf("the age file is damaged or truncated %s: %w", where, readErr)}
	}
	return nil
}

// malformed marks the error of a header that does not parse as damage, unless the
// header is of another version, or over age's limits.
func malformed(header []byte, err error) error {
	const maxHeader = 2 << 20
	if !bytes.HasPrefix(header, []byte(ageIntro+"v1\n")) || len(header) >= maxHeader || bytes.Count(header, []byte("\n-> ")) > MaxRecipients {
		return err
	}
	return &DamageError{fmt.Errorf("the age header is damaged: %w", err)}
}

// asDamage marks the container's verdict as damage, and leaves other errors alone.
func asDamage(err error) error {
	if isContainerDamage(err) {
		return &DamageError{err}
	}
	return err
}

func isContainerDamage(err error) bool {
	_, ok := errors.AsType[*container.DamageError](err)
	return ok
}

func (r *Reader) Read(p []byte) (int, error) {
	for r.pending.Len() == 0 && r.err == nil && len(p) > 0 {
		r.opener.dst = &r.pending
		sealed, readErr := r.buf.read(r.chunks, sealedSize)
		if _, r.err = r.opener.Write(sealed); r.err == nil && readErr != nil {
			r.err = r.verdict(readErr)
		}
		r.err = r.explain(r.err)
	}
	if r.pending.Len() > 0 {
		return r.pending.Read(p)
	}
	return 0, r.err
}

// WriteTo writes the plaintext to dst, with no copy on the way.
func (r *Reader) WriteTo(dst io.Writer) (int64, error) {
	written, err := writeAll(dst, r.pending.Bytes())
	r.pending.Next(written)
	n := int64(written)
	if err != nil {
		return n, err
	}
	if r.err == nil {
		before := r.opener.size
		r.opener.dst = dst
		out := &sink{dst: r.opener}
		_, readErr := io.Copy(out, r.chunks)
		if r.err = out.err; r.err == nil {
			r.err = r.verdict(readErr)
		}
		r.err = r.explain(r.err)
		n += r.opener.size - before
	}
	if r.err == io.EOF { //nolint:errorlint // only the verdict's own EOF means success
		return n, nil
	}
	return n, r.err
}

// explain adds to damage that a stream has turned out to be an overwritten container.
func (r *Reader) explain(err error) error {
	if damage, ok := errors.AsType[*DamageError](err); ok {
		if stream, ok := r.input.src.(*pageWatcher); ok && stream.foundPages() {
			return &DamageError{fmt.Errorf("%w (%w)", errOverwritten, damage.Err)}
		}
	}
	return err
}

// verdict is called when the payload has ended, with nil or io.EOF if it ended
// well. It opens the last chunk, and returns io.EOF if all is exact.
func (r *Reader) verdict(readErr error) error {
	var damage error
	if cause := r.input.failure(); cause != nil {
		if !isContainerDamage(cause) {
			return cause
		}
		damage = cause
	} else if _, ok := errors.AsType[*armor.Error](readErr); ok {
		damage = readErr
	} else if readErr != nil && readErr != io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		return readErr
	}
	o := r.opener
	if damage != nil && !o.salvage {
		return &DamageError{damage}
	}
	if err := o.flush(); err != nil {
		return err
	}
	// A container that has its end knows the size, even if the last chunk is lost.
	sizeKnown := r.box != nil && o.lostUpTo(o.size) && damage != nil && !r.box.Report().EndLost
	r.endLost = o.salvage && !o.ended && !sizeKnown
	switch {
	case damage != nil:
	case len(o.lost) > 0:
		damage = errors.New("the age file is damaged, truncated or altered: some chunks fail authentication")
	case !o.ended:
		damage = fmt.Errorf("the age file is truncated after %d bytes of plaintext", o.size)
	case o.trailing:
		damage = errTrailing
	default:
		return io.EOF
	}
	return &DamageError{damage}
}

// Report describes what has been read so far. It is complete after io.EOF, or
// after a salvage reader's [*DamageError].
func (r *Reader) Report() Report {
	report := Report{Size: r.opener.size, Lost: slices.Clone(r.opener.lost), EndLost: r.endLost}
	if r.opener.salvage {
		report.Padding = r.opener.padding
	}
	if r.box != nil {
		report.Container = new(r.box.Report())
	}
	return report
}

// Close stops the read-ahead and waits for it, which includes waiting for a
// Read of src that is under way. It does not close src.
func (r *Reader) Close() error {
	r.cancel()
	r.err = errClosed
	r.pending.Reset()
	if r.box == nil {
		return nil
	}
	return r.box.Close()
}
