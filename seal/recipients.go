package seal

import (
	"encoding/base64"
	"errors"
	"fmt"
	"iter"
	"strings"

	"filippo.io/age"
	"filippo.io/age/agessh"
	"filippo.io/age/plugin"
	"filippo.io/age/tag"
	"golang.org/x/crypto/ssh"

	"github.com/unimod-go/unimod/internal/textfile"
)

// A KeyParser reads the keys that the age command accepts, from text in UTF-8
// or UTF-16 with any line ends and stray white space. Its errors never quote a
// file's content. The zero value reads every key that needs no interaction.
type KeyParser struct {
	// Passphrase supplies the passphrase of a protected identity file or SSH
	// key, or of the file itself for [KeyParser.PassphraseIdentity]. It is
	// called only when that passphrase is needed.
	Passphrase func() (string, error)

	// MaxWorkFactor limits the scrypt cost of what a passphrase protects to
	// 2^MaxWorkFactor KiB of memory. Zero means [DefaultMaxWorkFactor].
	MaxWorkFactor int

	// SSHPublicKey supplies the ".pub" file of a protected SSH key in the old
	// PEM format, which does not hold its own public key.
	SSHPublicKey func() ([]byte, error)

	// PluginUI lets plugins talk to the user. A plugin is a program named
	// age-plugin-NAME on PATH, which runs when its key is used.
	PluginUI *plugin.ClientUI

	// Warn is told about keys that are skipped.
	Warn func(message string)
}

// maxKeyLine is the longest line of a key file. It is OpenSSH's limit.
const maxKeyLine = 8 << 10

func (p KeyParser) ui() *plugin.ClientUI {
	if p.PluginUI == nil {
		return &plugin.ClientUI{}
	}
	return p.PluginUI
}

var errSecretAsRecipient = errors.New("this is a secret key, where a public key is expected")

// Recipient parses one public key: native ("age1…"), post-quantum ("age1pq1…"),
// tagged, a plugin's, or SSH ("ssh-ed25519 …", "ssh-rsa …").
func (p KeyParser) Recipient(text string) (age.Recipient, error) {
	text = textfile.Trim(text)
	// In Bech32 the last "1" ends the prefix, since the data has no such digit.
	prefix := text[:strings.LastIndexByte(text, '1')+1]
	var r age.Recipient
	var err error
	switch {
	case strings.Contains(text, "AGE-SECRET-KEY-"), strings.HasPrefix(text, "AGE-PLUGIN-"), strings.Contains(text, "PRIVATE KEY-----"):
		return nil, errSecretAsRecipient
	case strings.ContainsAny(text, "\r\n"):
		return nil, errors.New("a public key is one line, and this has several")
	case len(text) > maxKeyLine:
		return nil, fmt.Errorf("a public key has at most %d bytes", maxKeyLine)
	case strings.HasPrefix(text, "ssh-"):
		if r, err = agessh.ParseRecipient(text); err != nil {
			return nil, errors.New("malformed or unsupported SSH key: age takes Ed25519, and RSA of 2048 bits or more")
		}
	case prefix == "age1":
		r, err = age.ParseX25519Recipient(text)
	case prefix == "age1pq1":
		r, err = age.ParseHybridRecipient(text)
	case prefix == "age1tag1", prefix == "age1tagpq1":
		r, err = tag.ParseRecipient(text)
	case strings.HasPrefix(text, "age1"):
		r, err = plugin.NewRecipient(text, p.ui())
	default:
		return nil, errors.New(`not a public key: one starts with "age1", "ssh-ed25519" or "ssh-rsa"`)
	}
	if err != nil {
		return nil, errors.New("malformed public key: a character is wrong, missing or extra")
	}
	return r, nil
}

// Recipients parses a file with one public key a line. It skips blank lines,
// comments that start with "#" and, with a warning, SSH keys of kinds that age
// cannot use.
func (p KeyParser) Recipients(file []byte) ([]age.Recipient, error) {
	if len(file) > MaxKeyFileSize {
		return nil, errKeyFileSize
	}
	var recipients []age.Recipient
	for n, line := range keyLines(textfile.Decode(file)) {
		r, err := p.Recipient(line)
		if err != nil {
			kind, ok := unusableSSHKey(line)
			if !ok {
				return nil, fmt.Errorf("line %d: %w", n, err)
			}
			if p.Warn != nil {
				p.Warn(fmt.Sprintf("line %d: skipping an %s key, which age cannot use", n, kind))
			}
			continue
		}
		if recipients = append(recipients, r); len(recipients) > MaxRecipients {
			return nil, fmt.Errorf("line %d: %w: the limit is %d", n, ErrTooManyRecipients, MaxRecipients)
		}
	}
	if len(recipients) == 0 {
		return nil, errors.New("there is no public key in the file")
	}
	return recipients, nil
}

var errKeyFileSize = errors.New("a key file has at most 16 MiB")

// keyLines yields the numbered lines that are neither blank nor comments.
func keyLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for n, line := range textfile.Lines(text) {
			if !strings.HasPrefix(line, "#") && !yield(n, line) {
				return
			}
		}
	}
}

// unusableSSHKey reports whether a line that age refused is still a sound SSH key.
func unusableSSHKey(line string) (kind string, ok bool) {
	if len(line) > maxKeyLine {
		return "", false
	}
	if key, _, options, _, err := ssh.ParseAuthorizedKey([]byte(line)); err == nil {
		return key.Type(), len(options) == 0 && key.Type() != ssh.KeyAlgoED25519
	}
	// A key of a kind that we do not know still starts with the kind's name. A
	// malformed key of a kind that age takes is a mistake, and is not skipped.
	fields := strings.Fields(line)
	if len(fields) < 2 || fields[0] == ssh.KeyAlgoED25519 || fields[0] == ssh.KeyAlgoRSA {
		return "", false
	}
	var key struct {
		Kind string
		Rest []byte `ssh:"rest"`
	}
	blob, err := base64.StdEncoding.DecodeString(fields[1])
	return fields[0], err == nil && ssh.Unmarshal(blob, &key) == nil && key.Kind == fields[0]
}

// RecipientsOf returns the public keys of identities from a [KeyParser], so
// that a file can be encrypted to an identity file. It asks for the passphrase
// of a protected age identity file, whose public keys are inside it.
func RecipientsOf(identities ...age.Identity) ([]age.Recipient, error) {
	var recipients []age.Recipient
	for _, identity := range identities {
		switch id := identity.(type) {
		case *age.X25519Identity:
			recipients = append(recipients, id.Recipient())
		case *age.HybridIdentity:
			recipients = append(recipients, id.Recipient())
		case *agessh.Ed25519Identity:
			recipients = append(recipients, id.Recipient())
		case *agessh.RSAIdentity:
			recipients = append(recipients, id.Recipient())
		case *agessh.EncryptedSSHIdentity:
			recipients = append(recipients, id.Recipient())
		case *plugin.Identity:
			recipients = append(recipients, id.Recipient())
		case *lockedFile:
			inner, err := id.unlock()
			if err != nil {
				return nil, err
			}
			more, err := RecipientsOf(inner...)
			if err != nil {
				return nil, err
			}
			recipients = append(recipients, more...)
		default:
			return nil, fmt.Errorf("an identity of type %T has no known public key", identity)
		}
	}
	return recipients, nil
}
