//go:build !darwin

package cmdio

import (
	"io"
	"os"
)

// diskSize finds the end of a disk by a seek, and goes back.
func diskSize(disk *os.File) (size int64, ok bool) {
	at, err := disk.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0, false
	}
	size, err = disk.Seek(0, io.SeekEnd)
	_, backErr := disk.Seek(at, io.SeekStart)
	return size, err == nil && backErr == nil
}
