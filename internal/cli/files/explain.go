package files

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/textfile"
	"github.com/unimod-go/unimod/message"
	"github.com/unimod-go/unimod/seal"
)

// explainInput gives an error from reading a container its exit status, the
// file's name and a hint.
func explainInput(in *cmdio.Input, err error) error {
	named := fmt.Errorf("%s: %w", in.Name, err)
	switch {
	case isEmpty(err):
		return cmdio.WithCode(cmdio.Damaged, fmt.Errorf("%s is empty: it was truncated to 0 bytes, or never written", in.Name))
	case isDamage(err):
		return cmdio.WithCode(cmdio.Damaged, named)
	case errors.Is(err, container.ErrReencoded):
		return cmdio.WithHint(named,
			`a shell or a text-mode transfer changed the bytes: write files with -o, not with ">", and copy them in binary mode`)
	case errors.Is(err, container.ErrVersion):
		return cmdio.WithHint(named, "install a newer unimod")
	case errors.Is(err, seal.ErrNotEncrypted):
		return cmdio.WithHint(named, `it is not encrypted: open it with "unimod unwrap"`)
	case errors.Is(err, container.ErrNotContainer):
		return explainForeign(in, named)
	}
	return err
}

// explainDamage is [explainInput] with advice on what to do about damage that
// is beyond repair. The advice is left out where it cannot apply.
func explainDamage(in *cmdio.Input, err error, advice string) error {
	damage, inContainer := errors.AsType[*container.DamageError](err)
	switch {
	case !isDamage(err), inContainer && damage.Report.Version == 0: // not one page header was read
	case inContainer && damage.Report.SecondContainer != 0:
		at := damage.Report.SecondContainer
		err = cmdio.WithHint(err, fmt.Sprintf(`"head -c %d FILE" writes the first, and "tail -c +%d FILE" the second`, at, at+1))
	default:
		err = cmdio.WithHint(err, advice)
	}
	return explainInput(in, err)
}

func isEmpty(err error) bool {
	damage, ok := errors.AsType[*container.DamageError](err)
	return ok && damage.Report.StoredSize == 0
}

// explainForeign says what a file that is no container seems to be.
func explainForeign(in *cmdio.Input, err error) error {
	head := in.Head()
	text := textfile.Trim(textfile.Decode(head))
	switch {
	case message.Sniff(head):
		return cmdio.WithHint(err, `this is a message of the study cipher: open it with "unimod cipher decrypt"`)
	case strings.HasPrefix(text, "age-encryption.org/"), strings.HasPrefix(text, "-----BEGIN AGE ENCRYPTED FILE"):
		return cmdio.WithHint(err, `this is a plain age file, with no error correction: "unimod decrypt" opens it, and "unimod wrap" protects it`)
	case bytes.HasPrefix(head, []byte("\x1f\x8b")), bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return cmdio.WithHint(err, "this is a compressed file: unpack it first")
	case len(head) > 0 && len(bytes.Trim(head, "\x00")) == 0:
		return cmdio.WithHint(err, "it starts with nothing but zeros: a crash or a failed download can leave a file of the right size without its data")
	}
	return err
}
