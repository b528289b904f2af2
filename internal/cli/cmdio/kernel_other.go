//go:build !linux

package cmdio

import (
	"errors"
	"io/fs"
	"os"
)

// openUnnamed returns nil: only Linux has files without a name.
func openUnnamed(string, fs.FileMode) *os.File { return nil }

func linkUnnamed(*os.File, string) error { return errors.ErrUnsupported }

func procPath(*os.File) string { return "" }

func widenPipe(*os.File, fs.FileInfo) {}
