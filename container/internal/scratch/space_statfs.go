//go:build linux || darwin || freebsd

package scratch

import "golang.org/x/sys/unix"

func freeSpace(dir string) int64 {
	var fs unix.Statfs_t
	if unix.Statfs(dir, &fs) != nil {
		return 0
	}
	return int64(fs.Bavail) * int64(fs.Bsize) //nolint:unconvert // the types differ among systems
}
