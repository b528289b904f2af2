// Package v1test writes containers as the first release did, for tests of the reader.
package v1test

import (
	"cmp"
	"testing"

	"github.com/unimod-go/unimod/container/internal/outer"
	"github.com/unimod-go/unimod/container/internal/page"
	v1 "github.com/unimod-go/unimod/container/internal/v1"
)

// Options are those of the first release. SegmentSize has a default of 32 MiB at any parity.
type Options struct {
	ID                  uint64
	Compact             bool
	Parity, SegmentSize int
}

// Write returns the container of some content.
func Write(t testing.TB, content []byte, o Options) (stored []byte) {
	t.Helper()
	size := cmp.Or(o.SegmentSize, 32<<20)
	for offset := 0; offset == 0 || offset < len(content); {
		length := len(content) - offset
		if 2*length >= 3*size {
			length = size
		} else if length > size { // a short tail is evened out
			length = (length + 1) / 2
		}
		s := o.shape(int64(offset), length)
		s.ID, s.Last = o.ID, offset+length == len(content)
		pages, err := v1.Encode(t.Context(), s, content[offset:offset+length], content[:s.Lead()])
		if err != nil {
			t.Fatal(err)
		}
		stored, offset = append(stored, pages...), offset+max(length, 1)
	}
	return stored
}

func (o Options) shape(offset int64, length int) v1.Segment {
	const sectorShards = 32
	var data, parity int
	percent := cmp.Or(o.Parity, 14)
	for _, most := range []int{32, 64, 128} {
		if k := min(outer.MaxData(most), most*100/percent); k > data {
			data, parity = k, page.CeilDiv(k*percent, 100)
		}
	}
	s := v1.Segment{Offset: offset, Length: length, Compact: o.Compact, Data: data}
	for columns := s.Columns(); ; columns++ {
		s.Data = page.CeilDiv(s.DataShards(), columns)
		s.Parity = max(parity, page.CeilDiv(sectorShards, s.Columns()))
		if parity < sectorShards || s.Data == 1 || 10*s.Tolerance() >= s.StoredSize() {
			return s
		}
	}
}
