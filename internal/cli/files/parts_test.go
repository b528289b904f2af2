package files

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unimod-go/unimod/container"
)

func TestAsManyPartsAsStatedMayBeLost(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		opts container.Options
		size int64
	}{
		{container.Options{}, 64 << 10},
		{container.Options{}, 100_001},
		{container.Options{}, minPart + 1},
		{container.Options{Profile: container.Compact}, 30_000},
		{container.Options{SegmentSize: 300 << 10}, 50_000},
	} {
		var stored bytes.Buffer
		w, err := container.NewWriter(t.Context(), &stored, c.opts)
		if err == nil {
			_, _ = w.Write(make([]byte, 1<<20)) // Close repeats a failure
			err = w.Close()
		}
		intact, verifyErr := container.Verify(t.Context(), bytes.NewReader(stored.Bytes()))
		if err != nil || verifyErr != nil {
			t.Fatal(err, verifyErr)
		}
		parts := slices.Collect(slices.Chunk(stored.Bytes(), int(c.size)))
		scattered, inRow := spareParts(intact, c.size)
		if scattered < 1 || inRow < scattered {
			t.Fatalf("%+v: any %d, or %d in a row", c, scattered, inRow)
		}
		for try := range 12 {
			first, lost := random.IntN(len(parts)-int(inRow)+1), random.Perm(len(parts))[:scattered]
			var set container.Set
			for _, i := range random.Perm(len(parts)) {
				if try%2 == 0 && !slices.Contains(lost, i) || try%2 == 1 && (i < first || i >= first+int(inRow)) {
					set.Inputs = append(set.Inputs, container.Input{Reader: bytes.NewReader(parts[i])})
				}
			}
			if _, err := set.Repair(t.Context(), io.Discard); err != nil {
				t.Errorf("%+v, try %d: %v", c, try, err)
			}
		}
	}
}
