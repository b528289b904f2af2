package cipher_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// TestTranscripts runs the console blocks of the study pages, in order. A line
// after "$ " is a command, which succeeds unless it ends in "exits 4". The lines
// under it are its whole output, with "…" for any that are left out.
func TestTranscripts(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("needs bash")
	}
	for _, page := range []string{"lesson.md", "attacks.md"} {
		text, err := os.ReadFile(filepath.Join("..", "..", "..", "docs", page))
		if err != nil {
			t.Fatal(err)
		}
		dir, blocks := t.TempDir(), strings.Split(string(text), "```console")[1:]
		if len(blocks) == 0 {
			t.Errorf("%s has no console block", page)
		}
		for _, block := range blocks {
			block, _, _ = strings.Cut(block, "\n```")
			for _, exchange := range strings.Split(block, "\n$ ")[1:] {
				line, want, _ := strings.Cut(exchange, "\n")
				cmd, status := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", line), 0
				if cmd.Dir = dir; strings.HasSuffix(line, "exits 4") {
					status = 4
				}
				got, err := cmd.CombinedOutput()
				if cmd.ProcessState.ExitCode() != status || !matches(strings.TrimSpace(string(got)), want) {
					t.Fatalf("%s: %s: %v\n%s", page, line, err, got)
				}
			}
		}
	}
}

// matches reports whether got is want, with anything for each "…".
func matches(got, want string) bool {
	parts := strings.Split(want, "…")
	for i, part := range parts {
		before, after, found := strings.Cut(got, strings.TrimSpace(part))
		if got = after; !found || i == 0 && before != "" {
			return false
		}
	}
	return got == "" || strings.HasSuffix(want, "…")
}
