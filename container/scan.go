package container

import (
	"context"
	"errors"
	"io"
)

// Found is a container that [Scan] found.
type Found struct {
	// Offset is where in the image its first byte lies, counted back from the first page
	// that was found. If that would be before the image, it is where that page lies.
	Offset int64
	// Report is what [Set.Verify] gives for the image and the container's ID.
	Report Report
}

// Scan finds the containers in a disk image or any other file, at any offsets and in any
// number of pieces. It reads the image once, and then verifies each container and calls
// found with it, in the order of their first pages. An error from found ends the scan.
// An image that cannot seek must fit in a temporary file.
func Scan(ctx context.Context, image io.Reader, found func(Found) error) error {
	f := finding{set: single(image)}
	err := f.open(ctx)
	defer f.src.Close()
	if err == nil {
		err = f.index.ScanAll(ctx)
	}
	if err != nil {
		return err
	}
	// If the index is full, what it holds is still worth listing.
	incomplete := f.index.Limit()
	f.index.Stop()
	decoders := map[int]spanDecoder{}
	for _, c := range f.index.Containers {
		if decoders[c.Version] == nil {
			decoders[c.Version] = newSpanDecoder(c.Version)
			defer decoders[c.Version].Close()
		}
		d := decoder{finding: f, ledger: newLedger(), purpose: verifying, spans: decoders[c.Version], begun: true, listing: true}
		d.chosen, d.id, d.set.ID = c, c.ID, formatID(c.ID)
		report, err := d.verify(ctx)
		if err == nil {
			err = found(Found{c.Origin, report})
		}
		if err != nil {
			return err
		}
	}
	if err := f.index.Diagnose(); errors.Is(err, ErrVersion) {
		return errors.Join(incomplete, err)
	}
	return incomplete
}
