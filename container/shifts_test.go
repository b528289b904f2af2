package container_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/unimod-go/unimod/container"
)

// An edit changes a file, at places that count from its start as it then is.
type edit func([]byte) []byte

func insert(at, n int) edit {
	return func(b []byte) []byte { return slices.Insert(b, at, random(at, n)...) }
}

func drop(at, n int) edit { return func(b []byte) []byte { return slices.Delete(b, at, at+n) } }

func wipe(at, n int) edit {
	return func(b []byte) []byte { return overwrite(b, at, make([]byte, n)) }
}

func flip(at int) edit {
	return func(b []byte) []byte { return overwrite(b, at, []byte{b[at] ^ 1}) }
}

func copySector(from, to int) edit {
	return func(b []byte) []byte { return overwrite(b, to*page, b[from*page:][:page]) }
}

// The first release recovers each of these. The files are small, and need nearly every page.
func TestVersion1SurvivesMixedShifts(t *testing.T) {
	for name, c := range map[string]struct {
		profile container.Profile
		size    int
		edits   []edit
	}{
		"a shifted header before one in its place": {container.Standard, 1581, []edit{
			wipe(4*page, 512), insert(3*page+808, 235), insert(page+156, 1), drop(4*page+1533, 262), drop(2*page+2357, 1),
		}},
		"a shifted header before a stray one": {container.Compact, 7577, []edit{
			insert(2*page+3799, 4), insert(2505, 47), copySector(0, 2),
		}},
		"a shifted header whose first byte is wrong": {container.Compact, 300, []edit{
			flip(0), wipe(page, 2*page), insert(0, 5),
		}},
		"a page that two later headers place": {container.Compact, 5598, []edit{
			insert(page+2870, 83), insert(1424, 13), insert(page+3966, 2), insert(page+91, 8620), insert(page+1351, 10),
		}},
		"a page that a stray header places": {container.Standard, 1483, []edit{
			drop(345, 6), insert(5*page+3377, 3), copySector(1, 3),
		}},
		"four pages with a second reading": {container.Standard, 4453, []edit{
			insert(3496, 28), wipe(page, 512), wipe(5*page, 64), copySector(0, 4), insert(4*page+1163, 844),
		}},
		"a flipped bit in the better copy of a page": {container.Compact, 11600, []edit{
			flip(page + 1000), copySector(1, 3), wipe(3*page+64, 3*page-64), drop(0, 65),
		}},
	} {
		t.Run(name, func(t *testing.T) {
			content := random(35, c.size)
			stored := wrapV1(t, content, container.Options{Profile: c.profile})
			damaged := bytes.Clone(stored)
			for _, e := range c.edits {
				damaged = e(damaged)
			}
			mustRecover(t, content, stored, damaged)
		})
	}
}
