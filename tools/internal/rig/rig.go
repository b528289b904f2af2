// Package rig is what the soak and comparison commands share: a scratch folder
// with the commands under test built into it.
package rig

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"filippo.io/age"
)

// A Rig is a scratch folder that holds unimod and a key for it.
type Rig struct {
	Dir       string
	Key       string // the path of an identity file
	Recipient *age.X25519Recipient
}

// New makes a Rig inside parent, or the system's temporary folder if that is
// empty, and builds unimod and the given other packages there. It must run
// inside the module.
func New(ctx context.Context, parent string, packages ...string) (*Rig, error) {
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(parent, "unimod-")
	if err == nil {
		dir, err = filepath.Abs(dir)
	}
	if err != nil {
		return nil, err
	}
	r := &Rig{Dir: dir, Key: filepath.Join(dir, "key"), Recipient: identity.Recipient()}
	args := append([]string{"build", "-o", dir, "github.com/unimod-go/unimod/cmd/unimod"}, packages...)
	if out, err := exec.CommandContext(ctx, "go", args...).CombinedOutput(); err != nil {
		return nil, errors.Join(fmt.Errorf("go build: %w\n%s", err, out), r.Close())
	}
	if err := os.WriteFile(r.Key, []byte(identity.String()+"\n"), 0o600); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// Path returns the path of a file in the folder.
func (r *Rig) Path(name string) string { return filepath.Join(r.Dir, name) }

// Close removes the folder.
func (r *Rig) Close() error { return os.RemoveAll(r.Dir) }

// ExitCode returns the exit code behind the error of a command's Run. Any other
// failure is returned as it is.
func ExitCode(err error) (int, error) {
	if exit := new(exec.ExitError); errors.As(err, &exit) {
		return exit.ExitCode(), nil
	}
	return 0, err
}
