package scratch

import (
	"os"

	"golang.org/x/sys/unix"
)

func unnamed(dir string) (*os.File, error) {
	if f, err := os.OpenFile(dir, os.O_RDWR|os.O_EXCL|unix.O_TMPFILE, 0o600); err == nil {
		return f, nil
	}
	return unlinked(dir) // not every file system has O_TMPFILE
}
