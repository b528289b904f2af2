package cmdio

import (
	"io/fs"
	"os"
)

const terminalIn, terminalOut = "CONIN$", "CONOUT$"

// lock has nothing to do: Windows does not remove a file that is open.
func lock(*os.File) lockState { return locked }

// removeStale removes the claim at name if its writer is gone.
func removeStale(name string) { _ = os.Remove(name) }

// replaceFile renames, also onto a read-only file.
func replaceFile(from, to string) error {
	old, err := os.Stat(to)
	if err != nil || old.Mode()&0o200 != 0 {
		return os.Rename(from, to)
	}
	if err := os.Chmod(to, 0o666); err != nil {
		return err
	}
	if err = os.Rename(from, to); err != nil {
		_ = os.Chmod(to, old.Mode())
	}
	return err
}

// syncDir does nothing: Windows cannot sync a directory.
func syncDir(string) error { return nil }

// copyOwner does nothing: a new file takes its access rights from its folder.
func copyOwner(*os.File, fs.FileInfo) (owner, group bool) { return true, true }

func othersCanRead(fs.FileInfo) bool { return false }

// otherNames returns 0: a FileInfo on Windows does not count hard links.
func otherNames(fs.FileInfo) int64 { return 0 }

// awaitSentSignals does nothing: Windows has no signal to send after the others.
func awaitSentSignals() {}

// samePipe returns false: Windows does not tell one pipe from another.
func samePipe(_, _ fs.FileInfo) bool { return false }
