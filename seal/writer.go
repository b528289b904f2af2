package seal

import (
	"bytes"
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
	age    io.WriteCloser
	box    *container.Writer
	err    error // the first failure
	closed bool
}

// redirect lets age write its header to memory, and then its payload elsewhere.
type redirect struct{ io.Writer }

// NewWriter returns a Writer whose output any one of the recipients can
// decrypt. If it fails, it has written nothing. The caller must call
// [Writer.Close]; to abandon the output, cancel ctx first.
func NewWriter(ctx context.Context, dst io.Writer, opts container.Options, recipients ...age.Recipient) (*Writer, error) {
	if len(recipients) > MaxRecipients {
		return nil, fmt.Errorf("%w: %d, and the limit is %d", ErrTooManyRecipients, len(recipients), MaxRecipients)
	}
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	var header bytes.Buffer
	out := &redirect{&header}
	payload, err := age.Encrypt(out, recipients...)
	if err != nil {
		return nil, err
	}
	// A plugin may add several stanzas, or long ones, and age checks its
	// limits only when it reads.
	if _, err := age.ExtractHeader(bytes.NewReader(header.Bytes())); err != nil {
		return nil, fmt.Errorf("age could not read this file back: %w", err)
	}

	w := &Writer{age: payload}
	w.ctx, w.cancel = context.WithCancel(ctx)
	if w.box, err = container.NewWriter(w.ctx, dst, opts); err != nil {
		w.cancel()
		return nil, err
	}
	out.Writer = w.box
	if _, w.err = w.box.Write(header.Bytes()); w.err != nil {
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
	n, w.err = w.age.Write(p)
	return n, w.err
}

// The read-ahead of ReadFrom: small enough to stay in the processor's cache.
const (
	aheadBuffers = 4
	aheadSize    = 256 << 10
)

// ReadFrom encrypts src up to its end, reading ahead while age works. If src
// fails, so does the Writer: Close will not pass a part off as the whole.
func (w *Writer) ReadFrom(src io.Reader) (int64, error) {
	if err := w.usable(); err != nil {
		return 0, err
	}
	// A small input needs neither the buffers nor a goroutine.
	n, err := io.CopyN(w.age, src, chunkSize)
	if err == nil {
		var more int64
		more, err = w.overlap(src)
		n += more
	}
	if err != io.EOF { //nolint:errorlint // a wrapped EOF is a failure, not the end
		w.err = err
	}
	return n, w.err
}

// overlap copies src to age, and returns io.EOF if it copied all. It is the
// caller's goroutine that reads, so none is left waiting on src afterwards.
func (w *Writer) overlap(src io.Reader) (n int64, err error) {
	free, full := make(chan []byte, aheadBuffers), make(chan []byte, aheadBuffers)
	for range aheadBuffers {
		free <- make([]byte, aheadSize)
	}
	var writeErr error
	done := make(chan struct{})
	go func() {
		defer close(done)
		for buf := range full {
			if _, writeErr = w.Write(buf); writeErr != nil {
				return
			}
			n += int64(len(buf))
			free <- buf[:aheadSize]
		}
	}()
	for err == nil {
		select {
		case buf := <-free:
			var m int
			m, err = src.Read(buf)
			full <- buf[:m]
		case <-done:
			return n, writeErr
		}
	}
	close(full)
	if <-done; writeErr != nil {
		err = writeErr
	}
	return n, err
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
		w.err = w.age.Close()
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
