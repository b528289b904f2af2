package channel

import (
	"errors"
	"fmt"
	"io"
)

// maxPipeCut is the largest [Damage.CutTail] for a source that cannot seek. Its
// end is known only when it comes, so that many bytes wait in memory.
const maxPipeCut = 256 << 20

// withoutTail returns all but the last n bytes of src, and a function that
// says, once they are read, how many bytes were cut.
func withoutTail(src io.Reader, n int64) (kept io.Reader, cut func() int64, err error) {
	if n == 0 {
		return src, func() int64 { return 0 }, nil
	}
	if seeker, ok := src.(io.Seeker); ok {
		if start, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			end, endErr := seeker.Seek(0, io.SeekEnd)
			if _, err := seeker.Seek(start, io.SeekStart); err != nil {
				return nil, nil, err
			}
			if endErr == nil && end > start {
				n = min(n, end-start)
				return io.LimitReader(src, end-start-n), func() int64 { return n }, nil
			}
		}
	}
	tail := &tailHolder{src: src, hold: n}
	return tail, func() int64 { return tail.queued }, nil
}

// A tailHolder reads ahead, and never gives out the last hold bytes.
type tailHolder struct {
	src    io.Reader
	hold   int64
	queue  [][]byte
	queued int64
	err    error // from src
}

func (t *tailHolder) Read(p []byte) (int, error) {
	for t.queued <= t.hold && t.err == nil {
		if t.queued > maxPipeCut {
			return 0, fmt.Errorf("cannot cut more than %d MiB from the end of a pipe: use a file", maxPipeCut>>20)
		}
		block := make([]byte, damageBlock)
		var n int
		n, t.err = readBlock(t.src, block)
		t.queue, t.queued = append(t.queue, block[:n]), t.queued+int64(n)
	}
	if t.queued <= t.hold || t.err != nil && !errors.Is(t.err, io.EOF) {
		return 0, t.err
	}
	n := copy(p[:min(int64(len(p)), t.queued-t.hold)], t.queue[0])
	t.queued -= int64(n)
	if t.queue[0] = t.queue[0][n:]; len(t.queue[0]) == 0 {
		t.queue[0], t.queue = nil, t.queue[1:]
	}
	return n, nil
}
