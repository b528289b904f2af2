//go:build linux || darwin

package cmdio

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// accessList is the attribute in which Linux keeps a file's POSIX ACL.
const accessList = "system.posix_acl_access"

// copyAttributes gives file the extended attributes of path, but for its access list.
func copyAttributes(file *os.File, path string) error {
	names, err := attributeNames(path)
	for _, name := range names {
		// The last two are the kernel's own hashes of the old bytes.
		if name != accessList && name != "security.ima" && name != "security.evm" {
			err = errors.Join(err, copyAttribute(file, path, name))
		}
	}
	return err
}

// copyAccessList gives file the access list of path, or none if path has none.
// With a list, the mode's group bits mean something else, so to copy the mode
// alone could open the file to its group.
func copyAccessList(file *os.File, path string) error {
	if names, _ := attributeNames(path); slices.Contains(names, accessList) {
		return copyAttribute(file, path, accessList)
	}
	_ = unix.Fremovexattr(int(file.Fd()), accessList) // fails unless one was inherited
	return nil
}

func attributeNames(path string) ([]string, error) {
	list, err := sized(func(buf []byte) (int, error) { return unix.Listxattr(path, buf) })
	if errors.Is(err, errors.ErrUnsupported) {
		return nil, nil
	}
	return strings.FieldsFunc(string(list), func(r rune) bool { return r == 0 }), err
}

func copyAttribute(file *os.File, path, name string) error {
	value, err := sized(func(buf []byte) (int, error) { return unix.Getxattr(path, name, buf) })
	if err == nil {
		err = unix.Fsetxattr(int(file.Fd()), name, value, 0)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", Quote(name), err)
	}
	return nil
}

// sized calls get to learn the size of a value, and again to fetch it.
func sized(get func([]byte) (int, error)) ([]byte, error) {
	n, err := get(nil)
	if err != nil || n == 0 {
		return nil, err
	}
	buf := make([]byte, n)
	if n, err = get(buf); err != nil {
		return nil, err
	}
	return buf[:n], nil
}
