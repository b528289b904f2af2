package wire

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestFolder(t *testing.T) {
	for _, c := range []struct{ alphabet, text, want string }{
		{"", "MATH", `"MATH" 0 0`},
		{"", "MATH\r\n", `"MATH\r\n" 0 0`},
		{"", "Golden ratio\n\n", `"GOLDENRATIO\n" 10 2`},
		{"", "\ufeffa\tb\u00a0c\u200b\r\n\r\n ", `"ABC" 3 8 UTF-8 with a byte-order mark`},
		{"", "\xff\xfem\x00A\x00\r\x00\n\x00", `"MA\r\n" 1 0 UTF-16 or UTF-32`},
		{"", "\x00m\x00A", `"MA" 1 0 UTF-16 or UTF-32`},
		{"", "", `"" 0 0`},
		{"", "A\nb 1", `"AB" 1 2  '1' at 2:3`},
		{"", "Aé", `"A" 0 0  'é' at 1:2`},
		{"", "A\xe9", `"A" 0 0  '�' at 1:2`},
		{"αβA a\n", "Αβ Aa\r\nα", `"αβ Aa\nα" 1 1`},
		{"\ufeff\x00a", "\ufeffa\x00", `"\ufeffa\x00" 0 0`},
	} {
		f := NewFolder(iotest.OneByteReader(strings.NewReader(c.text)), Alphabet{Custom: c.alphabet})
		text, err := io.ReadAll(f)
		got := fmt.Sprintf("%q %d %d %s", text, f.Folded, f.Dropped, f.Encoding)
		if bad, ok := errors.AsType[*ForeignError](err); ok {
			got += fmt.Sprintf(" %q at %d:%d", bad.Symbol, bad.Line, bad.Column)
		}
		if strings.TrimSpace(got) != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
	if err := iotest.TestReader(NewFolder(strings.NewReader("αα β"), Alphabet{Custom: "ΑΒ"}), []byte("ΑΑΒ")); err != nil {
		t.Error(err)
	}
	if _, err := io.ReadAll(NewFolder(iotest.TimeoutReader(strings.NewReader("AB")), Letters())); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("a failing source gave %v", err)
	}
}
