package seal

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"filippo.io/age"
	"filippo.io/age/agessh"
	"filippo.io/age/plugin"
	"golang.org/x/crypto/ssh"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/textfile"
)

// maxSSHKey is the largest SSH private key, in bytes of PEM. It is age's limit.
const maxSSHKey = 16 << 10

// Identities parses an identity file. That is native, post-quantum or plugin
// keys, one a line, with blank lines and "#" comments; or one SSH private key;
// or either of these encrypted with a passphrase by age. The file may itself be
// kept in a container.
func (p KeyParser) Identities(file []byte) ([]age.Identity, error) {
	if len(file) > MaxKeyFileSize {
		return nil, errKeyFileSize
	}
	identities, err := p.bareIdentities(file)
	if err == nil || len(file) == 0 { // an empty file would pass for a truncated container
		return identities, err
	}
	box := container.NewReader(context.Background(), bytes.NewReader(file))
	content, boxErr := textfile.ReadBytes(box, MaxKeyFileSize)
	switch boxErr = errors.Join(boxErr, box.Close()); {
	case errors.Is(boxErr, container.ErrNotContainer), errors.Is(boxErr, container.ErrReencoded):
		return nil, err
	case boxErr != nil:
		return nil, boxErr
	}
	return p.bareIdentities(content)
}

// bareIdentities parses an identity file that is not in a container.
func (p KeyParser) bareIdentities(file []byte) ([]age.Identity, error) {
	switch form := formOf(file); form {
	case mangledAge:
		_, err := binaryForm(form, nil)
		return nil, err
	case binaryAge:
		return []age.Identity{&lockedFile{parser: p, file: bytes.Clone(file)}}, nil
	}
	if pem := tidyPEM(textfile.Decode(file)); formOf(pem) == armoredAge {
		return []age.Identity{&lockedFile{parser: p, file: pem}}, nil
	}
	return p.clearIdentities(file)
}

// tidyPEM removes the blank lines, comments and indentation that PEM does not allow.
func tidyPEM(text string) []byte {
	var pem []byte
	for _, line := range keyLines(text) {
		pem = append(append(pem, line...), '\n')
	}
	return pem
}

// clearIdentities parses an identity file that age has not encrypted.
func (p KeyParser) clearIdentities(file []byte) ([]age.Identity, error) {
	text := textfile.Decode(file)
	var identities []age.Identity
	for n, line := range keyLines(text) {
		if len(identities) == 0 && strings.HasPrefix(line, "-----BEGIN ") {
			id, err := p.sshIdentity(tidyPEM(text))
			if err != nil {
				return nil, err
			}
			return []age.Identity{id}, nil
		}
		id, err := p.identity(line)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", n, err)
		}
		identities = append(identities, id)
	}
	if len(identities) == 0 {
		return nil, errors.New("there is no secret key in the file")
	}
	return identities, nil
}

func (p KeyParser) identity(line string) (id age.Identity, err error) {
	switch {
	case strings.HasPrefix(line, "AGE-SECRET-KEY-PQ-"):
		id, err = age.ParseHybridIdentity(line)
	case strings.HasPrefix(line, "AGE-SECRET-KEY-"):
		id, err = age.ParseX25519Identity(line)
	case strings.HasPrefix(line, "AGE-PLUGIN-"):
		id, err = plugin.NewIdentity(line, p.ui())
	case strings.HasPrefix(line, "age1"), strings.HasPrefix(line, "ssh-"):
		return nil, errors.New("this is a public key, where a secret key is expected")
	default:
		return nil, errors.New(`not a secret key: one starts with "AGE-SECRET-KEY-" or "AGE-PLUGIN-", or is an SSH private key`)
	}
	if err != nil {
		return nil, errors.New("malformed secret key: a character is wrong, missing or extra")
	}
	return id, nil
}

func (p KeyParser) sshIdentity(pem []byte) (age.Identity, error) {
	if len(pem) > maxSSHKey {
		return nil, fmt.Errorf("an SSH private key has at most %d bytes", maxSSHKey)
	}
	// Parsing a PEM file stops at its first block, and would drop the other keys.
	if _, after, _ := bytes.Cut(pem, []byte("\n-----END ")); bytes.Count(after, []byte("\n")) > 1 {
		return nil, errors.New("there is more after the SSH key: keep each SSH key in a file of its own")
	}
	id, err := agessh.ParseIdentity(pem)
	protected, ok := errors.AsType[*ssh.PassphraseMissingError](err)
	if !ok {
		if err != nil {
			return nil, fmt.Errorf("malformed or unsupported SSH key: %w", err)
		}
		return id, nil
	}
	public := protected.PublicKey
	if public == nil {
		if public, err = p.sshPublicKey(); err != nil {
			return nil, fmt.Errorf(`this protected SSH key has the old PEM format, so it needs its ".pub" file, or converting with "ssh-keygen -p": %w`, err)
		}
	}
	return agessh.NewEncryptedSSHIdentity(public, pem, func() ([]byte, error) {
		passphrase, err := p.passphrase()
		return []byte(passphrase), err
	})
}

