package seal

import (
	"context"
	"io"
	"slices"

	"filippo.io/age"

	"github.com/unimod-go/unimod/container"
)

// A Set is any mix of copies and parts of one encrypted container: see
// [container.Set]. With one input and no ID it may also be a plain age file.
type Set container.Set

func single(src io.Reader) Set { return Set{Inputs: []container.Input{{Reader: src}}} }

// NewReader is [NewReader] for all the inputs together.
func (s Set) NewReader(ctx context.Context, identities ...age.Identity) (*Reader, error) {
	return s.newReader(ctx, false, identities)
}

// NewSalvageReader is [NewSalvageReader] for all the inputs together.
func (s Set) NewSalvageReader(ctx context.Context, identities ...age.Identity) (*Reader, error) {
	return s.newReader(ctx, true, identities)
}

// sniff returns the input if it is a plain age file, or else the container's inputs.
// They take the place of s, whose streams have lost their first bytes.
func (s Set) sniff(ctx context.Context) (plain io.Reader, box container.Set, err error) {
	box = container.Set(s)
	if len(s.Inputs) != 1 || s.ID != "" {
		return nil, box, nil
	}
	isPlain, src, err := isPlainAge(ctx, s.Inputs[0].Reader)
	if isPlain {
		return src, box, err
	}
	box.Inputs = slices.Clone(box.Inputs)
	box.Inputs[0].Reader = src
	return nil, box, err
}
