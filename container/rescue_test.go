package container_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
)

func set(inputs ...[]byte) (s container.Set) {
	for i, b := range inputs {
		s.Inputs = append(s.Inputs, container.Input{Name: fmt.Sprint("input", i), Reader: bytes.NewReader(b)})
	}
	return s
}

func shuffled(seed int, b []byte, size int) [][]byte {
	parts := slices.Collect(slices.Chunk(b, size))
	rand.New(seeded(seed)).Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	return parts
}

// mustCombine checks that every reader gets all from the inputs, and returns Verify's report.
func mustCombine(t *testing.T, content, stored []byte, s container.Set) container.Report {
	t.Helper()
	if got, err := readAll(s.NewReader(t.Context())); err != nil || !bytes.Equal(got, content) {
		t.Fatalf("read %d bytes of %d: %v", len(got), len(content), err)
	}
	var repaired bytes.Buffer
	if _, err := s.Repair(t.Context(), &repaired); err != nil || !bytes.Equal(repaired.Bytes(), stored) {
		t.Fatalf("repair gave other bytes, or the error %v", err)
	}
	at, err := s.NewReaderAt(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	got, err := io.ReadAll(io.NewSectionReader(at, 0, at.Size()))
	if err := errors.Join(err, at.Close()); err != nil || !bytes.Equal(got, content) {
		t.Fatalf("a ReaderAt read %d bytes of %d: %v", len(got), len(content), err)
	}
	r, err := s.Verify(t.Context())
	if err != nil || r.Status() == container.Unrecoverable {
		t.Fatalf("verify: %v, %+v", err, r)
	}
	return r
}

func TestPiecesInAnyOrder(t *testing.T) {
	content := random(50, mib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		for _, segment := range []int{0, 200 * kib} {
			stored := wrap(t, content, container.Options{Profile: profile, SegmentSize: segment})
			for _, size := range []int{page, 100_000, 256 * kib} {
				parts := shuffled(size, stored, size)
				mustRecover(t, content, stored, slices.Concat(parts...))
				mustRecover(t, content, stored, bytes.Join(append(parts, parts[:2]...), random(size, 333)))
			}
		}
	})
}

func TestPartsInAnyOrderAreIntact(t *testing.T) {
	content := random(51, 600*kib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		stored := wrap(t, content, container.Options{Profile: profile})
		for _, size := range []int{2 * page, 9000, len(stored)/4 + 1} {
			for _, parts := range [][][]byte{slices.Collect(slices.Chunk(stored, size)), shuffled(size, stored, size)} {
				r := mustCombine(t, content, stored, set(parts...))
				if last := len(stored) % size; r.Status() != container.Intact && (last == 0 || last > page+64) {
					t.Fatalf("parts of %d: %+v", size, r)
				}
				for i, in := range r.Inputs {
					if len(parts[i]) == size && (!in.Part || !bytes.HasPrefix(stored[in.Offset:], parts[i])) {
						t.Fatalf("parts of %d: %+v", size, in)
					}
				}
			}
		}
	})
}

func TestAnyOneOfFourPartsMayBeLost(t *testing.T) {
	for _, size := range []int{100, 30 * kib, 3 * mib} {
		content := random(52, size)
		stored := wrapFile(t, content, container.Options{})
		parts := slices.Collect(slices.Chunk(stored, len(stored)/4))
		for lost := range parts {
			if r := mustCombine(t, content, stored, set(slices.Delete(slices.Clone(parts), lost, lost+1)...)); r.Status() != container.Repairable {
				t.Errorf("%+v", r)
			}
		}
		if _, err := readAll(set(parts[0], parts[3]).NewReader(t.Context())); size > 100 && !errors.As(err, new(*container.DamageError)) {
			t.Errorf("two of four: %v", err)
		}
	}
}

