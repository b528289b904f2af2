package source

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"strings"
)

// Conversion is what a transfer in text mode does to line ends.
type Conversion string

// The conversions that can be undone.
const (
	None   Conversion = ""
	ToCRLF Conversion = "LF to CRLF"
	ToLF   Conversion = "CRLF to LF"
)

// sampleSize is enough to hold two marks.
const sampleSize = 4096 + 512

// Marks tells a Source how pages begin, which is all that it knows of them.
type Marks struct {
	// Mark opens a header, and has both a CRLF and a lone LF in it.
	Mark       string
	HeaderSize int
	// Exact reports whether h is a header without a wrong bit.
	Exact func(h []byte) bool
}

func (m Marks) shortened() string { return strings.ReplaceAll(m.Mark, "\r\n", "\n") }

// sniff tells from the marks in a sample how it was converted, if it has any.
func (m Marks) sniff(sample []byte) (c Conversion, found bool) {
	has := func(mark string) bool { return bytes.Contains(sample, []byte(mark)) }
	widened := func(mark string) string { return strings.ReplaceAll(mark, "\n", "\r\n") }
	switch {
	case has(m.Mark):
		return None, true
	case has(m.shortened()):
		return ToLF, true
	case has(widened(m.Mark)), has(widened(m.shortened())): // some tools leave a CRLF as it is
		return ToCRLF, true
	}
	return None, false
}

// sniffDisk looks at the start, and if that is destroyed, further on.
func (m Marks) sniffDisk(d *disk) (Conversion, error) {
	sample := make([]byte, min(d.size, sampleSize))
	for quarter := range int64(5) {
		if _, err := d.ReadAt(sample, (d.size-int64(len(sample)))/4*quarter); err != nil {
			return None, err
		}
		if c, found := m.sniff(sample); found {
			return c, nil
		}
	}
	return None, nil
}

// undo takes every CR before an LF out of a stream that was given them, and then
// puts back those that headers lack. Any other CR that is lost, about one in sixteen
// pages, is a dropped byte like any other: it costs one shard.
func (m Marks) undo(c Conversion, r io.Reader) io.Reader {
	if c == None {
		return r
	}
	if c == ToCRLF {
		r = newRewriter(r, "\r\n", 2, func([]byte) ([]byte, int) { return []byte{'\n'}, 2 })
	}
	return newRewriter(r, m.shortened(), m.HeaderSize, m.restoreHeader)
}

// restoreHeader returns what b, which starts with a shortened mark, once started
// with, and how much of b that stands for. A CRLF in the fields would be in every
// header of a span, so it must be put back too.
func (m Marks) restoreHeader(b []byte) (restored []byte, used int) {
	used = len(m.shortened())
	h := append([]byte(m.Mark), b[used:]...)
	if len(h) >= m.HeaderSize && !m.Exact(h) {
		for at := len(m.Mark); at < m.HeaderSize; at++ {
			if h[at] != '\n' {
				continue
			}
			if longer := slices.Insert(slices.Clone(h), at, '\r'); m.Exact(longer) {
				return longer[:at+1], used + at - len(m.Mark)
			}
		}
	}
	return h[:len(m.Mark)], used
}

// A rewriter replaces what starts at each occurrence of a pattern in a stream.
type rewriter struct {
	r       *bufio.Reader
	pattern []byte
	sight   int // how much replace is shown
	replace func([]byte) (with []byte, used int)
	out     []byte
	err     error
}

func newRewriter(r io.Reader, pattern string, sight int, replace func([]byte) ([]byte, int)) *rewriter {
	return &rewriter{r: bufio.NewReaderSize(r, chunkSize), pattern: []byte(pattern), sight: sight, replace: replace}
}

func (w *rewriter) Read(p []byte) (n int, err error) {
	for n < len(p) && (n == 0 || len(w.out) > 0 || w.r.Buffered() >= w.sight) {
		if len(w.out) == 0 {
			if w.advance(); len(w.out) == 0 {
				return n, w.err
			}
		}
		copied := copy(p[n:], w.out)
		n, w.out = n+copied, w.out[copied:]
	}
	return n, nil
}

// advance sets w.out to what comes next. It may lie in w.r's buffer.
func (w *rewriter) advance() {
	if w.err == nil {
		_, w.err = w.r.Peek(w.sight)
	}
	b, _ := w.r.Peek(w.r.Buffered())
	used := bytes.Index(b, w.pattern)
	switch {
	case used == 0:
		w.out, used = w.replace(b[:min(len(b), w.sight)])
	case used > 0:
		w.out = b[:used]
	case w.err != nil:
		w.out, used = b, len(b)
	default:
		used = len(b) - len(w.pattern) + 1
		w.out = b[:used]
	}
	_, _ = w.r.Discard(used) // it is buffered
}
