// Package seal encrypts a stream with age and stores it in a damage-tolerant
// container. It is what "unimod encrypt" and "unimod decrypt" do.
//
// All secrecy and authenticity come from age (https://age-encryption.org). The
// content of the container is an ordinary age file, so [container.Verify] and
// [container.Repair] need no key, and any age program opens what a
// [container.Reader] returns.
//
// [NewFileWriter] protects a file as a whole, and [NewWriter] a stream. A [Set] reads
// several copies or parts together, and gives a [ReaderAt] for random access.
//
// Keys are the [age.Recipient] and [age.Identity] values of filippo.io/age.
// A [KeyParser] reads every kind of key file that the age command does.
package seal

import (
	"errors"

	"github.com/unimod-go/unimod/container"
)

const (
	// MaxRecipients is the most recipients that a file may have. age refuses
	// to decrypt a file with more.
	MaxRecipients = 1024

	// DefaultMaxWorkFactor is the highest scrypt cost, as a power of two, that
	// a [KeyParser] accepts unless told otherwise. It is what age writes, and
	// takes 256 MiB; one step more does not fit in 1 GiB of address space.
	DefaultMaxWorkFactor = 18

	// MaxKeyFileSize is the largest identity or recipient file, in bytes.
	MaxKeyFileSize = 16 << 20
)

var (
	// ErrNotEncrypted means that a container holds something other than an age file.
	ErrNotEncrypted = errors.New("the container does not hold an age file")

	// ErrPadded is inside the [*DamageError] for an age file with zeros after its
	// end, as a tape leaves them. [NewSalvageReader] reads past them.
	ErrPadded = errors.New("the age file is padded with zeros after its end")

	// ErrTooManyRecipients means that there are more than [MaxRecipients].
	ErrTooManyRecipients = errors.New("too many recipients")

	// ErrWrongPassphrase means that a passphrase did not open a file or a key.
	ErrWrongPassphrase = errors.New("wrong passphrase")

	// ErrWorkFactor means that a file asks for more scrypt work than is allowed.
	ErrWorkFactor = errors.New("the scrypt work factor is too high")
)

// A Report describes what a [Reader] or a [ReaderAt] has read.
type Report struct {
	// Container is the state of the container, with the errors that were
	// corrected on the way. It is nil if the input was a plain age file.
	Container *container.Report

	// Size counts the bytes of plaintext, with any zeros that stand for lost ones.
	Size int64
	// Lost lists the plaintext that a salvage reader replaced by zeros.
	Lost []container.Range
	// EndLost is set by a salvage reader, or a ReaderAt, if the plaintext may have gone on after Size.
	EndLost bool
	// Padding counts the zeros that a salvage reader found after the age file.
	Padding int64
}

// A DamageError means that some of the plaintext cannot be recovered, or that
// the file was altered. Err is a [*container.DamageError] if the container is
// beyond repair.
type DamageError struct{ Err error }

func (e *DamageError) Error() string { return e.Err.Error() }
func (e *DamageError) Unwrap() error { return e.Err }
