package textfile

import (
	"bufio"
	"io"

	"golang.org/x/text/transform"
)

// Unicode is like [NewReader], but leaves line ends as they are. It looks at the
// start of r at once, and names the encoding unless that is plain UTF-8.
func Unicode(r *bufio.Reader) (text io.Reader, encoding string) {
	head, _ := r.Peek(sniffLen) // a failing source fails again when it is read
	switch t, markLen := decoder(head); {
	case t != transform.Nop:
		encoding = "UTF-16 or UTF-32"
	case markLen > 0:
		encoding = "UTF-8 with a byte-order mark"
	}
	return transform.NewReader(r, &toUTF8{}), encoding
}