func TestCopiesAreCombined(t *testing.T) {
	content := random(53, 700*kib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		stored := wrap(t, content, container.Options{Profile: profile})
		foreign := wrap(t, content, container.Options{Profile: profile, Rand: seeded(1)})
		n := len(stored) * 45 / 100
		head, tail := overwrite(stored, 0, make([]byte, n)), overwrite(stored, len(stored)-n, make([]byte, n))
		_ = mustFail(t, content, head)
		r := mustCombine(t, content, stored, set(foreign, head, tail))
		if in := r.Inputs; in[0].Other == "" || in[0].Pages != 0 || in[1].DamagedPages < int64(n/page) || in[2].DamagedPages < int64(n/page) || in[2].Part {
			t.Errorf("%+v", in)
		}
		mustDoubt(t, set(stored, foreign))
		for _, copies := range [][][]byte{{stored, head}, {tail, stored}} {
			if r := mustCombine(t, content, stored, set(copies...)); r.Status() != container.Repairable {
				t.Errorf("one good copy hides a bad one: %+v", r)
			}
		}

		// No page is whole in either.
		front, back := bytes.Clone(stored), bytes.Clone(stored)
		for at := 0; at < len(stored); at += page {
			clear(front[at+100 : at+1900])
			clear(back[at+2300 : at+page])
		}
		mustCombine(t, content, stored, set(front, back))

		pipes := container.Set{Inputs: []container.Input{{Reader: piped(head)}, {Reader: piped(tail)}}}
		if got, err := readAll(pipes.NewReader(t.Context())); err != nil || !bytes.Equal(got, content) {
			t.Errorf("two pipes: %v", err)
		}
	})
}

func toLF(b []byte) []byte   { return bytes.ReplaceAll(b, []byte("\r\n"), []byte("\n")) }
func toCRLF(b []byte) []byte { return bytes.ReplaceAll(b, []byte("\n"), []byte("\r\n")) }

func TestTextModeIsUndone(t *testing.T) {
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		for _, size := range []int{0, 2 * mib} {
			content := random(54, size)
			stored := wrap(t, content, container.Options{Profile: profile})
			for i, converted := range [][]byte{toLF(stored), toCRLF(stored), toCRLF(toLF(stored))} {
				if r := mustRecover(t, content, stored, converted); r.Inputs[0].TextMode != []string{"CRLF to LF", "LF to CRLF"}[min(i, 1)] {
					t.Errorf("%+v", r.Inputs)
				}
			}
		}
	})
}

// Each CR that is dropped costs a shard, and some columns of a large file then lose more than two.
func TestTextModeWithTheLeastParity(t *testing.T) {
	opts := container.Options{Profile: container.Compact, Parity: 1}
	for _, size := range []int{0, 1, 5000, 100 * kib} {
		content := random(58, size)
		stored := wrapFile(t, content, opts)
		mustRecover(t, content, stored, toLF(stored))
	}
	content := random(58, 8*mib)
	stored := wrapFile(t, content, opts)
	mustRecover(t, content, stored, toCRLF(stored))
	if r := mustFail(t, content, toLF(stored)).Report; r.Inputs[0].TextMode != "CRLF to LF" || r.LostBytes > mib/100 {
		t.Errorf("lost %d bytes of %+v", r.LostBytes, r.Inputs)
	}
}

func TestTextModeWithALineEndInEveryHeader(t *testing.T) {
	for seed := range 1 << 16 {
		stored := wrap(t, []byte("text"), container.Options{Rand: seeded(seed)})
		if crlf := []byte("\r\n"); bytes.Contains(stored[8:56], crlf) && bytes.Contains(stored[page+8:page+56], crlf) {
			mustRecover(t, []byte("text"), stored, toLF(stored))
			return
		}
	}
	t.Fatal("no such container was found")
}

func TestScanFindsFragmentedContainers(t *testing.T) {
	contents := [][]byte{random(55, 3*mib), random(56, 300*kib), nil, random(57, 200*kib)}
	stored := [][]byte{
		wrapFile(t, contents[0], container.Options{}), wrapV1(t, contents[1], container.Options{}),
		wrap(t, nil, container.Options{}), wrap(t, contents[3], container.Options{Profile: container.Compact}),
	}
	stored[3] = stored[3][:len(stored[3])/2]
	pieces := slices.Concat(shuffled(1, stored[0], 60*kib), shuffled(2, stored[1], 12*kib), stored[2:])
	rand.New(seeded(3)).Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
	image := bytes.Join(append([][]byte{nil}, pieces...), random(4, 1234))

	for _, src := range []io.Reader{bytes.NewReader(image), piped(image)} {
		var seen int
		err := container.Scan(t.Context(), src, func(f container.Found) error {
			i := slices.IndexFunc(contents, func(c []byte) bool { return int64(len(c)) == f.Report.Size })
			seen |= 1 << i
			if i == 3 != (f.Report.Status() == container.Unrecoverable) || i >= 2 && !bytes.HasPrefix(image[f.Offset:], stored[i]) {
				t.Errorf("container %d: %+v", i, f)
			}
			if i < 3 {
				if r := mustCombine(t, contents[i], stored[i], container.Set{Inputs: set(image).Inputs, ID: f.Report.ID}); r.Status() != container.Intact {
					t.Errorf("container %d: %+v", i, r)
				}
			}
			return nil
		})
		if err != nil || seen != 15 {
			t.Errorf("found %04b: %v", seen, err)
		}
	}
}

