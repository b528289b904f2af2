package cmdio

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

// Here each other spelling is a copy that its folder does not list, which is how
// a file system that numbers spellings shows it.
func TestOtherSpellingsAreTheSameFile(t *testing.T) {
	dir := t.TempDir()
	file := func(name, text string) source {
		path := filepath.Join(dir, name)
		check(t, os.MkdirAll(filepath.Dir(path), 0o777))
		check(t, os.WriteFile(path, []byte(text), 0o600))
		check(t, os.Chtimes(path, time.Unix(1e9, 0), time.Unix(1e9, 0)))
		info, err := os.Stat(path)
		check(t, err)
		return source{path: path, info: info}
	}
	list := func(dir string) ([]string, error) {
		names, err := listFolder(dir)
		return slices.DeleteFunc(names, func(name string) bool {
			return slices.Contains([]string{"KEY.TXT", "KEYS", "KEY~1.TXT", "OTHER"}, name)
		}), err
	}
	key := file("keys/key.txt", "secret")
	for _, c := range []struct {
		name, text string
		same       bool
	}{
		{"keys/KEY.TXT", "secret", true},
		{"KEYS/key.txt", "secret", true},
		{"keys/KEY~1.TXT", "secret", true},
		{"keys/KEY.TXT", "a size that lags", true},
		{"keys/copy.txt", "secret", false},
		{"keys/OTHER", "another file", false},
	} {
		other := file(c.name, c.text)
		if sameFile(key, other, list) != c.same || sameFile(other, key, list) != c.same {
			t.Errorf("%s holding %q: want %v", c.name, c.text, c.same)
		}
	}
}
