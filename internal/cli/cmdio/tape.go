package cmdio

import "io"

// tapeBlock is the largest block that is written to a tape, or read from one.
const tapeBlock = 1 << 20

// A blockReader reads a device that may be a tape. A tape fails a read that is
// shorter than its next block or, if its blocks have a fixed size, no multiple
// of that: see st(4). So every read asks for tapeBlock bytes.
type blockReader struct {
	src         io.Reader
	buf, unread []byte
	err         error // comes after unread
}

func (b *blockReader) Read(p []byte) (n int, err error) {
	if len(b.unread) == 0 && b.err == nil && len(p) > 0 {
		if b.buf == nil {
			b.buf = make([]byte, tapeBlock)
		}
		n, b.err = b.src.Read(b.buf)
		b.unread = b.buf[:n]
	}
	n = copy(p, b.unread)
	if b.unread = b.unread[n:]; n == 0 {
		err = b.err // it stays: a read after a file mark would begin the next file
	}
	return n, err
}
