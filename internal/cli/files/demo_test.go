package files

import (
	"io"
	"testing"
)

// The damage depends on the size, and must be survivable at every size.
func TestDemoSurvivesAtAnySize(t *testing.T) {
	limit := 1 << 20
	if testing.Short() {
		limit = 1 << 10
	}
	for size := 0; size <= limit; size += size/2 + 300 {
		if err := demo(t.Context(), io.Discard, "zeros", make([]byte, size)); err != nil {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}
