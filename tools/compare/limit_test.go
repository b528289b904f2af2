//go:build linux

package main

import (
	"os"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/tools/internal/rig"
)

func TestLimit(t *testing.T) {
	b := &bench{Rig: &rig.Rig{Dir: t.TempDir()}, ctx: t.Context(), seeds: 2}
	b.check(os.Mkdir(b.work(""), 0o700))
	// A file that is stored with 3,000 bytes after it may lose those: 23% of the whole.
	c := contender{folder: "padded", restore: `test "$(wc -c <hit/file)" -ge 10000 && head -c 10000 hit/file`, want: b.original(10000)}
	b.store(c, "cat in in | head -c 13000 >new/file")
	if got := b.limit(c, tail()); got != 0.23 || b.err != nil {
		t.Errorf("the limit is %v: %v", got, b.err)
	}
	if b.limit(c, holes("", 8, 0)); b.err == nil || !strings.Contains(b.err.Error(), "wrong bytes with exit 0") {
		t.Errorf("damage that went unnoticed gave %v", b.err)
	}
}
