package segment

import (
	"math/rand/v2"
	"testing"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/v1/page"
)

// found returns the pages of an intact stored segment.
func found(s page.Segment, stored []byte) *page.Found {
	f := &page.Found{Segment: s, StreamEnd: int64(len(stored))}
	for i := range s.Pages() {
		f.Copies = append(f.Copies, page.Copy{Bytes: (*[page.Size]byte)(stored[i*page.Size:]), Offset: int64(i * page.Size), Header: true, Exact: true})
	}
	return f
}

func encoded(t testing.TB, c *Codec, s page.Segment) (body, stored []byte) {
	body, stored = buffer.Sized(nil, BodySize(s)), buffer.Sized(nil, s.StoredSize())
	_, _ = rand.NewChaCha8([32]byte{}).Read(body)
	if err := c.Encode(t.Context(), s, body, stored); err != nil {
		t.Fatal(err)
	}
	return body, stored
}

func BenchmarkSegment(b *testing.B) {
	for name, compact := range map[string]bool{"standard": false, "compact": true} {
		var c Codec
		s := page.Segment{Length: 32 << 20, Data: 224, Parity: 32, Compact: compact}
		body, stored := encoded(b, &c, s)
		b.Run("encode/"+name, func(b *testing.B) {
			b.SetBytes(int64(s.Length))
			for b.Loop() {
				if err := c.Encode(b.Context(), s, body, stored); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run("decode/"+name, func(b *testing.B) {
			b.SetBytes(int64(s.Length))
			for f := found(s, stored); b.Loop(); {
				if r, err := c.Decode(b.Context(), f, body, false); err != nil || !r.Recovered {
					b.Fatal(err)
				}
			}
		})
	}
}
