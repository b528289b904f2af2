package cmdio

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"testing/iotest"
	"unsafe"
)

func noise(t *testing.T, n int) []byte {
	data := make([]byte, n)
	_, err := rand.NewChaCha8([32]byte{}).Read(data)
	check(t, err)
	return data
}

func openWith(t *testing.T, data []byte) *Input {
	path := filepath.Join(t.TempDir(), "in")
	check(t, os.WriteFile(path, data, 0o600))
	in, err := new(Files).Open(path)
	check(t, err)
	t.Cleanup(in.Close)
	return in
}

func TestInputKeepsTheContracts(t *testing.T) {
	data := noise(t, sectorSize+100)
	check(t, iotest.TestReader(openWith(t, data), data))

	in := openWith(t, data)
	direct := in.medium.open()
	if direct == nil {
		t.Skip("there are no reads around the page cache here")
	}
	in.medium.uncached.Store(&direct)
	check(t, iotest.TestReader(in, data))
	if !bytes.Equal(in.Head(), data[:headSize]) {
		t.Error("the head is wrong")
	}
}

// A badDisk fails every read that touches one aligned piece.
type badDisk struct {
	data     []byte
	from, to int64
	aligned  bool // it takes only what O_DIRECT takes
}

func (d badDisk) ReadAt(p []byte, offset int64) (int, error) {
	if d.aligned && (offset|int64(len(p))|int64(uintptr(unsafe.Pointer(unsafe.SliceData(p)))))%sectorSize != 0 {
		return 0, syscall.EINVAL
	}
	if offset < d.to && offset+int64(len(p)) > d.from {
		return 0, errBadBlock
	}
	return bytes.NewReader(d.data).ReadAt(p, offset)
}

func TestBadSectorCostsOnlyItself(t *testing.T) {
	const bad = 300 * sectorSize
	data := noise(t, 2<<20+100)
	in := openWith(t, data)
	in.medium.cached = badDisk{data: data, to: 2 << 20}
	in.medium.open = func() io.ReaderAt { return badDisk{data, bad, bad + sectorSize, true} }

	var readers sync.WaitGroup
	for _, c := range []struct {
		offset, size, n int
		err             error
	}{
		{0, bad, bad, nil},
		{5, 2 << 20, bad - 5, syscall.EIO},
		{bad + 9, 1, 0, syscall.EIO},
		{bad + sectorSize, 7, 7, nil},
		{bad + sectorSize + 1, 1 << 20, len(data) - bad - sectorSize - 1, io.EOF},
	} {
		readers.Go(func() {
			p := make([]byte, c.size)
			n, err := in.ReadAt(p, int64(c.offset))
			if n != c.n || !errors.Is(err, c.err) || !bytes.Equal(p[:n], data[c.offset:][:n]) {
				t.Errorf("%+v: got %d, %v", c, n, err)
			}
		})
	}
	readers.Wait()

	if got, err := io.ReadAll(in); !errors.Is(err, syscall.EIO) || !bytes.Equal(got, data[:bad]) {
		t.Errorf("Read gave %d bytes and %v", len(got), err)
	}
	_, err := in.Seek(sectorSize, io.SeekCurrent)
	check(t, err)
	if got, err := io.ReadAll(in); err != nil || !bytes.Equal(got, data[bad+sectorSize:]) {
		t.Errorf("after the sector, Read gave %d bytes and %v", len(got), err)
	}
}

// A tape gives one block a read. An empty block is a file mark.
type tape struct{ blocks [][]byte }

func (t *tape) Read(p []byte) (int, error) {
	block := t.blocks[0]
	t.blocks = t.blocks[1:]
	switch {
	case len(p) < len(block), len(p)%512 != 0:
		return 0, syscall.ENOMEM
	case len(block) == 0:
		return 0, io.EOF
	}
	return copy(p, block), nil
}

func TestTapeIsReadInWholeBlocks(t *testing.T) {
	data := noise(t, tapeBlock+10240)
	src := &tape{[][]byte{data[:10240], data[10240:], nil, []byte("the next file")}}
	check(t, iotest.TestReader(&blockReader{src: src}, data))
}

func TestDeviceDoesNotSeek(t *testing.T) {
	in, err := new(Files).Open(os.DevNull) // like a tape, it accepts any seek
	check(t, err)
	defer in.Close()
	_, seekErr := in.Seek(0, io.SeekCurrent)
	_, readErr := in.ReadAt(make([]byte, 1), 0)
	if !errors.Is(seekErr, errors.ErrUnsupported) || !errors.Is(readErr, errors.ErrUnsupported) {
		t.Errorf("got %v and %v", seekErr, readErr)
	}
}
