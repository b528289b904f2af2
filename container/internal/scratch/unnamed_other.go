//go:build !linux && !windows

package scratch

import "os"

func unnamed(dir string) (*os.File, error) { return unlinked(dir) }
