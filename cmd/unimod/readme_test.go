package main

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// TestREADME runs the lines of the README's sh blocks in order, each in a shell
// of its own. The go command runs in the checkout and installs into a temporary
// folder. The rest runs in another, beside copies of a few files.
func TestREADME(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the program")
	}
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("needs bash and signals")
	}
	checkout, work, bin := filepath.Join("..", ".."), t.TempDir(), t.TempDir()
	copyTopFiles(t, work, checkout)
	readme, err := os.ReadFile(filepath.Join(checkout, "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	lines := shellLines(string(readme))
	if len(lines) == 0 {
		t.Fatal("the README has no sh block")
	}

	ctx, cancel := context.WithTimeout(t.Context(), 8*time.Minute) // only against a hang
	defer cancel()
	for _, line := range lines {
		t.Log("$", line)
		words := strings.Fields(line)
		if strings.HasPrefix(line, "go test") {
			continue // it is what runs this test
		}
		serves := slices.Contains(words, "--no-open")
		if serves {
			line = "exec " + line // so that the server gets the signal, not the shell
		}
		cmd := exec.CommandContext(ctx, "bash", "-e", "-o", "pipefail", "-c", line)
		cmd.Dir, cmd.WaitDelay = work, time.Second
		if words[0] == "go" {
			cmd.Dir = checkout
		}
		cmd.Env = append(cmd.Environ(), "GOBIN="+bin, "PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
		if serves {
			visit(t, cmd)
		} else if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
	}
}

// shellLines returns the commands in the blocks fenced as sh, with continued
// lines joined.
func shellLines(markdown string) []string {
	var lines []string
	inside := false
	for line := range strings.Lines(strings.ReplaceAll(markdown, "\\\n", "")) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "```") {
			inside = line == "```sh"
		} else if inside && line != "" && line[0] != '#' {
			lines = append(lines, line)
		}
	}
	return lines
}

func TestShellLines(t *testing.T) {
	got := shellLines("a\n```sh\n# note\nb \\\n c\n\nd # why\n```\ne\n```text\nf\n```\n```sh\ng\n```")
	if want := []string{"b  c", "d # why", "g"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// copyTopFiles copies the files that the README may use as input. Copying all
// would bring along the outputs of a reader who has followed it in the checkout.
func copyTopFiles(t *testing.T, dst, src string) {
	for _, name := range []string{"README.md", "LICENSE", "go.mod"} {
		data, err := os.ReadFile(filepath.Join(src, name))
		if err == nil {
			err = os.WriteFile(filepath.Join(dst, name), data, 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

// visit starts a server, fetches the address that it prints, and stops it as
// Ctrl-C would.
func visit(t *testing.T, cmd *exec.Cmd) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		_ = cmd.Process.Signal(os.Interrupt) // if it has ended, Wait says why
		if err := cmd.Wait(); err != nil {
			t.Errorf("%v\n%s", err, &stderr)
		}
	}()

	address, err := bufio.NewReader(stdout).ReadString('\n')
	if !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Fatalf("want a loopback address, got %q, %v", address, err)
	}
	response, err := (&http.Client{Timeout: time.Minute}).Get(strings.TrimSpace(address))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	if page, err := io.ReadAll(response.Body); err != nil || response.StatusCode != http.StatusOK || !bytes.Contains(page, []byte("<html")) {
		t.Errorf("%s: %s, %v\n%.200s", address, response.Status, err, page)
	}
}
