package cmdio

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestQuoteKeepsTextAsText(t *testing.T) {
	for in, want := range map[string]string{
		"notes.txt":     "notes.txt",
		`C:\é\日本.um`:    `C:\é\日本.um`,
		"":              `""`,
		`a "b"`:         `"a \"b\""`,
		"a\x1b[2Jb\n":   `"a\x1b[2Jb\n"`,
		"gpj.\u202eexe": `"gpj.\u202eexe"`,
		"caf\xe9\u009b": `"caf\xe9\u009b"`,
	} {
		if got := Quote(in); got != want {
			t.Errorf("Quote(%q) = %s, want %s", in, got, want)
		}
	}
}

func TestSizesForPeople(t *testing.T) {
	got := fmt.Sprint([]string{Size(1), Size(1023), Size(1024), Size(2<<20 - 1), Size(1<<63 - 1), Number(-123456), Count(1234567, "bit")})
	if want := "[1 byte 1,023 bytes 1.0 KiB 1.9 MiB 7.9 EiB -123,456 1,234,567 bits]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestParseSize(t *testing.T) {
	for in, want := range map[string]int64{
		"0": 0, "010": 10, "4096B": 4096, "64k": 65536, " 1.5 MiB ": 3 << 19, "10MB": 1e7, "3G": 3 << 30, ".1K": 102,
	} {
		if got, err := ParseSize(in); got != want || err != nil {
			t.Errorf("ParseSize(%q) = %d, %v, want %d", in, got, err, want)
		}
	}
	for _, in := range []string{"", "K", "-1", "1.5", "1,000", "1.2.3K", "1e3", "0x10", "5X", "9999999T", "1/2"} {
		if got, err := ParseSize(in); err == nil {
			t.Errorf("ParseSize(%q) = %d, want an error", in, got)
		}
	}
}

func TestErrorsCarryCodesAndHints(t *testing.T) {
	cause := errors.New("cause\x1b\nunimod: forged")
	err := WithHint(fmt.Errorf("context: %w", WithCode(Damaged, WithHint(WithCode(Usage, cause), "first"))), "second")
	var text strings.Builder
	PrintError(&text, err)
	PrintError(&text, Exit(Repairable))
	want := "unimod: error: context: cause\\x1b\n    unimod: forged\nunimod: hint: first\nunimod: hint: second\n"
	if text.String() != want || !errors.Is(err, cause) {
		t.Errorf("printed %q, want %q", text.String(), want)
	}
	for want, err := range map[Code]error{OK: WithHint(WithCode(Usage, Exit(OK))), Failure: WithHint(cause, "h"), Repairable: Exit(Repairable), Damaged: err} {
		if got := ExitCode(err); got != want {
			t.Errorf("ExitCode(%v) = %d, want %d", err, got, want)
		}
	}
}

func TestJSONKeepsTextAsText(t *testing.T) {
	const name, want = "é 日本\x1b\x7f\u009b\u202e\U000e0041", `"é 日本\u001b\u007f\u009b\u202e\udb40\udc41"` + "\n"
	var line bytes.Buffer
	var back string
	check(t, AppendJSON(&line, name))
	check(t, json.Unmarshal(line.Bytes(), &back))
	if line.String() != want || back != name {
		t.Errorf("got %q, which reads as %q", &line, back)
	}
}
