package container

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/unimod-go/unimod/container/internal/page"
	"github.com/unimod-go/unimod/container/internal/source"
	"github.com/unimod-go/unimod/container/internal/span"
	v1 "github.com/unimod-go/unimod/container/internal/v1"
	"github.com/unimod-go/unimod/internal/header"
)

const (
	// fewPages is the most pages of another container that can pass for damage.
	fewPages = 128
	// glance is how far a reader looks past the end of its container.
	glance = 1 << 20
	// maxOthers bounds Report.Others.
	maxOthers = 16
)

// parse reads the fields of any version.
func parse(f *header.Fields) (page.Layout, int64, error) {
	switch f[0] {
	case v1.Version:
		return v1.Parse(f)
	case span.Version:
		return span.Parse(f)
	}
	return nil, 0, fmt.Errorf("%w: it has format version %d", ErrVersion, f[0])
}

func formatID(id uint64) string { return fmt.Sprintf("%016x", id) }

// A finding is a Set's inputs, their index, and the container in them that is meant.
type finding struct {
	set    Set
	id     uint64 // set.ID, if that is given
	src    *source.Source
	index  *page.Index
	chosen *page.Container // nil if there is none
	doubt  bool            // another may be meant
}

// open makes the index, which has scanned nothing yet.
func (f *finding) open(ctx context.Context) error {
	f.src = source.New(page.Marks())
	f.index = page.NewIndex(f.src, parse)
	if f.set.ID != "" {
		id, err := strconv.ParseUint(f.set.ID, 16, 64)
		if err != nil {
			return fmt.Errorf("the id %q is not 16 hexadecimal digits", f.set.ID)
		}
		f.id = id
		f.index.Want(id)
	}
	inputs := f.set.Inputs
	if len(inputs) == 0 {
		return fmt.Errorf("%w: there is no input", ErrNotContainer)
	}
	for _, in := range inputs {
		if err := f.src.Add(ctx, in.Name, in.Reader); err != nil {
			return err
		}
	}
	return nil
}

// find opens the inputs and chooses the container. Unless thorough, it does not scan
// a disk past the container that starts it. A stream is scanned only until it is plain
// what starts it, and judged again at its end.
func (f *finding) find(ctx context.Context, thorough bool) (err error) {
	if err = f.open(ctx); err != nil {
		return err
	}
	// Parity can hide a wrong guess at the order of parts, and a repair must not act on that.
	// In small parts both ends of a guess can be one stray page, and a scan costs nothing.
	if len(f.src.Inputs) == 1 || !thorough && f.src.Size() > glance {
		f.chosen, err = f.index.Guess()
	}
	if err == nil && f.chosen == nil {
		err = f.index.Scan(ctx, func() bool { return f.plain(thorough) })
	}
	if err == nil && f.chosen == nil {
		err = f.choose()
	}
	if f.chosen != nil {
		f.index.Want(f.chosen.ID)
	}
	return err
}

// plain reports whether a scan has seen enough to choose.
func (f *finding) plain(thorough bool) bool {
	x := f.index
	if len(f.src.Inputs) > 1 || len(x.Containers) == 0 {
		return false
	}
	if f.src.Streaming() {
		c := x.Containers[len(x.Containers)-1]
		return f.wanted(c) && (len(x.Containers) == 1 || c == x.Starters[0] || f.set.ID != "") &&
			(c.Headers > fewPages || c == x.Starters[0] && c.Pages > 0 && c.Headers >= c.Pages)
	}
	c := x.Starters[0]
	scanned, _ := x.Scanned()
	return !thorough && c != nil && f.wanted(c) && c.End > 0 && c.End == c.Pages*page.Size && scanned >= c.End+glance
}

func (f *finding) wanted(c *page.Container) bool {
	return f.set.ID == "" || c.ID == f.id
}

