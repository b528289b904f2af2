package seal

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"filippo.io/age/armor"

	"github.com/unimod-go/unimod/internal/textfile"
)

// dearmor returns the age file in armor that may have been pasted, or saved by
// an editor. None of that can change the plaintext, which is authenticated.
func dearmor(src io.Reader) io.Reader {
	return armor.NewReader(&tidyLines{src: bufio.NewReader(textfile.NewReader(src))})
}

// tidyLines drops blank lines, and what cannot be seen at the ends of the others,
// padding with zeros too. It breaks a line far longer than armor allows, which
// age would hold in memory whole before it refused it.
type tidyLines struct {
	src  *bufio.Reader
	line bytes.Buffer
	err  error
}

func (t *tidyLines) Read(p []byte) (int, error) {
	for t.line.Len() == 0 {
		if t.err != nil {
			return 0, t.err
		}
		line, err := t.src.ReadSlice('\n')
		if !errors.Is(err, bufio.ErrBufferFull) {
			t.err = err
		}
		if text := textfile.Trim(string(bytes.TrimRight(line, "\x00"))); text != "" {
			t.line.WriteString(text)
			t.line.WriteByte('\n')
		}
	}
	return t.line.Read(p)
}
