//go:build !linux && !darwin

package cmdio

import "os"

// Extended attributes are kept on Linux and macOS only.

func copyAttributes(*os.File, string) error { return nil }

func copyAccessList(*os.File, string) error { return nil }
