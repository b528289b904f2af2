package lab

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// Addresses are only parsed here, so not even a broken guard would bind one.
func TestParseAddr(t *testing.T) {
	for addr, want := range map[string]string{
		"127.0.0.1:0": "127.0.0.1:0", "127.8.9.10:65535": "127.8.9.10:65535", "[::1]:8080": "[::1]:8080",
		"localhost:80": "127.0.0.1:80", "LocalHost:80": "127.0.0.1:80", "[::ffff:127.0.0.1]:1": "127.0.0.1:1",
	} {
		if got, err := parseAddr(addr); err != nil || got.String() != want {
			t.Errorf("%q gives %v, %v; want %s", addr, got, err, want)
		}
	}
	for want, addrs := range map[error][]string{
		errNotLoopback: {
			":8080", "0.0.0.0:0", "[::]:0", "192.0.2.1:80", "[2001:db8::1]:80", "[::ffff:192.0.2.1]:80", "[::1%eth0]:80",
			"lab.example:80", "localhost.example:80", "127.0.0.1.example:80", "127.1:80", "0x7f000001:80",
		},
		errNoPort:  {"", "8080", "127.0.0.1", "::1:80", "http://127.0.0.1:80"},
		errBadPort: {"127.0.0.1:", "127.0.0.1:http", "127.0.0.1:65536", "127.0.0.1:-1"},
	} {
		for _, addr := range addrs {
			if _, err := parseAddr(addr); !errors.Is(err, want) {
				t.Errorf("%q gives %v, want %v", addr, err, want)
			}
		}
	}
}

func TestCommandServesUntilCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stdout, w := io.Pipe()
	cmd, done := Command(), make(chan error, 1)
	cmd.SetOut(w)
	cmd.SetArgs([]string{"--no-open"})
	go func() { done <- errors.Join(cmd.ExecuteContext(ctx), w.Close()) }()

	line, _ := bufio.NewReader(stdout).ReadString('\n')
	match := regexp.MustCompile(`^http://(127\.0\.0\.1:[1-9]\d*)/\n$`).FindStringSubmatch(line)
	if match == nil {
		t.Fatalf("the command printed %q", line)
	}
	response, err := http.Get(strings.TrimSpace(line))
	if err != nil {
		t.Fatal(err)
	}
	page, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil || !strings.Contains(string(page), "For study only") {
		t.Errorf("the page is %.80q, %v", page, err)
	}

	if _, err := listen(match[1]); cmdio.ExitCode(err) != cmdio.Failure || len(cmdio.Hints(err)) != 1 {
		t.Errorf("a port that is in use gives %v", err)
	}
	cancel()
	if err := <-done; err != nil {
		t.Errorf("the command ended with %v", err)
	}
}

func TestBrowse(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the stand-in for the browser is an xdg-open")
	}
	const url = "http://127.0.0.1:1/"
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	if err := browse(url); err == nil {
		t.Error("a missing xdg-open gave no error")
	}
	opener := filepath.Join(dir, "xdg-open")
	if err := os.WriteFile(opener, []byte("#!/bin/sh\necho \"$@\" > \"$0.args\"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := browse(url); err != nil {
		t.Fatal(err)
	}
	if args, _ := os.ReadFile(opener + ".args"); string(args) != url+"\n" {
		t.Errorf("xdg-open was given %q", args)
	}
}
