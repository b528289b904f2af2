package v1

import (
	"math/rand/v2"
	"testing"

	"github.com/unimod-go/unimod/container/internal/buffer"
	"github.com/unimod-go/unimod/container/internal/page"
)

// found returns the pages of an intact stored segment.
func found(s Segment, stored []byte) (readings []reading) {
	for i := range s.Pages() {
		state := page.State{At: int64(i * page.Size), To: page.Size}
		readings = append(readings, reading{State: state, Bytes: (*[page.Size]byte)(stored[i*page.Size:]), Header: true, Exact: true})
	}
	return readings
}

func encoded(t testing.TB, c *codec, s Segment) (body, stored []byte) {
	body, stored = buffer.Sized(nil, bodySize(s)), buffer.Sized(nil, s.StoredSize())
	_, _ = rand.NewChaCha8([32]byte{}).Read(body)
	if err := c.Encode(t.Context(), s, body, stored); err != nil {
		t.Fatal(err)
	}
	return body, stored
}

func BenchmarkSegment(b *testing.B) {
	for name, compact := range map[string]bool{"standard": false, "compact": true} {
		var c codec
		s := Segment{Length: 32 << 20, Data: 224, Parity: 32, Compact: compact}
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
				if r, err := c.Decode(b.Context(), s, f, body, false); err != nil || !r.Recovered {
					b.Fatal(err)
				}
			}
		})
	}
}
