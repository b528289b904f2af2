package seal_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"filippo.io/age"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/seal"
)

func TestReaderKeepsTheContract(t *testing.T) {
	key, plain := newKey(), noise(chunk+9)
	bare := ageEncrypt(plain, key.Recipient())
	for i, file := range [][]byte{bare, armored(bare), wrap(bare)} {
		for _, src := range []io.Reader{bytes.NewReader(file), iotest.DataErrReader(iotest.OneByteReader(bytes.NewReader(file)))} {
			r := must(seal.NewReader(t.Context(), src, key))
			if err := errors.Join(iotest.TestReader(r, plain), r.Close()); err != nil {
				t.Errorf("form %d: %v", i, err)
			}
		}
	}
}

// hangingUp takes room bytes, and then returns err, which may be nil.
type hangingUp struct {
	room int
	err  error
}

func (h *hangingUp) Write(p []byte) (int, error) {
	n := min(len(p), h.room)
	if h.room -= n; n < len(p) {
		return n, h.err
	}
	return n, nil
}

func TestFailingDestinationIsNeverSuccess(t *testing.T) {
	key, plain := newKey(), noise(2*chunk+9)
	bare := ageEncrypt(plain, key.Recipient())
	files := [][]byte{bare, wrap(bare)}
	for _, fault := range []error{io.EOF, errDisk, nil} {
		for _, room := range []int{0, chunk, len(plain) - 2} {
			for _, file := range files {
				for first := range 2 { // after a Read, some plaintext is waiting
					r := must(seal.NewReader(t.Context(), bytes.NewReader(file), key))
					must(io.ReadFull(r, make([]byte, first)))
					n, err := io.Copy(&hangingUp{room, fault}, r)
					if n != int64(room) || err == nil || fault != nil && !errors.Is(err, fault) || isDamage(err) {
						t.Errorf("%v after %d bytes: WriteTo = %d, %v", fault, room, n, err)
					}
					if rest, err := io.ReadAll(r); err == nil && !bytes.Equal(rest, plain[first+room:]) {
						t.Errorf("%v after %d bytes: Read then ends well, after a gap", fault, room)
					}
					must(0, r.Close())
				}
			}
			w := must(seal.NewWriter(t.Context(), &hangingUp{room, fault}, container.Options{SegmentSize: chunk}, key.Recipient()))
			if _, err := w.ReadFrom(io.LimitReader(endless(0), 1<<30)); err == nil || w.Close() == nil {
				t.Errorf("%v after %d bytes: ReadFrom returned %v", fault, room, err)
			}
		}
	}
}

// failingOnce returns an error together with its last bytes, and then ends well.
type failingOnce struct{ data []byte }

func (f *failingOnce) Read(p []byte) (int, error) {
	if len(f.data) == 0 {
		return 0, io.EOF
	}
	n := copy(p, f.data)
	if f.data = f.data[n:]; len(f.data) == 0 {
		return n, errDisk
	}
	return n, nil
}

func TestErrorThatComesWithDataIsKept(t *testing.T) {
	key, plain := newKey(), noise(17*chunk)
	bare := ageEncrypt(plain, key.Recipient())
	for _, size := range []int{1, 4096, chunk - 1, chunk, chunk + 1, 5 * chunk, 16 * chunk} {
		w := must(seal.NewWriter(t.Context(), io.Discard, container.Options{}, key.Recipient()))
		if n, err := w.ReadFrom(&failingOnce{plain[:size]}); n != int64(size) || !errors.Is(err, errDisk) || !errors.Is(w.Close(), errDisk) {
			t.Errorf("encrypting %d bytes: %d, %v", size, n, err)
		}
		if got := readSome(seal.NewReader, &failingOnce{bare[:size]}, 0, key); !errors.Is(got.err, errDisk) {
			t.Errorf("decrypting %d bytes: %v", size, got.err)
		}
	}
}

func TestFileKeyIsLeftToItsOwner(t *testing.T) {
	key := newKey()
	file := ageEncrypt([]byte("twice"), key.Recipient())
	fileKey := must(age.DecryptHeader(must(age.ExtractHeader(bytes.NewReader(file))), key))
	if got := decrypt(t, seal.NewReader, file, age.NewInjectedFileKeyIdentity(fileKey)); string(got.plain) != "twice" || got.err != nil {
		t.Errorf("%q, %v", got.plain, got.err)
	}
}

// Chunks have one encoding, so what age opens is what age would have written.
func TestAgeOpensWhatIsWrittenInAnyPieces(t *testing.T) {
	key, plain := newKey(), noise(40*chunk)
	for _, size := range []int{0, chunk, 33*chunk + 1, 40 * chunk} {
		for _, piece := range []int{1000, chunk, 5*chunk + 1, len(plain)} {
			if testing.Short() && piece != len(plain) {
				continue
			}
			var file bytes.Buffer
			w := must(seal.NewWriter(t.Context(), &file, container.Options{Profile: container.Compact}, key.Recipient()))
			for p := range slices.Chunk(plain[:size], piece) {
				p = slices.Clone(p)
				must(w.Write(p))
				clear(p) // a Writer must not keep it
			}
			must(0, w.Close())
			box := container.NewReader(t.Context(), bytes.NewReader(file.Bytes()))
			got, err := io.ReadAll(must(age.Decrypt(box, key)))
			if err := errors.Join(err, box.Close()); err != nil || !bytes.Equal(got, plain[:size]) {
				t.Errorf("%d bytes in pieces of %d: age gave %d, %v", size, piece, len(got), err)
			}
			if got := readSome(seal.NewReader, &file, 0, key); got.err != nil || !bytes.Equal(got.plain, plain[:size]) {
				t.Errorf("%d bytes in pieces of %d: we gave %d, %v", size, piece, len(got.plain), got.err)
			}
		}
	}
}

func TestSlowPipeGivesWhatHasArrived(t *testing.T) {
	key, plain := newKey(), noise(20*chunk+1)
	file := ageEncrypt(plain, key.Recipient())
	synctest.Test(t, func(t *testing.T) {
		src, feed := io.Pipe()
		var out bytes.Buffer
		go func() {
			r := must(seal.NewReader(t.Context(), src, key))
			must(r.WriteTo(&out))
			must(0, r.Close())
		}()
		must(feed.Write(file[:len(file)-1]))
		if synctest.Wait(); out.Len() != 20*chunk {
			t.Errorf("%d bytes came out", out.Len())
		}
		fill(feed, file[len(file)-1:])
		if synctest.Wait(); !bytes.Equal(out.Bytes(), plain) {
			t.Errorf("%d bytes came out in the end", out.Len())
		}
	})
}

func BenchmarkEncrypt(b *testing.B) {
	key, plain := newKey(), noise(32<<20)
	for name, open := range map[string]func() io.WriteCloser{
		"seal": func() io.WriteCloser {
			return must(seal.NewWriter(b.Context(), io.Discard, container.Options{}, key.Recipient()))
		},
		"age": func() io.WriteCloser { return must(age.Encrypt(io.Discard, key.Recipient())) },
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(plain)))
			b.ReportAllocs()
			for b.Loop() {
				fill(open(), plain)
			}
		})
	}
}