// choose sets f.chosen and f.doubt from what has been scanned.
func (f *finding) choose() error {
	x := f.index
	if f.set.ID != "" {
		if f.chosen = largest(x.Containers, f.wanted); f.chosen != nil {
			return nil
		} else if len(x.Containers) > 0 {
			return fmt.Errorf("%w: none has the id %s; there is %s", ErrNotContainer, f.set.ID, f.listOthers())
		}
	}
	if len(x.Containers) == 0 {
		return cmp.Or(x.Limit(), x.Diagnose())
	}
	f.chosen, f.doubt = f.meant()
	return x.Superseded(f.chosen)
}

func largest(containers []*page.Container, among func(*page.Container) bool) (best *page.Container) {
	for _, c := range containers {
		if among(c) && (best == nil || c.Headers > best.Headers) {
			best = c
		}
	}
	return best
}

// rivals returns the containers that are more than a few stray pages, the largest among them.
func (f *finding) rivals() (rivals []*page.Container, main *page.Container) {
	main = largest(f.index.Containers, func(*page.Container) bool { return true })
	for _, c := range f.index.Containers {
		// A small container is no stray if a good part of it is there, nor is one that
		// starts the input with a good part of a small segment.
		if c.Headers > fewPages || 2*c.Headers > main.Headers || (c.Ended || c == f.index.Starters[0] && c.Pages > 0) && 4*c.Headers >= c.Pages {
			rivals = append(rivals, c)
		}
	}
	return rivals, main
}

// meant applies the rule in the documentation of Set.
func (f *finding) meant() (c *page.Container, doubt bool) {
	rivals, main := f.rivals()
	if len(rivals) <= 1 {
		return main, false
	}
	owners, votes := map[int]*page.Container{}, map[*page.Container]int{}
	for _, c := range rivals {
		for input := range c.ByInput {
			if _, shared := owners[input]; !shared {
				owners[input] = c
			} else {
				owners[input] = nil
			}
		}
	}
	for _, c := range rivals {
		for input := range c.ByInput {
			if owners[input] == c || f.index.Starters[input] == c {
				votes[c]++
			}
		}
		if 2*votes[c] > len(owners) {
			return c, false
		}
	}
	return main, true
}

// reconsider judges again, now that more has been scanned. If the container that was
// read has lost content, any rival may have been meant.
func (f *finding) reconsider(lost bool) {
	if f.set.ID != "" || f.chosen == nil || f.index.Guessed() {
		return
	}
	c, doubt := f.meant()
	rivals, _ := f.rivals()
	f.doubt = f.doubt || doubt || c != f.chosen || lost && len(rivals) > 1 && len(f.src.Inputs) == 1
}

// others returns the largest of the containers that were not chosen, in order.
func (f *finding) others() (others []Other) {
	for _, c := range f.index.Containers {
		if c != f.chosen {
			others = append(others, Other{formatID(c.ID), c.First, c.Headers})
		}
	}
	slices.SortStableFunc(others, func(a, b Other) int { return cmp.Compare(b.Pages, a.Pages) })
	others = slices.Clone(others[:min(len(others), maxOthers)])
	slices.SortFunc(others, func(a, b Other) int { return cmp.Compare(a.Offset, b.Offset) })
	return others
}

func (f *finding) listOthers() string {
	var ids []string
	for _, o := range f.others() {
		ids = append(ids, o.ID)
	}
	return strings.Join(ids, ", ")
}

// identify enters in r the size of the inputs, and which container is meant.
func (f *finding) identify(r *Report) {
	for i := range f.src.Inputs {
		r.StoredSize += f.src.Inputs[i].Size()
	}
	if f.chosen != nil {
		r.ID = formatID(f.chosen.ID)
	}
	if f.doubt {
		r.SecondContainer = max(f.meeting(), 1)
	}
}

// meeting returns the address at which the first two rivals meet.
func (f *finding) meeting() int64 {
	containers, _ := f.rivals()
	if len(containers) < 2 {
		containers = f.index.Containers
	}
	return containers[1].First
}