// A patient is a file under repair. It fails the test if a right byte is changed, and
// takes only so many writes.
type patient struct {
	*bytes.Reader
	t       *testing.T
	file    file
	right   []byte
	left    int
	written int
}

func newPatient(t *testing.T, damaged, right []byte, writes int) *patient {
	p := &patient{t: t, file: file{append(make([]byte, 0, 2*len(right)), damaged...)}, right: right, left: writes}
	p.Reader = bytes.NewReader(p.file.bytes)
	return p
}

var errKilled = errors.New("killed")

func (p *patient) WriteAt(b []byte, at int64) (int, error) {
	if !bytes.HasPrefix(p.right[at:], b) {
		p.t.Errorf("wrong bytes were written at %d", at)
	}
	if p.left--; p.left < 0 {
		n, _ := p.file.WriteAt(b[:len(b)/3], at)
		return n, errKilled
	}
	p.written += len(b)
	return p.file.WriteAt(b, at)
}

func TestRepairInPlace(t *testing.T) {
	content := random(58, 3*mib)
	eachFormat(t, func(t *testing.T, wrap wrapper, profile container.Profile) {
		stored := wrap(t, content, container.Options{Profile: profile})
		repair := func(patients ...*patient) (container.Report, error) { return repairInPlace(t, patients...) }
		damaged := apply(t, channel.Damage{SectorRate: 0.02, CutTail: 50_000}, stored)
		p := newPatient(t, damaged, stored, 1<<30)
		if r, err := repair(p); err != nil || !bytes.Equal(p.file.bytes, stored) || int64(p.written) != r.DamagedPages*page {
			t.Errorf("wrote %d bytes for %d pages: %v", p.written, r.DamagedPages, err)
		}
		for writes := range 3 {
			p = newPatient(t, damaged, stored, 4*writes)
			if _, err := repair(p); !errors.Is(err, errKilled) {
				t.Fatal(err)
			}
			mustRead(t, content, stored, p.file.bytes)
		}

		half := len(stored) / 2
		for name, c := range map[string]struct {
			input []byte
			want  error
		}{
			"intact":        {stored, nil},
			"head cut":      {stored[page:], container.ErrOutOfPlace},
			"shifted":       {slices.Insert(bytes.Clone(stored), half, 0), container.ErrOutOfPlace},
			"text mode":     {toCRLF(stored), container.ErrOutOfPlace},
			"beyond repair": {overwrite(damaged, half/2, make([]byte, half)), new(container.DamageError)},
		} {
			if _, err := repair(newPatient(t, c.input, stored, 0)); !errors.Is(err, c.want) && (name != "beyond repair" || !errors.As(err, new(*container.DamageError))) {
				t.Errorf("%s: %v", name, err)
			}
		}

		from, to := half/page*page, half/page*page+5*page
		stranger := newPatient(t, random(59, to-from), nil, 0)
		if _, err := repair(newPatient(t, stored[:from], nil, 0), stranger, newPatient(t, stored[to:], nil, 0)); err != nil {
			t.Errorf("another file in the place of a part: %v", err)
		}

		for _, c := range [][4][]byte{
			{overwrite(stored, 0, make([]byte, half-page)), stored, stored[:half+page], stored},
			{overwrite(stored[half+7:], 99, make([]byte, 9000)), stored[half+7:], overwrite(stored[:half+7], 0, []byte("x")), stored[:half+7]},
		} {
			a, b := newPatient(t, c[0], c[1], 1<<30), newPatient(t, c[2], c[3], 1<<30)
			if _, err := repair(a, b); err != nil || !bytes.Equal(a.file.bytes, c[1]) || !bytes.Equal(b.file.bytes, c[3]) {
				t.Errorf("two copies or parts: %v", err)
			}
		}
	})
}

func TestAReaderAtFindsAnEndThatIsNotTheLastPage(t *testing.T) {
	content := random(59, 250*kib)
	stored := wrap(t, content, container.Options{SegmentSize: 64 * kib})
	r := mustCombine(t, content, stored, set(stored))
	// A page of an earlier segment, at a distance from the start that it could have.
	for n := len(stored)/page/r.Segments + 3; n < len(stored)/page/2; n += 7 {
		mustCombine(t, content, stored, set(overwrite(stored, len(stored)-page, stored[n*page:][:page])))
	}
}

