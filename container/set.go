package container

import (
	"context"
	"errors"
	"io"

	"github.com/unimod-go/unimod/container/internal/page"
)

// An Input is a copy of a container, a part of one, or a disk image that holds one.
type Input struct {
	// Name stands for it in errors and reports. It may be empty.
	Name   string
	Reader io.Reader
}

// A Set is any mix of copies and parts of one container, in any order. Each shard is
// taken from whichever input has it right. Inputs that can seek can be used again.
//
// If pages of several containers are found, an input belongs to the one that starts it,
// and the container that is meant is the one that most inputs belong to. A few stray
// pages count as damage. Any doubt is a [*DamageError].
type Set struct {
	Inputs []Input
	// ID, if not empty, chooses the container, as [Report.ID] and [Scan] name it. What
	// lies around its pages is then no damage.
	ID string
}

func single(src io.Reader) Set { return Set{Inputs: []Input{{Reader: src}}} }

// Verify reads a whole container and reports on it. Damage of any degree is in
// the report, not the error, which is for I/O, cancellation and input that is no
// container.
func Verify(ctx context.Context, src io.Reader) (Report, error) { return single(src).Verify(ctx) }

// Repair writes to dst the container that src once was, byte for byte, parity and
// headers too. If it cannot, it returns a [*DamageError], and what it has written
// is to be thrown away.
func Repair(ctx context.Context, dst io.Writer, src io.Reader) (Report, error) {
	return single(src).Repair(ctx, dst)
}

// Verify is [Verify] for all the inputs together.
func (s Set) Verify(ctx context.Context) (Report, error) {
	d := newDecoder(s, verifying)
	defer d.close()
	return d.verify(ctx)
}

func (d *decoder) verify(ctx context.Context) (Report, error) {
	var b page.Batch
	for {
		var damage *DamageError
		if err := d.next(ctx, &b); err == io.EOF || errors.As(err, &damage) { //nolint:errorlint // it is never wrapped
			return d.report(), nil
		} else if err != nil {
			return d.report(), err
		}
	}
}

// Repair is [Repair] from all the inputs together.
func (s Set) Repair(ctx context.Context, dst io.Writer) (Report, error) {
	d := newDecoder(s, repairing)
	defer d.close()
	var b page.Batch
	for {
		err := d.next(ctx, &b)
		if err == io.EOF { //nolint:errorlint // it is never wrapped
			return d.report(), nil
		}
		if err == nil {
			_, err = writeAll(ctx, dst, b.Stored)
		}
		if err != nil {
			return d.report(), err
		}
	}
}
