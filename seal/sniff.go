package seal

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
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
	armoredAge
	resavedArmor // armor that an editor or shell saved in another encoding
	mangledAge   // binary that was converted as if it were text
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
	case bytes.HasPrefix(bytes.TrimSpace(head), []byte(armor.Header)):
		return armoredAge
	}
	switch text := textfile.Decode(head); {
	case strings.HasPrefix(text, ageIntro):
		return mangledAge
	case strings.HasPrefix(strings.TrimSpace(text), armor.Header):
		return resavedArmor
	}
	return notAge
}

// binaryForm returns the age file in src, which has the given form, without armor.
func binaryForm(form ageForm, src io.Reader) (io.Reader, error) {
	switch form {
	case binaryAge:
		return src, nil
	case armoredAge:
		return armor.NewReader(&shortLines{src: src}), nil
	case resavedArmor:
		return binaryForm(armoredAge, textfile.NewReader(src))
	case mangledAge:
		return nil, fmt.Errorf("%w: this is an age file whose encoding or line ends were converted", container.ErrReencoded)
	}
	return nil, ErrNotEncrypted
}

// readHead reads up to n bytes of src. It returns io.EOF if there are fewer.
func readHead(src io.Reader, n int64) ([]byte, error) {
	var head bytes.Buffer
	_, err := io.CopyN(&head, src, n)
	return head.Bytes(), err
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

// peek returns up to n bytes of src, and a reader of all of it, which meets any
// read error again. That reader can seek if src can, which lets the container
// step over a bad sector, even the first.
func peek(src io.Reader, n int64) ([]byte, io.Reader, error) {
	if seeker, ok := src.(io.Seeker); ok {
		if start, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			head, _ := readHead(src, n)
			_, err := seeker.Seek(start, io.SeekStart)
			return head, src, err
		}
	}
	head, err := readHead(src, n)
	return head, replay(head, err, src), nil
}

// isPlainAge reports whether src is an age file in no container, and returns a
// reader of all of it.
func isPlainAge(ctx context.Context, src io.Reader) (bool, io.Reader, error) {
	head, src, err := peek(src, sniffSize)
	if err != nil || formOf(head) == notAge {
		return false, src, err
	}
	// A container's first sectors may have been overwritten by some age file.
	const overwritten = 256 << 10
	if head, src, err = peek(src, overwritten); err != nil {
		return false, nil, err
	}
	_, err = container.Verify(ctx, bytes.NewReader(head))
	return err != nil, src, ctx.Err()
}

// shortLines fails on a line far longer than armor allows, which age's armor
// reader would otherwise hold in memory whole.
type shortLines struct {
	src  io.Reader
	line int // bytes since the last line end
}

func (s *shortLines) Read(p []byte) (int, error) {
	if s.line > sniffSize {
		return 0, errors.New("a line is too long")
	}
	n, err := s.src.Read(p)
	if i := bytes.LastIndexByte(p[:n], '\n'); i >= 0 {
		s.line = n - i - 1
	} else {
		s.line += n
	}
	return n, err
}