func TestPartsOutOfOrderAreNotRepairedIntoEachOther(t *testing.T) {
	stored := wrap(t, random(60, 700), container.Options{})
	parts := slices.Collect(slices.Chunk(stored, 3172))
	parts[1], parts[2] = parts[2], parts[1]
	var s container.Set
	for _, part := range parts {
		s.Inputs = append(s.Inputs, container.Input{Reader: newPatient(t, part, part, 0)})
	}
	if r, err := s.RepairInPlace(t.Context()); err != nil || r.Inputs[2].Offset != 3172 {
		t.Errorf("%v: %+v", err, r.Inputs)
	}
}

func TestRepairInPlaceReplacesStrayCopiesOfEarlierPages(t *testing.T) {
	stored := wrap(t, random(61, 192*kib), container.Options{SegmentSize: 64 * kib})
	third := len(stored) / page / 3
	for at := 2*third - 3; at <= 2*third+3; at++ {
		p := newPatient(t, overwrite(stored, at*page, stored[2*page:8*page]), stored, 1<<30)
		_, err := container.Set{Inputs: []container.Input{{Reader: p}}}.RepairInPlace(t.Context())
		if !errors.Is(err, container.ErrOutOfPlace) && (err != nil || !bytes.Equal(p.file.bytes, stored)) {
			t.Errorf("from page %d on: still damaged, or %v", at, err)
		}
	}
}

func repairInPlace(t *testing.T, patients ...*patient) (container.Report, error) {
	var s container.Set
	for _, p := range patients {
		s.Inputs = append(s.Inputs, container.Input{Reader: p})
	}
	return s.RepairInPlace(t.Context())
}

func TestRepairInPlaceSparesOtherContainers(t *testing.T) {
	stored, large := wrap(t, random(62, 300*kib), container.Options{}), wrap(t, random(63, 900*kib), container.Options{})
	intact := func() *patient { return newPatient(t, stored, stored, 0) }
	for name, other := range map[string][]byte{
		"a stray page in its place": overwrite(large, 5*page, stored[5*page:6*page]),
		"a stray page elsewhere":    overwrite(large, 5*page, stored[9*page:10*page]),
		"a small one after a cut":   slices.Concat(stored[:len(stored)*4/5], wrap(t, []byte("little"), container.Options{})),
	} {
		p := newPatient(t, other, stored, 1<<30)
		if _, err := repairInPlace(t, intact(), intact(), p); !errors.Is(err, container.ErrOutOfPlace) || p.written > 0 {
			t.Errorf("%s: wrote %d bytes: %v", name, p.written, err)
		}
	}
}

func TestRepairInPlaceLeavesPartsTheirSizes(t *testing.T) {
	stored := wrap(t, random(62, 300*kib), container.Options{})
	half := len(stored) / page / 2 * page
	head, tail := stored[:half], stored[half:]
	foreign := wrap(t, random(63, 900*kib), container.Options{})[page : 3*page]
	for name, c := range map[string]struct {
		others [][]byte
		want   error
	}{
		"beside an empty file": {[][]byte{tail, {}}, nil},
		"beside a shifted one": {[][]byte{slices.Insert(bytes.Clone(tail), 9000, 0)}, container.ErrOutOfPlace},
		"beside a whole copy":  {[][]byte{stored, tail}, nil},
	} {
		p := newPatient(t, overwrite(head, half-len(foreign), foreign), stored, 1<<30)
		patients := []*patient{p}
		for _, other := range c.others {
			patients = append(patients, newPatient(t, other, other, 0))
		}
		if _, err := repairInPlace(t, patients...); !errors.Is(err, c.want) || !bytes.Equal(p.file.bytes, head) {
			t.Errorf("%s: %d bytes of %d, or still damaged: %v", name, len(p.file.bytes), half, err)
		}
	}
}

func TestAFileIsNoPartForEndingWhereAHeaderBegins(t *testing.T) {
	stored := wrap(t, random(63, 100*kib), container.Options{})
	from, to := 20*page+100, 22*page+20
	var s container.Set
	for _, b := range [][]byte{stored[:from], random(64, to-from), stored[to:]} {
		s.Inputs = append(s.Inputs, container.Input{Reader: newPatient(t, b, nil, 0)})
	}
	if r, err := s.RepairInPlace(t.Context()); err != nil || r.Inputs[1].Pages != 0 {
		t.Errorf("%v: %+v", err, r.Inputs)
	}
}
