package seal

import (
	"context"
	"errors"
	"fmt"
	"io"

	"filippo.io/age"

	"github.com/unimod-go/unimod/container"
)

// A Writer encrypts what is written to it, and stores it in a container.
type Writer struct {
	ctx    context.Context
	cancel context.CancelFunc
	sealer *sealer
	box    *container.Writer
	err    error // the first failure
	closed bool
}

// NewWriter returns a Writer whose output any one of the recipients can
// decrypt. If it fails, it has written nothing. The caller must call
// [Writer.Close]; to abandon the output, cancel ctx first.
//
// It protects each segment by itself. For a file, [NewFileWriter] does better.
func NewWriter(ctx context.Context, dst io.Writer, opts container.Options, recipients ...age.Recipient) (*Writer, error) {
	return newWriter(ctx, opts, recipients, func(ctx context.Context) (*container.Writer, error) {
		return container.NewWriter(ctx, dst, opts)
	})
}

// NewFileWriter is [NewWriter] for a file that can be read back, which it protects
// as a whole: see [container.NewFileWriter].
func NewFileWriter(ctx context.Context, dst container.File, opts container.Options, recipients ...age.Recipient) (*Writer, error) {
	return newWriter(ctx, opts, recipients, func(ctx context.Context) (*container.Writer, error) {
		return container.NewFileWriter(ctx, dst, opts)
	})
}

func newWriter(ctx context.Context, opts container.Options, recipients []age.Recipient,
	open func(context.Context) (*container.Writer, error),
) (*Writer, error) {
	if len(recipients) > MaxRecipients {
		return nil, fmt.Errorf("%w: %d, and the limit is %d", ErrTooManyRecipients, len(recipients), MaxRecipients)
	}
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	sealer, start, err := newSealer(recipients)
	if err != nil {
		return nil, err
	}
	w := &Writer{sealer: sealer}
	w.ctx, w.cancel = context.WithCancel(ctx)
	if w.box, err = open(w.ctx); err != nil {
		w.cancel()
		return nil, err
	}
	sealer.dst = w.box
	if _, w.err = w.box.Write(start); w.err != nil {
		return nil, w.Close()
	}
	return w, nil
}

var errClosed = errors.New("seal: use after Close")

func (w *Writer) usable() error {
	if w.closed {
		return errClosed
	}
	if w.err == nil {
		w.err = w.ctx.Err()
	}
	return w.err
}

func (w *Writer) Write(p []byte) (n int, err error) {
	if err := w.usable(); err != nil {
		return 0, err
	}
	n, w.err = w.sealer.Write(p)
	return n, w.err
}

// ReadFrom encrypts src up to its end. If src fails, so does the Writer: Close
// will not pass a part off as the whole.
func (w *Writer) ReadFrom(src io.Reader) (int64, error) {
	var buf readBuffer
	var total int64
	for w.usable() == nil {
		plain, readErr := buf.read(src, chunkSize)
		n, err := w.Write(plain)
		total += int64(n)
		if err != nil || readErr == io.EOF { //nolint:errorlint // a wrapped EOF is a failure, not the end
			return total, err
		}
		w.err = readErr
	}
	return total, w.usable()
}

// Close completes the output, and does not close dst. After a failure or a
// cancellation it writes no end, so the output reads as truncated, and returns
// that error. Further calls return the same result.
func (w *Writer) Close() error {
	if w.closed {
		return w.err
	}
	defer w.cancel()
	if w.usable() == nil {
		w.err = w.sealer.finish()
	}
	w.closed = true
	if w.err != nil {
		w.cancel()
	}
	if err := w.box.Close(); w.err == nil {
		w.err = err
	}
	return w.err
}
