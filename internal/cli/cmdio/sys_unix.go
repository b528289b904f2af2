//go:build unix

package cmdio

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const terminalIn, terminalOut = "/dev/tty", "/dev/tty"

func lock(file *os.File) lockState {
	switch err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); {
	case err == nil:
		return locked
	case errors.Is(err, unix.EWOULDBLOCK):
		return heldByAnother
	}
	return noLocks
}

// removeStale removes the claim at name if its writer is gone.
func removeStale(name string) {
	// NFS grants an exclusive lock only on a file that is open for writing.
	file, err := os.OpenFile(name, os.O_WRONLY|unix.O_NOFOLLOW|unix.O_NONBLOCK, 0)
	if err != nil {
		return
	}
	if lock(file) == locked && isAt(file, name) {
		_ = os.Remove(name) // if this fails, the next name is used
	}
	_ = file.Close()
}

func replaceFile(from, to string) error { return os.Rename(from, to) }

func syncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return nil // a directory may be writable and not readable
	}
	if err = dir.Sync(); cannotSync(err) {
		err = nil
	}
	return errors.Join(err, dir.Close())
}

// copyOwner gives file the owner and group of old, and reports which it has.
func copyOwner(file *os.File, old fs.FileInfo) (owner, group bool) {
	want := old.Sys().(*syscall.Stat_t)
	if file.Chown(int(want.Uid), int(want.Gid)) != nil {
		_ = file.Chown(-1, int(want.Gid)) // the outcome is read below
	}
	info, err := file.Stat()
	if err != nil {
		return false, false
	}
	got := info.Sys().(*syscall.Stat_t)
	return got.Uid == want.Uid, got.Gid == want.Gid
}

func othersCanRead(info fs.FileInfo) bool { return info.Mode()&0o004 != 0 }

// otherNames counts the hard links of a file, without its own name.
func otherNames(info fs.FileInfo) int64 { return int64(info.Sys().(*syscall.Stat_t).Nlink) - 1 }

// awaitSentSignals returns when the signals already sent to this process are in
// their channels. It sends a harmless one after them, and waits for that. A thread
// may then have taken one and not yet passed it on, so each that is awake gets a
// marker of its own, which it cannot take before it has.
func awaitSentSignals() {
	marker := make(chan os.Signal, 1)
	signal.Notify(marker, unix.SIGWINCH)
	defer signal.Stop(marker) // this waits for deliveries that are under way

	const patience = 5 * time.Second // only a marker that is lost takes so long
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	await := func() {
		select {
		case <-marker:
		case <-ctx.Done():
		}
	}
	if unix.Kill(os.Getpid(), unix.SIGWINCH) == nil {
		await()
	}
	signalAwakeThreads(unix.SIGWINCH, await)
}

// samePipe reports whether reading a takes its bytes away from b.
func samePipe(a, b fs.FileInfo) bool {
	return a.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0 && os.SameFile(a, b)
}
