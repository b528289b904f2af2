package cmdio

import (
	"os"

	"golang.org/x/sys/unix"
)

// diskSize asks the driver, since a seek to the end of a disk gives 0 on macOS.
func diskSize(disk *os.File) (size int64, ok bool) {
	// DKIOCGETBLOCKSIZE and DKIOCGETBLOCKCOUNT of <sys/disk.h> fill 32 and 64
	// bits. An int has 64 here, starts as zero, and is little-endian.
	const getBlockSize, getBlockCount = 0x40046418, 0x40086419
	block, err1 := unix.IoctlGetInt(int(disk.Fd()), getBlockSize)
	count, err2 := unix.IoctlGetInt(int(disk.Fd()), getBlockCount)
	return int64(block) * int64(count), err1 == nil && err2 == nil
}
