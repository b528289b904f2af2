//go:build !linux

package cmdio

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

const errBadBlock = syscall.EIO

// openUnnamed returns nil: only Linux has files without a name.
func openUnnamed(string, fs.FileMode) *os.File { return nil }

func linkUnnamed(*os.File, string) error { return errors.ErrUnsupported }

func duplicate(*os.File) (*os.File, error) { return nil, errors.ErrUnsupported }

func openUncached(*os.File) *os.File { return nil }

func reopen(*os.File) *os.File { return nil }

func isOrdinary(*os.File) bool { return false }

func startWriteback(*os.File) {}

func procPath(*os.File) string { return "" }

func widenPipe(*os.File, fs.FileInfo) {}

func signalAwakeThreads(syscall.Signal, func()) {} //nolint:unused // on Windows
