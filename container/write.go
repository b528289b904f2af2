package container

import (
	"context"
	"io"
)

// maxWrite is the most that goes to a destination at once, so that a cancellation is noticed.
const maxWrite = 1 << 20

// writeAll writes p in pieces.
func writeAll(ctx context.Context, dst io.Writer, p []byte) (written int, err error) {
	for written < len(p) {
		if err := ctx.Err(); err != nil {
			return written, err
		}
		piece := p[written:min(len(p), written+maxWrite)]
		n, err := dst.Write(piece)
		written += n
		if err != nil {
			return written, err
		}
		if n < len(piece) {
			return written, io.ErrShortWrite
		}
	}
	return written, nil
}

// A pacedWriter writes with writeAll.
type pacedWriter struct {
	ctx context.Context
	dst io.Writer
}

func (w pacedWriter) Write(p []byte) (int, error) { return writeAll(w.ctx, w.dst, p) }

// A pacedFile is a File that writes with writeAll.
type pacedFile struct {
	File
	ctx context.Context
}

func (f pacedFile) WriteAt(p []byte, at int64) (int, error) {
	return writeAll(f.ctx, io.NewOffsetWriter(f.File, at), p)
}
