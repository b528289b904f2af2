package seal

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"filippo.io/age"
)

// A sealer encrypts what is written to it as the chunks of an age file. It is
// age's own writer on several cores, and tests have age read what it writes.
type sealer struct {
	payload
	dst io.Writer
}

// newSealer has age make a file key, a header for the recipients and a nonce.
// It returns the last two, which must be written before the chunks.
func newSealer(recipients []age.Recipient) (s *sealer, start []byte, err error) {
	var spy keySpy
	defer func() { clear(spy.fileKey) }()
	if len(recipients) > 0 {
		spy.Recipient = recipients[0]
		recipients = slices.Concat([]age.Recipient{&spy}, recipients[1:])
	}
	// age's writer is dropped unused, so each nonce seals only our chunk.
	var buf bytes.Buffer
	if _, err := age.Encrypt(&buf, recipients...); err != nil {
		return nil, nil, err
	}
	start = buf.Bytes()
	header, nonce := start[:len(start)-nonceSize], start[len(start)-nonceSize:]
	// This proves that the key is the header's. Besides, a plugin may add many
	// stanzas, or long ones, and age checks its limits only when it reads.
	if _, err := age.DecryptHeader(header, age.NewInjectedFileKeyIdentity(spy.fileKey)); err != nil {
		return nil, nil, fmt.Errorf("age could not read this file back: %w", err)
	}
	s = new(sealer)
	return s, start, s.setKey(spy.fileKey, nonce)
}

// A keySpy is a recipient that keeps the file key, which age shows to no one else.
type keySpy struct {
	age.Recipient
	fileKey []byte
}

func (k *keySpy) WrapWithLabels(fileKey []byte) ([]*age.Stanza, []string, error) {
	k.fileKey = bytes.Clone(fileKey)
	if labelled, ok := k.Recipient.(age.RecipientWithLabels); ok {
		return labelled.WrapWithLabels(fileKey)
	}
	stanzas, err := k.Wrap(fileKey)
	return stanzas, nil, err
}

// Write holds a chunk back until a byte follows it, since the last is marked.
func (s *sealer) Write(p []byte) (int, error) {
	return s.cut(p, chunkSize, 1, func(batch [][]byte) error {
		out := s.room(len(batch) * sealedSize)
		share(len(batch), func(i int) {
			s.aead.Seal(out[i*sealedSize:][:0], s.nonce(i, false), batch[i], nil)
		})
		_, err := writeAll(s.dst, out)
		return err
	})
}

// finish writes the last chunk.
func (s *sealer) finish() error {
	_, err := writeAll(s.dst, s.aead.Seal(s.out[:0], s.nonce(0, true), s.partial, nil))
	return err
}
