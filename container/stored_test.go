package container_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/container"
)

// counting is the content of the stored files: "0\n1\n2\n…", cut to size.
func counting(size int) []byte {
	var b strings.Builder
	for i := 0; b.Len() < size; i++ {
		fmt.Fprintln(&b, i)
	}
	return []byte(b.String()[:size])
}

// The files in testdata were written by the release that introduced their
// version. They are never written again.
func TestStoredContainers(t *testing.T) {
	for name, size := range map[string]int{
		"v1-empty.um":             0,
		"v1-standard.um":          5000,
		"v1-compact-segments.um":  66000, // two segments, the second with a lead
		"v1-compact-parity100.um": 5000,
		"v2-empty.um":             0,
		"v2-standard.um":          5000,
		"v2-compact-segments.um":  66000,
		"v2-compact-parity100.um": 5000,
		"v2-compact-whole.um":     253000, // two stretches, the first in open pages
	} {
		t.Run(name, func(t *testing.T) {
			stored, err := os.ReadFile("testdata/" + name)
			if err != nil {
				t.Fatal(err)
			}
			// The repairs pin the encoder and the outer code as well as the decoder.
			mustRecover(t, counting(size), stored, stored)
			mustRecover(t, counting(size), stored, stored[page:])
			damaged := bytes.Clone(stored)
			for at := 0; at < len(damaged); at += 1531 {
				damaged[at] ^= 4
			}
			mustRecover(t, counting(size), stored, damaged)
		})
	}
}

// One hash pins each version's encoder for many shapes, on every platform and kernel.
func TestStoredHashOfManyShapes(t *testing.T) {
	for want, wrap := range map[string]wrapper{
		"4fc41afdcd48a9b6279ebcc694a56ada5fbb1e7737dcce22af1b6deada4b0b99": wrapV1,
		"82404a016bddcdbff168a81d8ea8c88c6f6d4abb5124cc1c79df01f7e51a1ecd": wrap,
	} {
		h := sha256.New()
		for i := range 40 {
			opts := container.Options{Profile: profiles[i%2], Parity: i * 17 % 101, SegmentSize: 64*kib + 3001*i}
			h.Write(wrap(t, counting(i*i*211), opts))
		}
		if got := fmt.Sprintf("%x", h.Sum(nil)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
