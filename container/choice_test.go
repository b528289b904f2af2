package container_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/header"
)

func mustDoubt(t *testing.T, s container.Set) container.Report {
	t.Helper()
	var damage *container.DamageError
	if _, err := s.Repair(t.Context(), io.Discard); !errors.As(err, &damage) {
		t.Fatalf("repair: %v", err)
	}
	if r, err := s.Verify(t.Context()); err != nil || r.Status() != container.Unrecoverable || r.SecondContainer == 0 {
		t.Fatalf("verify: %v, %+v", err, r)
	}
	got, err := readAll(s.NewReader(t.Context()))
	if !errors.As(err, &damage) || len(got) > 0 || damage.Report.SecondContainer == 0 || !strings.Contains(err.Error(), damage.Report.Others[0].ID) {
		t.Fatalf("read %d bytes, and %v", len(got), err)
	}
	return damage.Report
}

func TestTheContainerThatStartsTheInputIsMeant(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		opts := container.Options{Profile: profile}
		contents := [][]byte{random(16, 900*kib), []byte("little"), random(3, 130*kib)}
		big, little, middling := wrap(t, contents[0], opts), wrap(t, contents[1], opts), wrap(t, contents[2], opts)
		unfinished := big[:len(big)*9/10]
		for name, c := range map[string]struct {
			parts [][]byte
			meant int
		}{
			"big then little":           {[][]byte{big, little}, 0},
			"little then big":           {[][]byte{little, big}, 1},
			"little between two copies": {[][]byte{big, little, big}, 0},
			"little written over big":   {[][]byte{little, big[len(little):]}, 1},
			"the same, less a sector":   {[][]byte{make([]byte, page), little[page:], big[len(little):]}, 1},
			"middling written over big": {[][]byte{middling, big[len(middling):]}, 2},
			"unfinished, then another":  {[][]byte{unfinished, middling, make([]byte, 512)}, 0},
		} {
			t.Run(name, func(t *testing.T) {
				stored := [][]byte{big, little, middling}[c.meant]
				if r := mustRecover(t, contents[c.meant], stored, slices.Concat(c.parts...)); len(r.Others) != 1 || r.SecondContainer != 0 {
					t.Errorf("%+v", r)
				}
			})
		}

		// The old one could be recovered, but was not the last to be written.
		ruined := slices.Concat(middling[:len(middling)*2/5], make([]byte, len(middling)*3/5), big[len(middling):])
		mustDoubt(t, set(ruined))
		if got, _ := readAll(container.NewSalvageReader(t.Context(), bytes.NewReader(ruined))); len(got) > len(contents[2]) {
			t.Errorf("salvage gave %d bytes", len(got))
		}

		image := slices.Concat(random(1, 5000), big, random(2, 777), middling)
		r := mustDoubt(t, set(image))
		for i, id := range []string{r.ID, "", r.Others[0].ID} {
			if s := (container.Set{Inputs: set(image).Inputs, ID: id}); id != "" {
				if got, err := readAll(s.NewReader(t.Context())); err != nil || !bytes.Equal(got, contents[i]) {
					t.Errorf("id %s: %v", id, err)
				}
			}
		}
		if _, err := readAll(container.NewReader(t.Context(), piped(image))); !errors.As(err, new(*container.DamageError)) {
			t.Errorf("from a pipe: %v", err)
		}
		if _, err := (container.Set{Inputs: set(image).Inputs, ID: "abc"}).Verify(t.Context()); !errors.Is(err, container.ErrNotContainer) || !strings.Contains(err.Error(), r.ID) {
			t.Errorf("an id that is not there: %v", err)
		}
	})
}

func TestAnUnfinishedWriteOfSmallSegmentsDoesNotYieldToTheOlder(t *testing.T) {
	older, newer := wrap(t, random(36, 200*kib), small), wrap(t, random(37, 130*kib), small)
	mustDoubt(t, set(overwrite(older, 0, newer[:21*page])))
}

func TestTheRestOfADiskIsNoDamage(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		content := random(32, 100*kib)
		stored := wrap(t, content, container.Options{Profile: profile})
		if r := mustRecover(t, content, stored, slices.Concat(stored, make([]byte, 3*mib))); r.Status() != container.Intact || r.TrailingBytes != 3*mib {
			t.Errorf("a fresh disk: %+v", r)
		}
		for _, added := range [][]byte{[]byte("\n"), stored} {
			if r := mustRecover(t, content, stored, slices.Concat(stored, added)); r.Status() != container.Repairable {
				t.Errorf("%d bytes added: %+v", len(added), r)
			}
		}
	})
}

// A small file can be recovered from a page or two, and so can an intruder. This
// tries every way for each page to be the one's, the other's or blank.
func TestSmallFilesThatAreMixedUp(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		var contents, files [2][]byte
		for i := range files {
			contents[i] = random(40+i, 4000)
			files[i] = wrap(t, contents[i], container.Options{Profile: profile, Rand: seeded(40 + i)})
		}
		n, ways := len(files[0])/page, 1
		for range n {
			ways *= 3
		}
		for way := 0; way < ways; way += stride(1) {
			mixed, first := make([]byte, n*page), -1
			var votes [3]int
			for p, rest := 0, way; p < n; p, rest = p+1, rest/3 {
				if votes[rest%3]++; rest%3 < 2 {
					if copy(mixed[p*page:], files[rest%3][p*page:][:page]); first < 0 {
						first = rest % 3
					}
				}
			}
			got, err := readAll(container.NewReader(t.Context(), bytes.NewReader(mixed)))
			if err == nil && !bytes.Equal(got, contents[first]) && (4*votes[first] >= n || !bytes.Equal(got, contents[1-first])) {
				t.Errorf("way %d: the one that does not start the input was read, on the votes %v", way, votes)
			}
			if err != nil && first >= 0 && votes[first] >= n-1 {
				t.Errorf("way %d: one bad sector gives %v", way, err)
			}
		}
	})
}

func TestALaterVersionIsNamed(t *testing.T) {
	stored := wrap(t, random(33, 100*kib), container.Options{})
	for _, fields := range []header.Fields{{3}, {1, 4}} {
		later := make([]byte, page)
		fields.Put(later)
		for _, input := range [][]byte{later, overwrite(stored, 0, later)} {
			if _, err := container.Verify(t.Context(), bytes.NewReader(input)); !errors.Is(err, container.ErrVersion) {
				t.Errorf("%x in %d bytes: %v", fields[:2], len(input), err)
			}
		}
	}
}

func TestAStrayFirstPageDoesNotChooseAmongSmallParts(t *testing.T) {
	content := random(62, 4496)
	stored := wrap(t, content, container.Options{Profile: container.Compact, Rand: seeded(1)})
	sibling := wrap(t, content, container.Options{Profile: container.Compact, Rand: seeded(2)})
	mustCombine(t, content, stored, set(sibling[:3161], stored[9483:], stored[3161:6322], stored[6322:9483]))
}
