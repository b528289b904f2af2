package cmdio

import (
	"bytes"
	"io/fs"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// errBadBlock is how a read that bypasses the page cache reports a medium error.
const errBadBlock = unix.ENODATA

// openUnnamed creates a file in dir that has no name, or returns nil if the
// file system has no such files or there is no /proc to name them through.
func openUnnamed(dir string, perm fs.FileMode) *os.File {
	file, err := os.OpenFile(dir, os.O_RDWR|unix.O_TMPFILE, perm)
	if err != nil {
		return nil
	}
	if _, err := os.Stat(procPath(file)); err != nil {
		_ = file.Close()
		return nil
	}
	return file
}

func linkUnnamed(file *os.File, name string) error {
	return unix.Linkat(unix.AT_FDCWD, procPath(file), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
}

func duplicate(file *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(file.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), file.Name()), nil
}

// openUncached opens file again, for reads that bypass the page cache. It
// returns nil if the file system has none.
func openUncached(file *os.File) *os.File {
	direct, err := os.OpenFile(procPath(file), os.O_RDONLY|unix.O_DIRECT, 0)
	if err != nil {
		return nil
	}
	return direct
}

// reopen opens file again, for reading and writing at any offset, or returns nil.
func reopen(file *os.File) *os.File {
	flags, err := unix.FcntlInt(file.Fd(), unix.F_GETFL, 0)
	if err != nil || flags&unix.O_APPEND != 0 || flags&unix.O_ACCMODE == unix.O_RDONLY {
		return nil
	}
	twin, err := os.OpenFile(procPath(file), os.O_RDWR, 0)
	if err != nil {
		return nil
	}
	return twin
}

// isOrdinary reports whether the kernel itself keeps file, and so lets it be
// written and read in any order.
func isOrdinary(file *os.File) bool {
	var stat unix.Statfs_t
	return unix.Fstatfs(int(file.Fd()), &stat) == nil && stat.Type != unix.FUSE_SUPER_MAGIC && stat.Type != unix.V9FS_MAGIC
}

// startWriteback starts to write the dirty pages of file. It does not wait for them,
// and so leaves their errors for the sync to report.
func startWriteback(file *os.File) {
	if conn, err := file.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _ = unix.SyncFileRange(int(fd), 0, 0, unix.SYNC_FILE_RANGE_WRITE) })
	}
}

func procPath(file *os.File) string { return "/proc/self/fd/" + strconv.Itoa(int(file.Fd())) }

// widenPipe asks for a pipe buffer of 1 MiB in place of 64 KiB, so that the
// programs at its two ends wait for each other less often.
func widenPipe(file *os.File, info fs.FileInfo) {
	const size = 1 << 20
	if info.Mode()&fs.ModeNamedPipe == 0 {
		return
	}
	if now, err := unix.FcntlInt(file.Fd(), unix.F_GETPIPE_SZ, 0); err == nil && now < size {
		_, _ = unix.FcntlInt(file.Fd(), unix.F_SETPIPE_SZ, size) // if refused, it is only slower
	}
}

// signalAwakeThreads sends sig to each thread of this process that is not asleep,
// and calls sent after each. It does nothing if the process was started with sig blocked.
func signalAwakeThreads(sig unix.Signal, sent func()) {
	var blocked unix.Sigset_t
	if unix.PthreadSigmask(unix.SIG_BLOCK, nil, &blocked) != nil || blocked.Val[0]>>(sig-1)&1 != 0 {
		return
	}
	threads, _ := listFolder("/proc/self/task") // without /proc there are none
	for _, name := range threads {
		stat, readErr := os.ReadFile("/proc/self/task/" + name + "/stat")
		state := stat[bytes.LastIndexByte(stat, ')')+1:] // it follows the program's name
		id, err := strconv.Atoi(name)
		if readErr == nil && err == nil && !bytes.HasPrefix(state, []byte(" S")) && unix.Tgkill(os.Getpid(), id, sig) == nil {
			sent()
		}
	}
}
