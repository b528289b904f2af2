package cmdio

import (
	"fmt"
	"os"
)

// Replace returns an output that takes the place of a regular file, the input,
// in one step. Through a symbolic link it replaces the link's target. The new
// file has the old one's mode, owner, modification time and extended
// attributes, and the user is warned of any that cannot be kept. If the old
// file has changed since it was opened, Finish fails and leaves it alone.
func (in *Input) Replace() (*Output, error) {
	if in.path == "" || !in.info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", in.Name)
	}
	out := &Output{Name: in.Name}
	path, err := resolve(in.path)
	if err == nil {
		out.draft, err = newDraft(path, 0o600, true)
	}
	if err != nil {
		return nil, fileError("write a new copy beside", in.Name, err)
	}
	out.file = out.draft.file

	unchanged := func() (os.FileInfo, error) {
		now, err := os.Stat(path)
		if err != nil || !sameContent(in.info, now) {
			return nil, in.errMoved()
		}
		return now, nil
	}
	out.prepare = func() error {
		old, err := unchanged()
		if err != nil {
			return err
		}
		// Attributes first: they cannot be set on a file that is read-only.
		if err := copyAttributes(out.file, path); err != nil {
			Warnf("%v", fileError("keep the extended attributes of", in.Name, err))
		}
		if err := copyAccessList(out.file, path); err != nil {
			return fileError("keep the access list of", in.Name, err)
		}
		out.copyAccess(old, old.Mode())
		if err := setModTime(out.draft.handle(), old.ModTime()); err != nil {
			Warnf("%v", fileError("keep the time of", in.Name, err))
		}
		if n := otherNames(old); n > 0 {
			Warnf("%s has %s, which will keep the old bytes", in.Name, Count(n, "other hard link"))
		}
		return nil
	}
	out.check = func() error {
		in.Close() // Windows does not replace a file that is open
		_, err := unchanged()
		return err
	}
	return out, nil
}

func (in *Input) errMoved() error {
	return fmt.Errorf("%s was changed or moved meanwhile, so it is left alone", in.Name)
}
