package files_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

func TestSalvageCountsLossesThatAreTooManyToList(t *testing.T) {
	skipIfShort(t)
	plain := bytes.Repeat([]byte{0xff}, 48<<20)
	stored, _, _ := unimod(t, plain, "wrap", "--profile", "compact")
	for page := 0; page < len(stored); page += 4096 {
		for at := 300; at < 3900; at += 3 * 192 { // every third shard
			stored[page+at] ^= 0x55
			stored[page+at+1] ^= 0xaa
		}
	}
	got, stderr, code := unimod(t, stored, "unwrap", "--salvage")
	summary, _, _ := strings.Cut(stderr, "\n")
	zeros := int64(bytes.Count(got, []byte{0}))
	want := "salvaged " + cmdio.Number(int64(len(plain))-zeros) + " bytes; " + cmdio.Number(zeros) + " are zeros"
	if code != 4 || !strings.Contains(summary, want) || !strings.Contains(summary, "too many to list") {
		t.Errorf("exit %d: %s\nwant %s", code, summary, want)
	}
}
