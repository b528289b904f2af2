package cmdio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// leastDigits is the width of a part's number, unless there are more than 999.
const leastDigits = 3

// PartName returns the name of part n of so many, counting from 1. All have one
// width, so that they sort in order.
func PartName(stem string, n, of int64) string {
	return fmt.Sprintf("%s.%0*d", stem, max(leastDigits, len(strconv.FormatInt(of, 10))), n)
}

// ParsePart returns the stem and the number in a name such as [PartName] gives.
func ParsePart(name string) (stem string, n int64, ok bool) {
	ext := filepath.Ext(name)
	number, err := strconv.ParseUint(strings.TrimPrefix(ext, "."), 10, 31)
	return strings.TrimSuffix(name, ext), int64(number), err == nil && len(ext) > leastDigits
}

// A partSet is an output that is cut into files of one size. They wait in a hidden
// folder, claimed as a draft is, and get their names together when all are complete.
type partSet struct {
	stem    string
	size    int64
	perm    fs.FileMode
	folder  *draft
	hidden  string // its name
	pool    pool
	parts   []*pooledFile
	replace func() ([]string, error) // lists the parts that are there, if they may be replaced
}

// maxParts bounds the memory that the list of parts takes.
const maxParts = 999_999

// CreateParts is [Files.Create] for an output in parts of the given size, named
// by [PartName].
func (f *Files) CreateParts(size int64) (*Output, error) {
	if f.Out == "" || f.Out == "-" || os.IsPathSeparator(f.Out[len(f.Out)-1]) {
		return nil, WithHint(Usagef("parts need a name"), "give it with -o: they are then NAME.001, NAME.002, and so on")
	}
	out := &Output{Name: Quote(f.Out + ".*")}
	s := &partSet{stem: f.Out, size: size, perm: 0o666, replace: f.oldParts}
	old, err := s.replace()
	if err != nil {
		return nil, err
	}
	for _, path := range old { // --force never opens private files to others
		if info, err := os.Stat(path); err == nil {
			s.perm &= info.Mode().Perm() | 0o600
		}
	}
	if s.folder, err = newDraftFolder(f.Out); err != nil {
		return nil, fileError("write", out.Name, err)
	}
	out.parts, s.hidden = s, s.folder.handle()
	return out, nil
}

// oldParts lists, in order, the files that are named like parts of the output. It
// fails if there is one that must not be replaced.
func (f *Files) oldParts() ([]string, error) {
	dir, base := filepath.Split(f.Out)
	names, err := listFolder(dir + ".")
	if err != nil {
		return nil, fileError("list the folder of", Quote(f.Out), err)
	}
	slices.Sort(names)
	var old []string
	for _, name := range names {
		stem, _, ok := ParsePart(name)
		if !ok || !strings.EqualFold(stem, base) {
			continue
		}
		path := f.Out + name[len(stem):]
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist): // here, case matters
			continue
		case err != nil:
			return nil, fileError("write", Quote(path), err)
		case !info.Mode().IsRegular():
			return nil, WithHint(fmt.Errorf("%s exists, and is not a regular file", Quote(path)), "choose another name")
		}
		if err := f.notAnInput(path, info); err != nil {
			return nil, err
		}
		if !f.Force {
			return nil, WithHint(fmt.Errorf("%s exists", Quote(path)), "add --force to replace all the parts of that name")
		}
		old = append(old, path)
	}
	slices.Sort(old)
	return slices.Compact(old), nil
}

// staged returns the name of a file in the hidden folder.
func (s *partSet) staged(kind string, i int) string {
	return s.hidden + string(filepath.Separator) + kind + strconv.Itoa(i)
}

// add begins a part.
func (s *partSet) add() error {
	if len(s.parts) == maxParts {
		return fmt.Errorf("there would be more than %s", Count(maxParts, "part"))
	}
	name, created := s.staged("new", len(s.parts)), false
	s.parts = append(s.parts, &pooledFile{pool: &s.pool, reopen: func() (file *os.File, err error) {
		err = uninterrupted(func() (err error) {
			if created {
				file, err = os.OpenFile(name, os.O_RDWR, 0)
			} else {
				file, err = createReadable(name, s.perm)
			}
			return err
		})
		created = created || err == nil
		return file, err
	}})
	return nil
}

