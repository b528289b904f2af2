package header

import "testing"

var sample = Fields{2, 0, 1, 2, 3, 23: 99}

func TestAHeaderSurvivesAnyOneByte(t *testing.T) {
	var h [Size]byte
	for at := range h {
		hash := sample.Put(h[:])
		h[at] ^= 0xff
		var r Reader
		if !r.Read(h[:], 0) || r.Fields != sample || !Resembles(h[:], hash) || Exact(h[:]) != (at < len(Mark)) {
			t.Fatalf("byte %d: %x", at, r.Fields)
		}
	}
}

// FuzzHeader checks that noise never turns a header into another.
func FuzzHeader(f *testing.F) {
	f.Add(sample[:], []byte{1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x81})
	f.Fuzz(func(t *testing.T, raw, noise []byte) {
		var fields Fields
		var h [Size]byte
		copy(fields[:], raw)
		fields.Put(h[:])
		for i, b := range noise {
			h[i%Size] ^= b
		}
		var r Reader
		if r.Read(h[:], 0) && r.Fields != fields {
			t.Fatalf("read %x as %x", fields, r.Fields)
		}
	})
}
