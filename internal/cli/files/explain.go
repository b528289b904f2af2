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

// explain gives an error from reading a container its exit status, the file's name
// and a hint.
func (s source) explain(err error) error {
	named := fmt.Errorf("%s: %w", s.Name(), err)
	switch {
	case isEmpty(err):
		return cmdio.WithCode(cmdio.Damaged, fmt.Errorf("%s is empty: it was truncated to 0 bytes, or never written", s.Name()))
	case isDamage(err):
		return cmdio.WithCode(cmdio.Damaged, named)
	case errors.Is(err, container.ErrNoRoom):
		return cmdio.WithHint(named, "give the file by name rather than through a pipe, or set TMPDIR to a folder with more room")
	case errors.Is(err, container.ErrReencoded):
		return cmdio.WithHint(named,
			`a shell or a text-mode transfer changed the bytes: write files with -o, not with ">", and copy them in binary mode`)
	case errors.Is(err, container.ErrVersion):
		return cmdio.WithHint(named, "install a newer unimod")
	case errors.Is(err, seal.ErrNotEncrypted):
		return cmdio.WithHint(named, `it is not encrypted: open it with "unimod unwrap"`)
	case errors.Is(err, container.ErrNotContainer) && len(s.Inputs) > 1:
		return cmdio.WithHint(explainForeign(s.Inputs[0], named), "several inputs must be copies or parts of one container; an output is named with -o")
	case errors.Is(err, container.ErrNotContainer):
		return explainForeign(s.Inputs[0], named)
	}
	return err
}

// explainDamage is [source.explain] with advice on what to do about damage that
// is beyond repair. The advice is left out where it cannot apply.
func (s source) explainDamage(err error, advice string) error {
	damage, inContainer := errors.AsType[*container.DamageError](err)
	switch {
	case !isDamage(err), inContainer && damage.Report.Version == 0: // not one page header was read
	case !inContainer:
		err = cmdio.WithHint(err, advice)
	case damage.Report.SecondContainer != 0:
		s.mention(damage.Report)
		err = cmdio.WithHint(errors.New("there are two containers or more, and it is in doubt which is meant: "+strings.Join(ids(damage.Report), ", ")), s.remedies(damage.Report)...)
		return cmdio.WithCode(cmdio.Damaged, fmt.Errorf("%s: %w", s.Name(), err))
	default:
		s.tell(damage.Report)
		err = cmdio.WithHint(err, append(s.remedies(damage.Report), advice)...)
	}
	return s.explain(err)
}

// remedies says what to choose or to bring, for a container that cannot be recovered.
func (s source) remedies(r container.Report) []string {
	if r.SecondContainer != 0 {
		command := s.command + " --id " + r.ID
		if s.command == "repair" {
			command += " -o OUT"
		}
		return []string{fmt.Sprintf(`choose one, as in "unimod %s ..."; "unimod scan" describes each`, command)}
	}
	together := ""
	if s.command == "verify" && len(s.Inputs) == 1 {
		together = ", with --together"
	}
	if missing := s.missing(r); missing != "" {
		return []string{fmt.Sprintf("bring what is missing, and name all the files at once%s: %s", together, missing)}
	}
	if r.Version == 0 {
		return nil
	}
	return []string{fmt.Sprintf("if there is another copy or part, even a damaged one, name them all at once%s", together)}
}

// ids lists the containers that a report knows of.
func ids(r container.Report) []string {
	list := []string{r.ID}
	for _, o := range r.Others {
		list = append(list, o.ID)
	}
	return list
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
