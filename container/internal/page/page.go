// Package page finds a container's 4 KiB pages in whatever is left of it.
//
// Every page opens with a header that names its container, its span and its place
// there, so there is no one header to lose. The [Index] turns the headers that a
// scan finds into runs of pages, and a [Map] reads a span's bytes from them. Shifts,
// repeats, wrong order, several copies, parts and disk images are then one case.
//
// What a page holds is the business of package span, or for version 1 of package v1.
// docs/container-format.md specifies both.
package page

import (
	"errors"

	"github.com/unimod-go/unimod/container/internal/source"
	"github.com/unimod-go/unimod/internal/header"
)

// Sizes in bytes.
const (
	Size        = 4096
	HeaderSize  = header.Size
	PayloadSize = Size - HeaderSize
	DigestSize  = 16
	// MaxLead is the most of the content's first bytes that are stored again further
	// on. Nothing can be decrypted without age's header.
	MaxLead = 16 << 10
)

var (
	// ErrNotContainer reports input without a usable page.
	ErrNotContainer = errors.New("not a unimod container")
	// ErrVersion reports a header of a later format.
	ErrVersion = errors.New("the container needs a later release of unimod")
	// ErrReencoded reports a container that was converted as if it were text.
	ErrReencoded = errors.New("the container was re-encoded as text")
)

// Marks returns what a source needs to undo a text-mode transfer.
func Marks() source.Marks {
	return source.Marks{Mark: header.Mark, HeaderSize: HeaderSize, Exact: header.Exact}
}

// An Outline describes a span, a part of a container that is coded by itself, in the
// terms that all versions share.
type Outline struct {
	ID      uint64 // the same throughout a container
	Version int
	Compact bool // there is no word code
	Last    bool
	// Open means that the span's length was not known when the header was written.
	// The fields below are then zero.
	Open           bool
	Offset, Length int64 // of its content
	Pages          int64
	Data, Parity   int   // shards in each outer codeword
	Tolerance      int64 // the longest run of stored bytes that may be lost
}

// End is the offset of the next span.
func (o Outline) End() int64 { return o.Offset + o.Length }

// A Layout is a span as one version of the format describes it. It must be comparable.
type Layout interface {
	Outline() Outline
	// Fields returns what the header of one of its pages says.
	Fields(page int64) header.Fields
}

// A Parser checks the fields of a header against the format and its limits. A page
// one past the span's last stands for the header that closes the span.
type Parser func(f *header.Fields) (l Layout, page int64, err error)

// CeilDiv returns ⌈a/b⌉ for a ≥ 0 and b > 0.
func CeilDiv[T int | int64](a, b T) T { return (a + b - 1) / b }
