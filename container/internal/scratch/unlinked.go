//go:build !windows

package scratch

import (
	"errors"
	"os"
)

// unlinked makes a file, and takes its name away before anything is in it.
func unlinked(dir string) (*os.File, error) {
	f, err := os.CreateTemp(dir, "unimod-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(f.Name()); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}
