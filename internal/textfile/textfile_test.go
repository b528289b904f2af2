package textfile_test

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/unimod-go/unimod/internal/textfile"
	"github.com/unimod-go/unimod/internal/textfile/texttest"
)

func TestEveryWayOfSavingDecodesAlike(t *testing.T) {
	for _, text := range []string{"", "a", "a\n", "# clé 🔑\nkey\nlast", strings.Repeat("line é\n", 600)} {
		for name, data := range texttest.Saved(text) {
			if got := textfile.Decode(data); got != text {
				t.Errorf("%s: Decode = %.40q, want %.40q", name, got, text)
			}
			got, err := io.ReadAll(textfile.NewReader(iotest.OneByteReader(bytes.NewReader(data))))
			if err != nil || string(got) != text {
				t.Errorf("%s, a byte at a time: %.40q, %v, want %.40q", name, got, err, text)
			}
		}
	}
}

func TestReadErrorsAndLimits(t *testing.T) {
	if _, err := io.ReadAll(textfile.NewReader(iotest.ErrReader(io.ErrClosedPipe))); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("read error became %v", err)
	}
	if got, err := textfile.ReadAll(strings.NewReader("ab\r\n"), 4); got != "ab\n" || err != nil {
		t.Errorf("at the limit: %q, %v", got, err)
	}
	if _, err := textfile.ReadAll(strings.NewReader("abcde"), 4); !errors.Is(err, textfile.ErrTooLarge) {
		t.Errorf("over the limit: %v", err)
	}
}

func TestLines(t *testing.T) {
	got := maps.Collect(textfile.Lines("\n  a b\t\n\u00a0\n\ufeffc\u200b\n\x1a"))
	if want := map[int]string{2: "a b", 4: "c"}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPassphrase(t *testing.T) {
	for file, want := range map[string]string{
		"pässword":     "pässword",
		"pässword\n":   "pässword",
		" two  words ": " two  words ",
		"a\n\n":        "a\n",
	} {
		if got, err := textfile.Passphrase([]byte(file)); got != want || err != nil {
			t.Errorf("%q gave %q, %v, want %q", file, got, err, want)
		}
	}
	for name, data := range texttest.Saved(" pässword \n") {
		if got, err := textfile.Passphrase(data); got != " pässword " || err != nil {
			t.Errorf("%s gave %q, %v", name, got, err)
		}
	}
	for _, file := range []string{"", "\r\n", "\ufeff", "p\xe4ssword", "ab\x00c", "\x3f\x04\x30\x04", "\xff\xfea\x00b"} {
		if got, err := textfile.Passphrase([]byte(file)); err == nil {
			t.Errorf("%q was taken as %q", file, got)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range texttest.Saved("pässword\nb\n") {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text := textfile.Decode(data)
		slow, err := io.ReadAll(textfile.NewReader(iotest.OneByteReader(bytes.NewReader(data))))
		if err != nil || string(slow) != text {
			t.Fatalf("whole: %q; a byte at a time: %q, %v", text, slow, err)
		}
		if strings.Contains(text, "\r") {
			t.Fatalf("CR left in %q", text)
		}
		if pass, err := textfile.Passphrase(data); err == nil && (pass == "" || !utf8.ValidString(pass)) {
			t.Fatalf("accepted the passphrase %q", pass)
		}
	})
}
