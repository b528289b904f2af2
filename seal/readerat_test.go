package seal_test

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"filippo.io/age"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/seal"
)

func setOf(inputs ...io.Reader) (set seal.Set) {
	for _, r := range inputs {
		set.Inputs = append(set.Inputs, container.Input{Reader: r})
	}
	return set
}

func openAt(t *testing.T, src io.Reader, key age.Identity) *seal.ReaderAt {
	t.Helper()
	r, err := setOf(src).NewReaderAt(t.Context(), key)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { must(0, r.Close()) })
	return r
}

func encryptFile(t *testing.T, plain []byte, to age.Recipient) []byte {
	file := must(os.Create(filepath.Join(t.TempDir(), "file.um")))
	fill(must(seal.NewFileWriter(context.Background(), file, container.Options{}, to)), plain)
	must(0, file.Close())
	return must(os.ReadFile(file.Name()))
}

func TestReaderAtGivesAnyRangeOfEveryForm(t *testing.T) {
	key := newKey()
	for _, size := range []int{0, 1, chunk - 1, chunk, chunk + 1, 3 * chunk, 40*chunk + 7} {
		plain := noise(size)
		binary, box := ageEncrypt(plain, key.Recipient()), encryptFile(t, plain, key.Recipient())
		for name, src := range map[string]io.Reader{
			"container": bytes.NewReader(box), "piped container": bytes.NewBuffer(box),
			"age": bytes.NewReader(binary), "piped age": bytes.NewBuffer(binary),
			"armor": bytes.NewReader(armored(binary)), "wrapped armor": bytes.NewReader(wrap(armored(binary))),
		} {
			r := openAt(t, src, key)
			if r.Size() != int64(size) {
				t.Fatalf("%s: size %d, want %d", name, r.Size(), size)
			}
			if size == 1 {
				must(0, iotest.TestReader(io.NewSectionReader(r, 0, r.Size()), plain))
			}
			var readers sync.WaitGroup
			random := rand.New(rand.NewPCG(1, uint64(size)))
			for _, at := range []int{0, size, size + 5*chunk, random.IntN(size + 1), random.IntN(size + 1)} {
				p := make([]byte, 1+random.IntN(2*size+1))
				readers.Go(func() {
					n, err := r.ReadAt(p, int64(at))
					want := plain[min(at, size):min(at+len(p), size)]
					if !bytes.Equal(p[:n], want) || n < len(p) && err != io.EOF || n == len(p) && err != nil { //nolint:errorlint // the contract wants it bare
						t.Errorf("%s of %d bytes: %d at %d gave %d and %v", name, size, len(p), at, n, err)
					}
				})
			}
			readers.Wait()
		}
	}
}

func TestReaderAtGivesOnlyWhatIsAuthentic(t *testing.T) {
	key, plain := newKey(), noise(4*chunk)
	file := ageEncrypt(plain, key.Recipient())
	start := len(file) - 4*sealed
	flipped := slices.Clone(file)
	flipped[start+sealed+9]++
	for name, c := range map[string]struct {
		file []byte
		good int
	}{
		"flipped":        {flipped, chunk},
		"cut at a chunk": {file[:start+2*sealed], 2 * chunk},
		"cut within one": {file[:start+2*sealed+100], 2 * chunk},
		"no chunk":       {file[:start], 0},
		"extended":       {slices.Concat(file, noise(3*sealed)), 4 * chunk},
	} {
		for _, stored := range [][]byte{c.file, wrap(c.file)} {
			r, p := openAt(t, bytes.NewReader(stored), key), make([]byte, 5*chunk)
			if n, err := r.ReadAt(p, 0); !isDamage(err) || !bytes.Equal(p[:n], plain[:c.good]) {
				t.Errorf("%s: %d bytes and %v", name, n, err)
			}
			// An end that was not authenticated is no io.EOF.
			if n, err := r.ReadAt(p[:1], 9*chunk); n > 0 || isDamage(err) != (name != "flipped") {
				t.Errorf("%s, past the end: %d bytes and %v", name, n, err)
			}
		}
	}
}

// metered counts the bytes that are read.
type metered struct {
	*bytes.Reader
	n atomic.Int64
}

func (m *metered) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.n.Add(int64(n))
	return n, err
}

func (m *metered) ReadAt(p []byte, offset int64) (int, error) {
	n, err := m.Reader.ReadAt(p, offset)
	m.n.Add(int64(n))
	return n, err
}

func TestLargeFile(t *testing.T) {
	if testing.Short() {
		t.Skip("writes 50 MiB")
	}
	key, plain := newKey(), noise(24<<20)
	file := encryptFile(t, plain, key.Recipient())
	wantRange := func(src io.Reader, at int) {
		t.Helper()
		p := make([]byte, 1<<20)
		if _, err := openAt(t, src, key).ReadAt(p, int64(at)); err != nil || !bytes.Equal(p, plain[at:][:len(p)]) {
			t.Errorf("the range at %d: %v", at, err)
		}
	}
	src := &metered{Reader: bytes.NewReader(file)}
	wantRead := func(what string, most int) {
		t.Helper()
		if n := src.n.Swap(0); n > int64(most) {
			t.Errorf("%s read %d bytes of %d", what, n, len(file))
		}
		must(src.Seek(0, io.SeekStart))
	}
	wantRange(src, 9<<20+5)
	wantRead("a range", 6<<20)
	if info := must(setOf(src).Inspect(t.Context())); info.Size != int64(len(plain)) || info.Container.Segments != 1 {
		t.Errorf("got %+v", info)
	}
	wantRead("Inspect", 2<<20)
	if got := readSome(seal.NewReader, src, 0, key); got.err != nil || !bytes.Equal(got.plain, plain) {
		t.Error(got.err)
	}
	wantRead("a Reader", len(file)*3/4)

	// Beyond repair, a range that was not hit still opens, with a copy of age's header.
	half := len(file) / 2
	wantRange(bytes.NewReader(file[:half]), 9<<20)
	wantRange(bytes.NewReader(file[half:]), 22<<20)

	r := must(setOf(bytes.NewReader(file[half:]), bytes.NewBuffer(file[:half])).NewReader(t.Context(), key))
	if got, err := io.ReadAll(r); err != nil || r.Close() != nil || !bytes.Equal(got, plain) {
		t.Errorf("the two halves: %v", err)
	}
}
