package cmdio

import (
	"fmt"
	"io"
	"os"
)

// Inputs are files that a command reads together.
type Inputs []*Input

// OpenAll opens the files at paths, or standard input if there are none. However
// many they are, they take few descriptors.
func (f *Files) OpenAll(paths []string) (Inputs, error) {
	if len(paths) == 0 {
		paths = []string{"-"}
	}
	var inputs Inputs
	shared := new(pool)
	for _, path := range paths {
		in, err := f.Open(path)
		if err != nil {
			inputs.Close()
			return nil, err
		}
		if len(paths) > maxOpen && in.path != "" && in.medium != nil && in.start == 0 && in.info.Mode().IsRegular() {
			in.share(shared)
		}
		inputs = append(inputs, in)
	}
	return inputs, nil
}

// share gives up the descriptor of a regular file, for one from the pool when needed.
func (in *Input) share(p *pool) {
	in.Close()
	open := func() (*os.File, error) { return os.Open(in.path) }
	file := &pooledFile{pool: p, reopen: open}
	uncached := &pooledFile{pool: p, reopen: func() (*os.File, error) {
		file, err := open()
		if err != nil {
			return nil, err
		}
		if direct := openUncached(file); direct != nil {
			_ = file.Close() // it was not used
			file = direct
		}
		return file, nil
	}}
	in.file, in.medium = file, &medium{cached: file, open: func() io.ReaderAt { return uncached }}
}

// Name stands for all of them in messages.
func (s Inputs) Name() string {
	switch len(s) {
	case 1:
		return s[0].Name
	case 2:
		return s[0].Name + " with " + s[1].Name
	}
	return fmt.Sprintf("%s with %s", s[0].Name, Count(int64(len(s)-1), "other file"))
}

// Unchanged is [Input.Unchanged] for each.
func (s Inputs) Unchanged() error {
	for _, in := range s {
		if err := in.Unchanged(); err != nil {
			return err
		}
	}
	return nil
}

// Close is [Input.Close] for each.
func (s Inputs) Close() {
	for _, in := range s {
		in.Close()
	}
}