func (p KeyParser) sshPublicKey() (ssh.PublicKey, error) {
	if p.SSHPublicKey == nil {
		return nil, errors.New("none was given")
	}
	file, err := p.SSHPublicKey()
	if err != nil {
		return nil, err
	}
	public, _, _, _, err := ssh.ParseAuthorizedKey([]byte(textfile.Decode(file)))
	return public, err
}

func (p KeyParser) passphrase() (string, error) {
	if p.Passphrase == nil {
		return "", errors.New("a passphrase is needed, and none was given")
	}
	return p.Passphrase()
}

// PassphraseIdentity returns the identity for a file that was encrypted with a
// passphrase. It calls p.Passphrase only for such a file, and only after it has
// checked the work factor. To encrypt, use [age.NewScryptRecipient].
func (p KeyParser) PassphraseIdentity() age.Identity { return passphraseIdentity{p} }

type passphraseIdentity struct{ parser KeyParser }

func (i passphraseIdentity) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	const ageLimit = 30 // age panics beyond it
	limit := DefaultMaxWorkFactor
	if i.parser.MaxWorkFactor > 0 {
		limit = min(i.parser.MaxWorkFactor, ageLimit)
	}
	found := false
	for _, s := range stanzas {
		found = found || s.Type == "scrypt"
	}
	if !found {
		return nil, age.ErrIncorrectIdentity
	}
	if len(stanzas) > 1 {
		return nil, errors.New("invalid age header: a passphrase must be the only recipient")
	}
	if args := stanzas[0].Args; len(args) == 2 {
		if factor, err := strconv.Atoi(args[1]); err == nil && factor > limit {
			return nil, fmt.Errorf("%w: the file asks for %d, and the limit is %d", ErrWorkFactor, factor, limit)
		}
	}
	passphrase, err := i.parser.passphrase()
	if err != nil {
		return nil, err
	}
	id, err := age.NewScryptIdentity(passphrase)
	if err != nil {
		return nil, err
	}
	id.SetMaxWorkFactor(limit)
	fileKey, err := id.Unwrap(stanzas)
	if errors.Is(err, age.ErrIncorrectIdentity) {
		return nil, ErrWrongPassphrase
	}
	return fileKey, err
}

// A lockedFile is an identity file that age encrypted with a passphrase. It is
// opened when it is first needed.
type lockedFile struct {
	parser KeyParser
	file   []byte

	mu         sync.Mutex
	identities []age.Identity
}

func (l *lockedFile) unlock() (identities []age.Identity, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.identities == nil {
		if l.identities, err = l.decrypt(); err != nil {
			if _, ok := errors.AsType[*DamageError](err); ok {
				err = errors.New(err.Error()) // or it would pass for damage to the file that is being decrypted
			}
			return nil, fmt.Errorf("cannot open the protected identity file: %w", err)
		}
	}
	return l.identities, nil
}

func (l *lockedFile) decrypt() ([]age.Identity, error) {
	r, err := NewReader(context.Background(), bytes.NewReader(l.file), l.parser.PassphraseIdentity())
	if errors.Is(err, age.ErrIncorrectIdentity) {
		return nil, errors.New("it is encrypted to a key, not with a passphrase")
	} else if err != nil {
		return nil, err
	}
	file, err := textfile.ReadBytes(r, MaxKeyFileSize)
	if err := errors.Join(err, r.Close()); err != nil {
		return nil, err
	}
	return l.parser.clearIdentities(file)
}

func (l *lockedFile) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	if len(stanzas) == 1 && stanzas[0].Type == "scrypt" {
		return nil, age.ErrIncorrectIdentity // no key opens this, so do not ask
	}
	identities, err := l.unlock()
	if err != nil {
		return nil, err
	}
	for _, id := range identities {
		if fileKey, err := id.Unwrap(stanzas); !errors.Is(err, age.ErrIncorrectIdentity) {
			return fileKey, err
		}
	}
	return nil, age.ErrIncorrectIdentity
}
