package files

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"strings"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

const suffix = ".um"

// A foundFile is a file to check, or a folder that could not give any.
type foundFile struct {
	path     string
	inFolder bool // it was not named itself
	err      error
}

// A folderSearch puts the containers in a folder in the place of its name.
type folderSearch struct {
	folders int   // arguments that were folders
	skipped int64 // files in them that are not checked
}

func (s *folderSearch) expand(args []string) iter.Seq[foundFile] {
	return func(yield func(foundFile) bool) {
		for _, arg := range args {
			files := []foundFile{{path: arg}}
			if info, err := os.Stat(arg); arg != "-" && err == nil && info.IsDir() {
				s.folders++
				// Success would be a false comfort, as for a disk that is not mounted.
				if files = s.walk(nil, arg); len(files) == 0 {
					files = []foundFile{{path: arg, err: fmt.Errorf("there is no file named *%s in %s", suffix, cmdio.Quote(arg))}}
				}
			}
			for _, file := range files {
				if !yield(file) {
					return
				}
			}
		}
	}
}

// walk appends what is in dir, in the order of the names. It follows symbolic
// links to files, but not those to folders, which may form a loop.
func (s *folderSearch) walk(found []foundFile, dir string) []foundFile {
	entries, err := os.ReadDir(dir)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	if err != nil {
		found = append(found, foundFile{path: dir, err: fmt.Errorf("cannot list %s: %w", cmdio.Quote(dir), err)})
	}
	if !os.IsPathSeparator(dir[len(dir)-1]) {
		dir += string(os.PathSeparator) // Join would clean "link/.."
	}
	for _, entry := range entries {
		switch path := dir + entry.Name(); {
		case entry.IsDir():
			found = s.walk(found, path)
		case isWanted(path):
			found = append(found, foundFile{path: path, inFolder: true})
		default:
			s.skipped++
		}
	}
	return found
}

// isWanted leaves out FIFOs and devices, which could be waited on for ever. It
// keeps a broken link, so that its error is reported.
func isWanted(path string) bool {
	if !strings.HasSuffix(strings.ToLower(path), suffix) { // FAT may show a name in capitals
		return false
	}
	info, err := os.Stat(path)
	return err != nil || info.Mode().IsRegular()
}
