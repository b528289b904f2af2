package seal

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"filippo.io/age/armor"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/textfile"
)

// An ageForm is the way in which an age file is written down.
type ageForm int

const (
	notAge ageForm = iota
	binaryAge
	armoredAge // in any encoding
	mangledAge // binary that was converted as if it were text
)

const (
	ageIntro = "age-encryption.org/"
	// sniffSize holds the white space that armor may start with and its first
	// line, in UTF-16.
	sniffSize = 4096
)

// formOf classifies a file by its start.
func formOf(head []byte) ageForm {
	head = head[:min(len(head), sniffSize)]
	switch {
	case bytes.HasPrefix(head, []byte(ageIntro+"v1\r")):
		return mangledAge
	case bytes.HasPrefix(head, []byte(ageIntro)):
		return binaryAge
	}
	switch text := textfile.Decode(head); {
	case strings.HasPrefix(text, ageIntro):
		return mangledAge
	case strings.HasPrefix(textfile.Trim(text), armor.Header):
		return armoredAge
	}
	return notAge
}

// binaryForm returns the age file in src, which has the given form, without armor.
func binaryForm(form ageForm, src io.Reader) (io.Reader, error) {
	switch form {
	case binaryAge:
		return src, nil
	case armoredAge:
		return dearmor(src), nil
	case mangledAge:
		return nil, fmt.Errorf("%w: this is an age file whose encoding or line ends were converted", container.ErrReencoded)
	}
	return nil, ErrNotEncrypted
}

// readMore appends to head from src until it has n bytes, or src gives an error.
// Unlike io.ReadFull and io.CopyN, it keeps an error that comes with the last byte.
func readMore(head []byte, src io.Reader, n int) (_ []byte, err error) {
	for len(head) < n && err == nil {
		head = slices.Grow(head, min(n-len(head), max(len(head), sniffSize)))
		var m int
		m, err = src.Read(head[len(head):min(cap(head), n)])
		head = head[:len(head)+m]
	}
	return head, err
}

// replay returns a reader that gives head and then goes on as src did: with err
// if there was one. Its WriteTo hands over to src's.
func replay(head []byte, err error, src io.Reader) io.Reader {
	if err != nil {
		src = failedReader{err}
	}
	return io.MultiReader(bytes.NewReader(head), src)
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
