package seal_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"filippo.io/age"
	"filippo.io/age/armor"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/seal"
)

const (
	chunk  = 64 << 10
	sealed = chunk + 16
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func noise(n int) []byte {
	data := make([]byte, n)
	must(rand.NewChaCha8([32]byte{}).Read(data))
	return data
}

func newKey() *age.X25519Identity { return must(age.GenerateX25519Identity()) }

// fill writes data to w and closes it.
func fill(w io.WriteCloser, data []byte) {
	must(w.Write(data))
	must(0, w.Close())
}

func encrypt(plain []byte, opts container.Options, to ...age.Recipient) []byte {
	var file bytes.Buffer
	fill(must(seal.NewWriter(context.Background(), &file, opts, to...)), plain)
	return file.Bytes()
}

func ageEncrypt(plain []byte, to age.Recipient) []byte {
	var file bytes.Buffer
	fill(must(age.Encrypt(&file, to)), plain)
	return file.Bytes()
}

func armored(data []byte) []byte {
	var file bytes.Buffer
	fill(armor.NewWriter(&file), data)
	return file.Bytes()
}

func wrap(data []byte) []byte {
	var file bytes.Buffer
	fill(must(container.NewWriter(context.Background(), &file, container.Options{})), data)
	return file.Bytes()
}

type opener func(context.Context, io.Reader, ...age.Identity) (*seal.Reader, error)

type result struct {
	plain  []byte
	report seal.Report
	err    error
}

// readSome reads the first n bytes with Read, and the rest with WriteTo.
func readSome(open opener, src io.Reader, n int64, ids ...age.Identity) result {
	r, err := open(context.Background(), src, ids...)
	if err != nil {
		return result{err: err}
	}
	var plain bytes.Buffer
	if _, err = io.Copy(&plain, io.LimitReader(r, n)); err == nil {
		_, err = r.WriteTo(&plain)
	}
	return result{plain.Bytes(), r.Report(), errors.Join(err, r.Close())}
}

// decrypt reads file in each way that a Reader offers, and requires one result.
func decrypt(t *testing.T, open opener, file []byte, ids ...age.Identity) result {
	t.Helper()
	first := readSome(open, bytes.NewReader(file), 0, ids...)
	for _, other := range []result{
		readSome(open, bytes.NewReader(file), 1<<40, ids...),
		readSome(open, iotest.DataErrReader(iotest.HalfReader(bytes.NewReader(file))), 100, ids...),
	} {
		if !bytes.Equal(first.plain, other.plain) || isDamage(first.err) != isDamage(other.err) || (first.err == nil) != (other.err == nil) {
			t.Fatalf("WriteTo gave %d bytes and %v, but Read %d bytes and %v", len(first.plain), first.err, len(other.plain), other.err)
		}
	}
	return first
}

func isDamage(err error) bool {
	_, ok := errors.AsType[*seal.DamageError](err)
	return ok
}

func TestRoundTripAroundChunkBoundaries(t *testing.T) {
	key := newKey()
	for _, size := range []int{0, 1, chunk - 1, chunk, chunk + 1, 2 * chunk, 21*chunk + 5} {
		if testing.Short() && size > chunk {
			continue
		}
		plain := noise(size)
		var file bytes.Buffer
		w := must(seal.NewWriter(t.Context(), &file, container.Options{}, key.Recipient()))
		if n, err := w.ReadFrom(iotest.HalfReader(bytes.NewReader(plain))); n != int64(size) || err != nil || w.Close() != nil {
			t.Fatalf("size %d: ReadFrom = %d, %v", size, n, err)
		}
		bare := ageEncrypt(plain, key.Recipient())
		for i, file := range [][]byte{file.Bytes(), bare, armored(bare), wrap(armored(bare))} {
			got := decrypt(t, seal.NewReader, file, newKey(), key)
			inContainer := i == 0 || i == 3
			if got.err != nil || !bytes.Equal(got.plain, plain) || got.report.Size != int64(size) || (got.report.Container != nil) != inContainer {
				t.Errorf("size %d, form %d: %d bytes, %+v, %v", size, i, len(got.plain), got.report, got.err)
			}
		}
	}
}

// The age file, not the plaintext, is what must meet a segment's end here.
func TestRoundTripAroundSegmentBoundaries(t *testing.T) {
	key := newKey()
	oneSegment := chunk - len(ageEncrypt(nil, key.Recipient()))
	for _, boundary := range []int{oneSegment, oneSegment + sealed - 32} {
		for size := boundary - 1; size <= boundary+1; size++ {
			plain := noise(size)
			file := encrypt(plain, container.Options{SegmentSize: chunk, Profile: container.Compact}, key.Recipient())
			if got := decrypt(t, seal.NewReader, file, key); got.err != nil || !bytes.Equal(got.plain, plain) {
				t.Errorf("size %d: %d bytes, %v", size, len(got.plain), got.err)
			}
		}
	}
}

// age's reader is the plain twin of ours: on any file both must release the
// same bytes, and agree on success.
func FuzzReaderAgreesWithAge(f *testing.F) {
	key := newKey()
	var files [][]byte
	for _, size := range []int{0, 100, chunk, 2*chunk + 7} {
		files = append(files, ageEncrypt(noise(size), key.Recipient()))
	}
	for which := range uint8(len(files)) {
		for _, back := range []uint32{0, 1, 16, 23, sealed, sealed + 23} {
			if testing.Short() && back != 23 {
				continue
			}
			f.Add(which, back, uint32(0), []byte(nil))
			f.Add(which, back, back, []byte("x"))
			f.Add(which, back, uint32(1), []byte("x"))
			f.Add(which, back, back, []byte(nil))
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, back, drop uint32, insert []byte) {
		file := files[int(which)%len(files)]
		const intro = len("age-encryption.org/v1\n")
		at := len(file) - int(back%uint32(len(file)-intro))
		file = slices.Concat(file[:at], insert, file[at+int(min(drop, uint32(len(file)-at))):])

		var want []byte
		r, err := age.Decrypt(bytes.NewReader(file), key)
		if err == nil {
			want, err = io.ReadAll(r)
		}
		if got := decrypt(t, seal.NewReader, file, key); !bytes.Equal(got.plain, want) || (got.err == nil) != (err == nil) {
			t.Fatalf("we gave %d bytes and %v; age gave %d bytes and %v", len(got.plain), got.err, len(want), err)
		}
		got := decrypt(t, seal.NewSalvageReader, file, key)
		if got.report.Padding > 0 { // salvage must then agree with age on the file without it
			if r, err = age.Decrypt(bytes.NewReader(file[:len(file)-int(got.report.Padding)]), key); err == nil {
				want, err = io.ReadAll(r)
			}
		}
		if !bytes.HasPrefix(got.plain, want) || (got.err == nil) != (err == nil) {
			t.Fatalf("salvage gave %d bytes and %v; age gave %d bytes and %v", len(got.plain), got.err, len(want), err)
		}
	})
}

func TestOpeningFailsWithTheCause(t *testing.T) {
	key := newKey()
	bare := ageEncrypt(noise(10), key.Recipient())
	for name, c := range map[string]struct {
		file []byte
		want error
	}{
		"noise":         {noise(9000), container.ErrNotContainer},
		"only wrapped":  {wrap([]byte("hello")), seal.ErrNotEncrypted},
		"wrapped empty": {wrap(nil), seal.ErrNotEncrypted},
		"CRLF":          {bytes.ReplaceAll(bare, []byte("\n"), []byte("\r\n")), container.ErrReencoded},
		"wrong key":     {encrypt(nil, container.Options{}, newKey().Recipient()), age.ErrIncorrectIdentity},
	} {
		if got := decrypt(t, seal.NewReader, c.file, key); !errors.Is(got.err, c.want) || isDamage(got.err) {
			t.Errorf("%s: %v, want %v", name, got.err, c.want)
		}
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestEndlessHeadersAreRefused(t *testing.T) {
	for _, start := range []string{armor.Header + "\n", "age-encryption.org/v1\n-> "} {
		if _, err := seal.NewReader(t.Context(), io.MultiReader(strings.NewReader(start), endless('A')), newKey()); err == nil {
			t.Errorf("%q and no line end was accepted", start)
		}
	}
}

// The age file is whole here, so only the container's own verdict, after its
// last byte, can tell that the input holds more.
func TestContainerVerdictIsNotMissed(t *testing.T) {
	key := newKey()
	for _, size := range []int{8*chunk + 5, 8 * chunk} {
		file := slices.Concat([]byte("neither starts the input"), encrypt(noise(size), container.Options{}, key.Recipient()), wrap([]byte("second")))
		for _, open := range []opener{seal.NewReader, seal.NewSalvageReader} {
			r, err := open(t.Context(), iotest.HalfReader(bytes.NewReader(file)), key)
			if err != nil {
				t.Fatal(err)
			}
			_, err = io.Copy(io.Discard, r)
			if _, ok := errors.AsType[*container.DamageError](errors.Join(err, r.Close())); !ok || !isDamage(err) {
				t.Errorf("size %d: %v", size, err)
			}
		}
	}
}

// manyStanzas is a recipient that adds more stanzas than age reads, as a plugin may.
type manyStanzas struct{}

func (manyStanzas) Wrap([]byte) ([]*age.Stanza, error) {
	return slices.Repeat([]*age.Stanza{{Type: "test"}}, seal.MaxRecipients+1), nil
}

func TestUnreadableFilesAreNeverWritten(t *testing.T) {
	key := newKey()
	full := slices.Repeat([]age.Recipient{key.Recipient()}, seal.MaxRecipients)
	for name, to := range map[string][]age.Recipient{
		"none":         nil,
		"too many":     append(full, key.Recipient()),
		"many stanzas": {manyStanzas{}},
		"mixed":        {key.Recipient(), must(age.GenerateHybridIdentity()).Recipient()},
	} {
		var file bytes.Buffer
		if _, err := seal.NewWriter(t.Context(), &file, container.Options{}, to...); err == nil || file.Len() > 0 {
			t.Errorf("%s: wrote %d bytes, %v", name, file.Len(), err)
		}
	}
	if testing.Short() {
		return
	}
	if got := decrypt(t, seal.NewReader, encrypt([]byte("x"), container.Options{}, full...), key); string(got.plain) != "x" || got.err != nil {
		t.Errorf("at the limit: %q, %v", got.plain, got.err)
	}
}

// badSectors is a disk on which some sectors cannot be read.
type badSectors struct {
	io.ReadSeeker
	bad []int64
}

var errDisk error = syscall.EIO

func (b badSectors) Read(p []byte) (int, error) {
	at := must(b.Seek(0, io.SeekCurrent))
	if slices.Contains(b.bad, at/4096) {
		return 0, errDisk
	}
	return b.ReadSeeker.Read(p[:min(len(p), 4096-int(at%4096))])
}

func TestUnreadableSectorsAreCorrected(t *testing.T) {
	key, plain := newKey(), noise(3*chunk)
	file := encrypt(plain, container.Options{}, key.Recipient())
	got := readSome(seal.NewReader, badSectors{bytes.NewReader(file), []int64{0, 7, 8}}, 0, key)
	if got.err != nil || !bytes.Equal(got.plain, plain) || got.report.Container.UnreadableBytes != 3*4096 {
		t.Errorf("%d bytes, %+v, %v", len(got.plain), got.report.Container, got.err)
	}
}

// fullDisk fails once it has taken room bytes.
type fullDisk struct{ room int }

func (f *fullDisk) Write(p []byte) (int, error) {
	n := min(len(p), f.room)
	if f.room -= n; n < len(p) {
		return n, errDisk
	}
	return n, nil
}

// Each case runs in a synctest bubble, which fails if a goroutine outlives it.
func TestFaultsEndCleanly(t *testing.T) {
	key, plain := newKey(), noise(8*chunk)
	opts := container.Options{SegmentSize: chunk, Profile: container.Compact}
	file, bare := encrypt(plain, opts, key.Recipient()), ageEncrypt(plain, key.Recipient())
	failing := func(data []byte, err error) io.Reader {
		return io.MultiReader(bytes.NewReader(data), iotest.ErrReader(err))
	}

	for _, at := range []int{0, 100, 5 * chunk} {
		for _, fault := range []error{errDisk, io.ErrUnexpectedEOF} {
			synctest.Test(t, func(t *testing.T) {
				var out bytes.Buffer
				w := must(seal.NewWriter(t.Context(), &out, opts, key.Recipient()))
				if _, err := w.ReadFrom(failing(plain[:at], fault)); !errors.Is(err, fault) || !errors.Is(w.Close(), fault) {
					t.Errorf("encrypting, read error at %d: %v", at, err)
				}
				if got := decrypt(t, seal.NewReader, out.Bytes(), key); got.err == nil {
					t.Errorf("read error at %d: the part passes for the whole", at)
				}
			})
		}
		synctest.Test(t, func(t *testing.T) {
			w := must(seal.NewWriter(t.Context(), &fullDisk{at}, opts, key.Recipient()))
			if _, err := w.ReadFrom(endless(0)); !errors.Is(err, errDisk) || !errors.Is(w.Close(), errDisk) {
				t.Errorf("encrypting, disk full at %d: %v", at, err)
			}
			for _, file := range [][]byte{file, bare} {
				if got := readSome(seal.NewReader, failing(file[:at], errDisk), 0, key); !errors.Is(got.err, errDisk) || isDamage(got.err) {
					t.Errorf("decrypting, read error at %d: %v", at, got.err)
				}
				r := must(seal.NewReader(t.Context(), bytes.NewReader(file), key))
				if n, err := r.WriteTo(&fullDisk{at}); n != int64(at) || !errors.Is(err, errDisk) || r.Close() != nil {
					t.Errorf("decrypting, disk full at %d: %d, %v", at, n, err)
				}
			}
		})
	}
}

// cancelling is a writer that cancels a context.
type cancelling context.CancelFunc

func (c cancelling) Write(p []byte) (int, error) {
	c()
	runtime.Gosched()
	return len(p), nil
}

func TestCancel(t *testing.T) {
	key, plain := newKey(), noise(16*chunk)
	opts := container.Options{SegmentSize: chunk, Profile: container.Compact}
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		w := must(seal.NewWriter(ctx, cancelling(cancel), opts, key.Recipient()))
		if _, err := w.ReadFrom(endless(0)); !errors.Is(err, context.Canceled) || !errors.Is(w.Close(), context.Canceled) {
			t.Errorf("encrypting: %v", err)
		}
		for _, file := range [][]byte{encrypt(plain, opts, key.Recipient()), ageEncrypt(plain, key.Recipient())} {
			ctx, cancel := context.WithCancel(t.Context())
			r := must(seal.NewReader(ctx, bytes.NewReader(file), key))
			if _, err := r.WriteTo(cancelling(cancel)); !errors.Is(err, context.Canceled) || r.Close() != nil {
				t.Errorf("decrypting: %v", err)
			}
		}
	})
}

func TestStoredFileOpens(t *testing.T) {
	ids := must(seal.KeyParser{}.Identities(must(os.ReadFile("testdata/v1-key.txt"))))
	got := decrypt(t, seal.NewReader, must(os.ReadFile("testdata/v1.um")), ids...)
	if string(got.plain) != "Written by version 1.\n" || got.err != nil || got.report.Container.Status() != container.Intact {
		t.Errorf("%q, %+v, %v", got.plain, got.report.Container, got.err)
	}
}

func BenchmarkDecryptAgeFile(b *testing.B) {
	key := newKey()
	file := ageEncrypt(noise(32<<20), key.Recipient())
	for name, open := range map[string]func() io.Reader{
		"seal": func() io.Reader { return must(seal.NewReader(b.Context(), bytes.NewReader(file), key)) },
		"age":  func() io.Reader { return must(age.Decrypt(bytes.NewReader(file), key)) },
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				must(io.Copy(&fullDisk{len(file)}, open()))
			}
		})
	}
}
