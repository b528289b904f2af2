package seal_test

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/seal"
)

func TestContainerOverwrittenByAnAgeFile(t *testing.T) {
	key, plain := newKey(), noise(3<<20)
	file := encrypt(plain, container.Options{}, key.Recipient())
	other := ageEncrypt(make([]byte, 2<<20), key.Recipient())
	for _, lost := range []int{100, 300_000, 1_500_000} {
		if testing.Short() && lost < 1<<20 {
			continue
		}
		damaged := slices.Concat(other[:lost], file[lost:])
		// The input need not be at its start, and may be a small part of a disk.
		src := bytes.NewReader(slices.Concat([]byte("before"), damaged, make([]byte, 8*lost)))
		must(src.Seek(6, io.SeekStart))
		if got := readSome(seal.NewReader, src, 0, key); got.err != nil || !bytes.Equal(got.plain, plain) {
			t.Errorf("%d bytes overwritten: %d bytes, %v", lost, len(got.plain), got.err)
		}
		got := readSome(seal.NewReader, bytes.NewBuffer(damaged), 0, key)
		if lost < 1<<20 && (got.err != nil || !bytes.Equal(got.plain, plain)) ||
			lost > 1<<20 && (!isDamage(got.err) || !strings.Contains(got.err.Error(), "not from a pipe")) {
			t.Errorf("%d bytes overwritten, from a pipe: %d bytes, %v", lost, len(got.plain), got.err)
		}
	}
	got := readSome(seal.NewSalvageReader, bytes.NewReader(slices.Concat(other, file[len(file)-chunk:])), 0, key)
	if !isDamage(got.err) || got.report.Container != nil || len(got.plain) < 2<<20 {
		t.Errorf("an age file with a few pages after it: %d bytes, %v", len(got.plain), got.err)
	}
}

// Whether or not the container survives, none of the other file may come out.
func TestHalfOfAContainerOverwritten(t *testing.T) {
	key := newKey()
	other := ageEncrypt(bytes.Repeat([]byte("other"), 1<<20), key.Recipient())
	for _, profile := range []container.Profile{container.Standard, container.Compact} {
		for _, size := range []int{1000, 900_000, 1_800_000, 3 << 20} {
			if testing.Short() && size > 1<<20 {
				continue
			}
			plain := noise(size)
			file := encrypt(plain, container.Options{Profile: profile}, key.Recipient())
			copy(file[:len(file)/2], other)
			got := readSome(seal.NewReader, bytes.NewReader(file), 0, key)
			if !bytes.HasPrefix(plain, got.plain) || len(got.plain) < size && !isDamage(got.err) {
				t.Errorf("%v, %d bytes: got %d, %v", profile, size, len(got.plain), got.err)
			}
		}
	}
}

func TestPaddedAgeFile(t *testing.T) {
	key := newKey()
	files := map[int][]byte{}
	for _, size := range []int{0, chunk - 1, chunk, 2*chunk + 100} {
		files[size] = ageEncrypt(noise(size), key.Recipient())
	}
	for !bytes.HasSuffix(files[5], []byte{0}) { // a tag that itself ends in zero
		files[5] = ageEncrypt(noise(5), key.Recipient())
	}
	for size, file := range files {
		for _, zeros := range []int{1, 512, 3 * chunk} {
			padded := slices.Concat(file, make([]byte, zeros))
			if got := decrypt(t, seal.NewReader, padded, key); !errors.Is(got.err, seal.ErrPadded) || !isDamage(got.err) {
				t.Errorf("%d bytes and %d zeros: %v", size, zeros, got.err)
			}
			got := decrypt(t, seal.NewSalvageReader, padded, key)
			if got.err != nil || !bytes.Equal(got.plain, noise(size)) || got.report.Padding != int64(zeros) {
				t.Errorf("%d bytes and %d zeros: salvage gave %+v, %v", size, zeros, got.report, got.err)
			}
			if got := decrypt(t, seal.NewSalvageReader, append(padded, 1), key); !isDamage(got.err) || got.report.Padding != 0 {
				t.Errorf("%d bytes, %d zeros and more: salvage gave %+v, %v", size, zeros, got.report, got.err)
			}
		}
	}
	// Zeros in place of the end are no padding.
	file := files[2*chunk+100]
	clear(file[len(file)-20:])
	if got := decrypt(t, seal.NewSalvageReader, file, key); !isDamage(got.err) || !got.report.EndLost {
		t.Errorf("a zeroed end: %+v, %v", got.report, got.err)
	}
}

func TestPastedArmor(t *testing.T) {
	key, plain := newKey(), noise(5000)
	text := string(armored(ageEncrypt(plain, key.Recipient())))
	for name, pasted := range map[string]string{
		"indented":        "    " + strings.ReplaceAll(text, "\n", "\n    "),
		"no-break spaces": "\u00a0" + strings.ReplaceAll(text, "\n", "\n\u00a0"),
		"trailing spaces": strings.ReplaceAll(text, "\n", " \t\r\n"),
		"blank lines":     "\n" + strings.ReplaceAll(text, "\n", "\n\n \n") + strings.Repeat("\n", 2000),
		"lone CR":         strings.ReplaceAll(text, "\n", "\r"),
		"padded":          text + strings.Repeat("\x00", 10240),
	} {
		if got := decrypt(t, seal.NewReader, []byte(pasted), key); got.err != nil || !bytes.Equal(got.plain, plain) {
			t.Errorf("%s: %d bytes, %v", name, len(got.plain), got.err)
		}
	}
}

func TestDamagedHeaderMACIsDamage(t *testing.T) {
	key := newKey()
	file := ageEncrypt(noise(9000), key.Recipient())
	mac := bytes.Index(file, []byte("\n--- ")) + 1
	for at := mac; at < mac+48; at++ {
		damaged := slices.Clone(file)
		damaged[at] ^= 1
		if got := decrypt(t, seal.NewReader, damaged, key); !isDamage(got.err) {
			t.Errorf("%q: %v", damaged[mac:mac+48], got.err)
		}
	}
	if got := decrypt(t, seal.NewReader, bytes.Replace(file, []byte("/v1"), []byte("/v2"), 1), key); got.err == nil || isDamage(got.err) {
		t.Errorf("a later version: %v", got.err)
	}
}

func TestUnknownKindOfSSHKeyIsSkipped(t *testing.T) {
	line := func(kind, inner string) string {
		return kind + " " + base64.StdEncoding.EncodeToString(ssh.Marshal(struct{ Kind, Key string }{inner, "key"})) + " comment\n"
	}
	for text, skipped := range map[string]bool{
		line("ssh-ed448", "ssh-ed448"):     true,
		line("mldsa44", "mldsa44"):         true,
		line("ssh-ed448", "ssh-dss"):       false,
		line("ssh-ed25519", "ssh-ed25519"): false,
		line("ssh-rsa", "ssh-rsa"):         false,
	} {
		warned := false
		parser := seal.KeyParser{Warn: func(string) { warned = true }}
		keys, err := parser.Recipients([]byte(text + newKey().Recipient().String()))
		if (err == nil && len(keys) == 1) != skipped || warned != skipped {
			t.Errorf("%q: %d keys, %v", text, len(keys), err)
		}
	}
}
