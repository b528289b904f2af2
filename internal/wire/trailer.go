package wire

import (
	"crypto/sha256"
	"encoding/binary"
)

// GroupBlocks is the number of blocks in every group but the last.
const GroupBlocks = 1024

// MaxLength is the length of the longest message, in units. JSON numbers are
// exact up to it.
const MaxLength = 1 << 53

// An End says whether a group is the last, and how the text then ends.
type End uint8

// A text may close with a line end that its alphabet lacks, as editors and echo
// leave one. The last trailer carries it.
const (
	More End = iota
	Last
	LastLF
	LastCRLF
)

// Newline returns the line end that follows the last symbol.
func (e End) Newline() string { return [...]string{"", "", "\n", "\r\n"}[e] }

// A Checksum covers a group's plaintext and, through the checksum before it,
// all earlier groups.
type Checksum [16]byte

// A Trailer closes a group.
type Trailer struct {
	Length int64 // of the plaintext so far, in units; negative if unreadable
	End    End
	Sum    Checksum
	NoSum  bool // the checksum is unreadable
	// Custom repeats a custom alphabet in the first trailer of the JSON form, whose
	// header has one copy. The rest of a header follows from the key.
	Custom string
}

// Sum returns the checksum of the group whose plaintext is text. Before the
// first group, previous is zero.
func Sum(keyDigest [32]byte, previous Checksum, length int64, end End, text []byte) Checksum {
	b := make([]byte, 0, 64)
	b = append(append(b, keyDigest[:]...), previous[:]...)
	h := sha256.New()
	h.Write(append(binary.LittleEndian.AppendUint64(b, uint64(length)), byte(end)))
	h.Write(text)
	return Checksum(h.Sum(b[:0]))
}

const (
	trailerMark = "\x89UMT"
	trailerSize = 29 // without its CRC
)

func (t Trailer) appendBinary(dst []byte) []byte {
	b := binary.LittleEndian.AppendUint64(append([]byte(trailerMark), byte(t.End)), uint64(t.Length))
	return appendRecord(dst, append(b, t.Sum[:]...))
}

// parseTrailer returns nil for a body that no writer could have made.
func parseTrailer(b []byte) *Trailer {
	length := binary.LittleEndian.Uint64(b[5:])
	if End(b[4]) > LastCRLF || length > MaxLength {
		return nil
	}
	return &Trailer{Length: int64(length), End: End(b[4]), Sum: Checksum(b[13:])}
}