func (s *partSet) WriteAt(p []byte, offset int64) (int, error) {
	for int64(len(s.parts))*s.size < offset+int64(len(p)) {
		if err := s.add(); err != nil {
			return 0, err
		}
	}
	return s.each(p, offset, (*pooledFile).WriteAt)
}

func (s *partSet) ReadAt(p []byte, offset int64) (int, error) {
	return s.each(p, offset, (*pooledFile).ReadAt)
}

// each reads or writes the share of p that lies in each part.
func (s *partSet) each(p []byte, offset int64, do func(*pooledFile, []byte, int64) (int, error)) (n int, err error) {
	for n < len(p) && err == nil {
		i, within := (offset+int64(n))/s.size, (offset+int64(n))%s.size
		if i >= int64(len(s.parts)) {
			return n, io.EOF
		}
		var m int
		m, err = do(s.parts[i], p[n:][:min(int64(len(p)-n), s.size-within)], within)
		n += m
	}
	return n, err
}

func (s *partSet) names() []string {
	names := make([]string, len(s.parts))
	for i := range names {
		names[i] = PartName(s.stem, int64(i+1), int64(len(names)))
	}
	return names
}

// commit completes the parts, and puts them in the place of any old ones.
func (s *partSet) commit(name string) error {
	for _, part := range s.parts {
		if err := part.Close(); err != nil {
			return fileError("write", name, err)
		}
	}
	old, err := s.replace()
	if err != nil {
		return err
	}
	names := s.names()
	old, strangers := sortOut(old, names)
	// Old and new are never there together, and the first part comes last.
	var moves [][2]string
	for i, path := range old {
		moves = append(moves, [2]string{path, s.staged("old", i)})
	}
	for i, path := range slices.Backward(names) {
		moves = append(moves, [2]string{s.staged("new", i), path})
	}
	if err = uninterrupted(func() error { return moveAll(moves) }); err == nil {
		err = syncDir(filepath.Dir(s.stem))
	}
	if err != nil {
		return fileError("write", name, err)
	}
	if len(old) > len(names) {
		Notef("the %s of that name are removed, up to %s", Count(int64(len(old)), "old part"), Quote(old[len(old)-1]))
	}
	if len(strangers) > 0 {
		Warnf("%s is named like a part, but is not one of these, and is left as it is (%s in all)", Quote(strangers[0]), Count(int64(len(strangers)), "such file"))
	}
	return nil
}

// sortOut tells the old parts, whose numbers go on from the new ones' without a gap,
// from files such as NAME.2024, which may be anything.
func sortOut(existing, names []string) (old, strangers []string) {
	there := map[int64]bool{}
	for _, path := range existing {
		_, n, _ := ParsePart(path)
		there[n] = true
	}
	last := int64(len(names))
	for there[last+1] {
		last++
	}
	for _, path := range existing {
		if _, n, _ := ParsePart(path); n >= 1 && n <= last {
			old = append(old, path)
		} else {
			strangers = append(strangers, path)
		}
	}
	return old, strangers
}

// moveAll renames each file, or as far as it can, none.
func moveAll(moves [][2]string) error {
	for i, move := range moves {
		if err := os.Rename(move[0], move[1]); err != nil {
			for _, done := range slices.Backward(moves[:i]) {
				err = errors.Join(err, os.Rename(done[1], done[0]))
			}
			return err
		}
	}
	return nil
}

// close discards whatever is in the hidden folder.
func (s *partSet) close() {
	for _, part := range s.parts {
		part.dirty = false // it is complete, or unwanted
		_ = part.Close()
	}
	s.folder.close()
}

// Parts returns the names of a finished output's parts, or nil if it is not in parts.
func (o *Output) Parts() []string {
	if o.parts == nil {
		return nil
	}
	return o.parts.names()
}
