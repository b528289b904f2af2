package wire

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
)

// In the binary form, whatever is not a block is a record: three copies of a
// body, each followed by a CRC. One good copy is enough, and so is a bitwise
// majority of three bad ones.
const (
	copies  = 3
	crcSize = 4
)

func recordSize(body int) int { return copies * (body + crcSize) }

// copySalt makes the CRC of each copy differ, so that a copy found alone tells
// where its record starts.
func copySalt(i int) uint32 { return uint32(i) * 0x55555555 }

func appendRecord(dst, body []byte) []byte {
	crc := crc32.ChecksumIEEE(body)
	for i := range copies {
		dst = binary.LittleEndian.AppendUint32(append(dst, body...), crc^copySalt(i))
	}
	return dst
}

// A record is a body that was found, and the place of its first copy. That may
// be outside the buffer, if bytes were lost.
type record struct {
	body   []byte
	start  int
	intact bool
}

func (r record) found() bool { return r.body != nil }
func (r record) end() int    { return r.start + recordSize(len(r.body)) }

// saltAt returns the salt of the copy at off, if the copy is good.
func saltAt(buf []byte, off, size int) uint32 {
	return binary.LittleEndian.Uint32(buf[off+size:]) ^ crc32.ChecksumIEEE(buf[off:off+size])
}

// recordAt reads the record whose body has the given size and that should
// start at start.
func recordAt(buf []byte, start, size int) record {
	r, good, step := record{start: start}, 0, size+crcSize
	for i := range copies {
		if off := start + i*step; off >= 0 && off+step <= len(buf) && saltAt(buf, off, size) == copySalt(i) {
			r.body = buf[off : off+size]
			good++
		}
	}
	r.intact = good == copies
	if good > 0 || start < 0 || start+copies*step > len(buf) {
		return r
	}
	vote := make([]byte, step)
	for j := range vote {
		a, b, c := buf[start+j], buf[start+step+j], buf[start+2*step+j]
		if j >= size { // every byte of a salt is the same
			b, c = b^byte(copySalt(1)), c^byte(copySalt(2))
		}
		vote[j] = a&b | a&c | b&c
	}
	if saltAt(vote, 0, size) == 0 {
		r.body = vote[:size]
	}
	return r
}

// findRecord returns a record whose body has the given mark and size and is not
// skip. It looks at the likely place, then for a good copy anywhere, in linear
// time, and then for a majority at the end of buf.
func findRecord(buf []byte, mark string, size int, skip []byte, likely int) record {
	wanted := func(body []byte) bool { return bytes.HasPrefix(body, []byte(mark)) && !bytes.Equal(body, skip) }
	if r := recordAt(buf, likely, size); wanted(r.body) {
		return r
	}
	for off := 0; ; off++ {
		i := bytes.Index(buf[off:], []byte(mark))
		if off += i; i < 0 || off+size+crcSize > len(buf) {
			break
		}
		salt := saltAt(buf, off, size)
		for i := range copies {
			if salt == copySalt(i) && wanted(buf[off:off+size]) {
				return recordAt(buf, off-i*(size+crcSize), size)
			}
		}
	}
	if r := recordAt(buf, len(buf)-recordSize(size), size); wanted(r.body) {
		return r
	}
	return record{}
}
