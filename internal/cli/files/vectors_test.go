package files_test

import (
	"bytes"
	"compress/zlib"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	agetest "c2sp.org/CCTV/age"
	"filippo.io/age"
	"filippo.io/age/armor"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// unimod runs the command with the given standard input.
func unimod(t *testing.T, stdin []byte, args ...string) (stdout []byte, stderr string, code int) {
	t.Helper()
	var errText strings.Builder
	cmd := exec.Command("unimod", args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(stdin), &errText
	stdout, err := cmd.Output()
	if cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return stdout, errText.String(), cmd.ProcessState.ExitCode()
}

// untidyArmor names the vectors whose only fault is white space around lines.
// age refuses them, and unimod takes them for armor that was pasted.
var untidyArmor = []string{
	"armor_cr_line_start", "armor_double_crlf", "armor_empty_last_line", "armor_empty_line_begin",
	"armor_empty_line_end", "armor_whitespace_eol", "armor_whitespace_last_line", "armor_whitespace_line_start",
}

// hashOfTidied has age decrypt armor without that white space.
func hashOfTidied(t *testing.T, file []byte, identity string) string {
	tidy := regexp.MustCompile(`\s*\n\s*`).ReplaceAll(file, []byte("\n"))
	key, err := age.ParseX25519Identity(identity)
	check(t, err)
	r, err := age.Decrypt(armor.NewReader(bytes.NewReader(tidy)), key)
	check(t, err)
	plain, err := io.ReadAll(r)
	check(t, err)
	return fmt.Sprintf("%x", sha256.Sum256(plain))
}

func TestAgeVectorsThroughWrapAndDecrypt(t *testing.T) {
	skipIfShort(t)
	names, err := fs.Glob(agetest.Vectors, "*")
	if err != nil || len(names) < 147 {
		t.Fatalf("found %d vectors, %v", len(names), err)
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			fields, file := readVector(t, name)
			args, dir := []string{"decrypt"}, t.TempDir()
			give := func(flag, text string) {
				path := filepath.Join(dir, flag)
				check(t, os.WriteFile(path, []byte(text), 0o600))
				args = append(args, "--"+flag, path)
			}
			if ids := fields["identity"]; ids != nil {
				give("identity", strings.Join(ids, "\n"))
			}
			if passphrases := fields["passphrase"]; passphrases != nil {
				give("passphrase-file", passphrases[0])
			}

			wrapped, stderr, code := unimod(t, file, "wrap")
			if code != 0 {
				t.Fatalf("wrap: %s", stderr)
			}
			plain, stderr, code := unimod(t, wrapped, args...)
			expect := fields["expect"][0]
			if slices.Contains(untidyArmor, name) {
				expect, fields["payload"] = "success", []string{hashOfTidied(t, file, fields["identity"][0])}
			}
			// Bad armor, or a missing nonce, is found either in the header or after it.
			ok := map[string]bool{
				"success": code == 0, "no match": code == 1, "HMAC failure": code == 4, "payload failure": code == 4,
				"header failure": code == 1 || code == 4, "armor failure": code == 1 || code == 4,
			}[expect]
			if !ok {
				t.Fatalf("want %s, got exit status %d: %s", expect, code, stderr)
			}
			if expect == "success" || expect == "payload failure" {
				if got := fmt.Sprintf("%x", sha256.Sum256(plain)); got != fields["payload"][0] {
					t.Errorf("released %d bytes with the wrong hash", len(plain))
				}
			} else if len(plain) > 0 {
				t.Errorf("released %d bytes", len(plain))
			}
		})
	}
}

// readVector splits a vector into its "key: value" lines and its age file.
func readVector(t *testing.T, name string) (fields map[string][]string, file []byte) {
	vector, err := fs.ReadFile(agetest.Vectors, name)
	check(t, err)
	head, file, _ := bytes.Cut(vector, []byte("\n\n"))
	fields = make(map[string][]string)
	for line := range strings.SplitSeq(string(head), "\n") {
		key, value, _ := strings.Cut(line, ": ")
		fields[key] = append(fields[key], value)
	}
	if fields["compressed"] != nil {
		r, err := zlib.NewReader(bytes.NewReader(file))
		check(t, err)
		file, err = io.ReadAll(r)
		check(t, err)
	}
	return fields, file
}
