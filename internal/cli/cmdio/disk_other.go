//go:build !darwin

package cmdio

import "os"

// diskSize leaves it to a seek to find the end of a disk.
func diskSize(*os.File) (size int64, ok bool) { return 0, false }
