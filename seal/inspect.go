package seal

import (
	"context"
	"errors"

	"filippo.io/age"

	"github.com/unimod-go/unimod/container"
)

// Info is what a file shows without a key. Nothing in it is authenticated.
type Info struct {
	// Container is what the container's headers say: see [container.ReaderAt.Report].
	// It is nil for a plain age file.
	Container *container.Report
	// Recipients has the type of each stanza in the age header, such as "X25519" or
	// "scrypt". It is empty if the container holds something other than an age file.
	Recipients []string
	Armored    bool
	// Size is the length of the plaintext, or −1 if that is not known.
	Size int64
}

// Inspect says what the inputs are. Of an intact file it reads only a little. If the
// start of a container's content is lost, it returns what it knows with the [*DamageError].
func (s Set) Inspect(ctx context.Context) (Info, error) {
	info := Info{Size: -1}
	file, err := s.openStored(ctx)
	if err != nil {
		return info, err
	}
	defer func() { _ = file.close() }() // it was only read
	var spy stanzaSpy
	err = file.head.openHeader(false, []age.Identity{&spy})
	info.Container, info.Recipients, info.Armored = file.report(), spy.types, file.head.armored
	if _, parsed := errors.AsType[*age.NoIdentityMatchError](err); parsed {
		if !file.endLost && !file.inOrder(file.head) {
			info.Size = plaintextSize(file.size - file.head.start)
		}
		return info, nil
	}
	if errors.Is(err, ErrNotEncrypted) {
		return info, nil
	}
	return info, err
}

// A stanzaSpy is an identity that opens nothing, and notes what it is offered.
type stanzaSpy struct{ types []string }

func (s *stanzaSpy) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	for _, stanza := range stanzas {
		s.types = append(s.types, stanza.Type)
	}
	return nil, age.ErrIncorrectIdentity
}
