// Package source joins a reader's inputs into one run of addresses that can be read
// in any order, whether they are files, disks with bad sectors, or pipes.
package source

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"sort"

	"github.com/unimod-go/unimod/container/internal/scratch"
)

// An Input is one of the things that are read.
type Input struct {
	// Start and End are its addresses. The End of a lone stream grows.
	Start, End int64
	// Conversion says what a text-mode transfer did to it. Its addresses are those
	// of its bytes after that has been undone.
	Conversion Conversion

	name    string
	disk    *disk    // nil for a pipe
	stream  *counter // nil for a disk
	spooled bool     // its bytes are in the spool, from spoolAt on
	spoolAt int64
}

// Size returns how many bytes the input has, or has given so far.
func (in *Input) Size() int64 {
	if in.disk != nil {
		return in.disk.size
	}
	return in.stream.n
}

// Piped reports whether the input can be read only once.
func (in *Input) Piped() bool { return in.disk == nil }

// Unreadable counts its bytes that gave read errors.
func (in *Input) Unreadable() int64 {
	if in.disk == nil {
		return 0
	}
	return in.disk.unreadable.Load()
}

// Origin returns the position of a file or disk at which its first byte lies.
func (in *Input) Origin() int64 { return in.disk.origin }

// Section returns n bytes of a file or disk, from an offset on.
func (in *Input) Section(offset, n int64) io.Reader { return io.NewSectionReader(in.disk, offset, n) }

func (in *Input) named(err error) error {
	if err == nil || in.name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", in.name, err)
}

// A Source is all the inputs, end to end. Calls of ReadAt may overlap each other,
// but no other call.
type Source struct {
	Inputs []Input

	spool   spool
	pending io.Reader // the rest of a lone stream
	marks   Marks
}

// New returns a Source with no inputs.
func New(marks Marks) *Source { return &Source{marks: marks, spool: spool{limit: Memory}} }

// Add appends an input. Its errors will bear the name, unless that is empty. A stream
// before it is first read to its end.
func (s *Source) Add(ctx context.Context, name string, r io.Reader) error {
	for s.Streaming() {
		if err := s.Fetch(ctx); err != nil {
			return err
		}
	}
	in := Input{Start: s.Size(), End: s.Size(), name: name, disk: newDisk(r), spoolAt: s.spool.size}
	var err error
	if in.disk != nil {
		in.Conversion, err = s.marks.sniffDisk(in.disk)
		r = io.NewSectionReader(in.disk, 0, in.disk.size)
	} else {
		in.stream = &counter{r: r}
		buffered := bufio.NewReaderSize(in.stream, chunkSize) // a tape gives whole records or nothing
		head, _ := buffered.Peek(sampleSize)                  // an error comes again
		in.Conversion, _ = s.marks.sniff(head)
		r = buffered
	}
	if in.spooled = in.disk == nil || in.Conversion != None; in.spooled {
		s.pending = s.marks.undo(in.Conversion, r)
	} else {
		in.End += in.disk.size
	}
	s.Inputs = append(s.Inputs, in)
	return in.named(err)
}

// Size returns the address after the last byte at hand.
func (s *Source) Size() int64 {
	if len(s.Inputs) == 0 {
		return 0
	}
	return s.Inputs[len(s.Inputs)-1].End
}

// Streaming reports whether Fetch may bring more.
func (s *Source) Streaming() bool { return s.pending != nil }

// Spooled reports whether any input is a stream, or is read as one.
func (s *Source) Spooled() bool { return s.spool.size > 0 }

// Fetch reads on in the last input, which is a stream. It fails with
// [scratch.ErrNoRoom] while all the room is taken by bytes that are still needed.
func (s *Source) Fetch(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	in := &s.Inputs[len(s.Inputs)-1]
	n, err := s.spool.fill(s.pending)
	in.End += int64(n)
	if err == io.EOF { //nolint:errorlint // it is never wrapped
		s.pending, err = nil, nil
	}
	if errors.Is(err, scratch.ErrNoRoom) {
		return err
	}
	return in.named(err)
}

// Find returns the number of the input that holds an address, or of the last.
func (s *Source) Find(at int64) int {
	return sort.Search(len(s.Inputs)-1, func(i int) bool { return s.Inputs[i].End > at })
}

// ReadAt fills p from an address. Bytes that are unreadable, or in no input, are
// zeros. It fails with [scratch.ErrNoRoom] for bytes that were given up.
func (s *Source) ReadAt(p []byte, at int64) error {
	if at < 0 {
		n := min(-at, int64(len(p)))
		clear(p[:n])
		p, at = p[n:], 0
	}
	for i := s.Find(at); len(p) > 0 && i < len(s.Inputs); i++ {
		in := &s.Inputs[i]
		n := max(0, min(int64(len(p)), in.End-at))
		var err error
		if in.spooled {
			err = s.spool.read(p[:n], in.spoolAt+at-in.Start)
		} else {
			_, err = in.disk.ReadAt(p[:n], at-in.Start)
		}
		if err != nil {
			return in.named(err)
		}
		p, at = p[n:], at+n
	}
	clear(p)
	return nil
}

// lone reports whether addresses are places in the spool.
func (s *Source) lone() bool { return len(s.Inputs) == 1 && s.Inputs[0].spooled }

// Release says that nothing below an address will be read again.
func (s *Source) Release(at int64) {
	if s.lone() {
		s.spool.release(at)
	}
}

// Spend says that what lies below an address may be given up if room runs out.
func (s *Source) Spend(at int64) {
	if s.lone() {
		s.spool.spent = at
	}
}

// Reserve lets a stream keep the n bytes of a segment in memory, if the temporary file
// cannot take them. Otherwise a large segment gets less, since to decode it takes more.
func (s *Source) Reserve(n int64) {
	if s.spool.limit, s.spool.reserved = Memory, n; n > Memory {
		s.spool.limit = Memory / 2
	}
}

// Close frees the spool.
func (s *Source) Close() { s.spool.file.Discard() }

// A counter counts what is read through it. It repeats the end or error that it
// meets, since a terminal or a tape would go on past it.
type counter struct {
	r   io.Reader
	n   int64
	err error
}

func (c *counter) Read(p []byte) (n int, err error) {
	for tries := 0; n == 0 && c.err == nil && len(p) > 0; tries++ {
		if n, c.err = c.r.Read(p); tries == 100 && n == 0 && c.err == nil {
			c.err = io.ErrNoProgress
		}
	}
	c.n += int64(n)
	return n, c.err
}
