package message

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/textfile/texttest"
	"github.com/unimod-go/unimod/internal/wire"
)

func TestJSONHoweverSaved(t *testing.T) {
	key, plain := defaultKey(1), []byte("{α} β\"α\n")
	msg := string(encrypted(plain, key, Options{`αβ {}"`, JSON}))
	var objects []map[string]json.RawMessage
	var indented string
	for line := range strings.Lines(msg) {
		var o map[string]json.RawMessage
		if err := json.Unmarshal([]byte(line), &o); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		objects = append(objects, o)
		indented += string(must(json.MarshalIndent(o, "", "\t"))) + "\n" // this also sorts the fields
	}
	forms := texttest.Saved(msg)
	for name, text := range map[string]string{
		"indented":       indented,
		"an array":       string(must(json.MarshalIndent(objects, "", " "))),
		"one line":       strings.ReplaceAll(msg, "\n", ""),
		"blank lines":    strings.Repeat("\n", 5000) + strings.ReplaceAll(msg, "\n", "  \n\n\u00a0 "),
		"comments":       "# an exercise\n" + strings.ReplaceAll(msg, "\n", " // don't touch c\n"),
		"bare numbers":   regexp.MustCompile(`([\[,]|"det":|"ratio":)"(-?[0-9.]+)"`).ReplaceAllString(msg, "$1$2"),
		"Unicode minus":  regexp.MustCompile(`"det":"-`).ReplaceAllString(msg, `"det":"−`),
		"unescaped":      strings.NewReplacer(`\u03b1`, "α", `\u03b2`, "β").Replace(msg),
		"an extra field": strings.ReplaceAll(msg, `{"c"`, `{"note":"x","c"`),
	} {
		forms[name] = []byte(text)
	}
	for name, saved := range forms {
		if r := wantExact(t, name, saved, key, plain); r.Framing || r.Corrected != 0 {
			t.Errorf("%s: the report is %+v", name, r)
		}
	}
}

func TestJSONEdits(t *testing.T) {
	key := must(unimod.Golden(10))
	msg := string(encrypted([]byte("MATHS"), key, Options{Letters, JSON}))
	edit := func(pattern, with string) []byte {
		re := regexp.MustCompile(pattern)
		if !re.MatchString(msg) {
			t.Fatalf("%s is not in %s", pattern, msg)
		}
		return []byte(re.ReplaceAllString(msg, with))
	}
	for _, c := range []struct {
		pattern, with string
		changed       unimod.Fields // none: the damage is to the framing
	}{
		{`"660"`, `"666"`, unimod.C12},
		{`"660"`, `"?"`, unimod.C12},
		{`"660"`, `null`, unimod.C12},
		{`"660"`, `"6x0"`, unimod.C12},
		{`"1068","660"`, `"1","2"`, unimod.C11 | unimod.C12},
		{`"2076","1283"\],"det":"84","ratio":"1.9438"`, `"?","?"],"det":"84"`, unimod.C21 | unimod.C22 | unimod.ColumnRatio}, // a tie of 26
		{`"84"`, `"85"`, unimod.DetP},
		{`,"det":"84"`, ``, unimod.DetP},
		{`1.9438`, `1.5`, unimod.ColumnRatio},
		{`"660",`, `"660" `, 0},
		{`"660"`, `660"`, 0},
		{`\{"c":\["1068"`, `"c":["1068"`, 0},
		{`"key":"....`, `"key":"0000`, 0},
		{`letters`, `lettuce`, 0},
		{`^.*\n`, ``, 0},
		{`^.*\n`, "{garbage}\n", 0},
		{`"length":5`, `"length":77`, 0},
		{`"checksum":"..`, `"checksum":"zz`, 0},
		{`,"end":true`, ``, 0},
	} {
		r := wantExact(t, c.pattern+" to "+c.with, edit(c.pattern, c.with), key, []byte("MATHS"))
		if c.changed == 0 && !r.Framing || c.changed != 0 && !slices.Equal(r.Corrections, []Correction{{0, c.changed}}) {
			t.Errorf("%s to %s: the report is %+v", c.pattern, c.with, r)
		}
	}
	for _, c := range []struct {
		pattern, with string
		want          error
		says          string
	}{
		{`"1068".*"1283"`, `"1","2","3","4"`, ErrDamaged, "block 1 is uncorrectable"},
		{`"2076","1283"\],"det":"84","ratio":"1.9438"`, `"?","?"],"det":"96"`, ErrDamaged, "confirms none"},
		{`"2076","1283"\],"det":"84","ratio":"1.9438"`, `"?","?"]`, ErrDamaged, "too many corrections"},
		{`(.*"1068".*\n)(.*\n)`, `$2$1`, ErrDamaged, "checksum of blocks 1 to 2"},
		{`.*"1068".*\n`, ``, ErrDamaged, "a line is missing"},
		{`"checksum":".{8}`, `"checksum":"00000000`, ErrDamaged, "does not match"},
		{`.*checksum.*\n`, ``, ErrTruncated, "truncated"},
		{`(?s).+`, `$0$0`, ErrDamaged, "follows its end"},
		{`"version":1`, `"version":2`, ErrVersion, "version, 2"},
		{`"660"`, `"` + strings.Repeat("6", wire.MaxLine) + `"`, ErrNotMessage, "line 2 is longer"},
	} {
		bad := edit(c.pattern, c.with)
		wantError(t, c.pattern, bad, key, []byte("MATHS"), c.want)
		if _, _, err := decrypted(bad, key); !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: %q does not say %q", c.pattern, err, c.says)
		}
	}
}

func TestJSONCustomAlphabetSurvivesItsHeader(t *testing.T) {
	key, plain := defaultKey(1), []byte("abcab")
	msg := string(encrypted(plain, key, Options{"abc", JSON}))
	_, headless, _ := strings.Cut(msg, "\n")
	for name, bad := range map[string]string{"changed": strings.Replace(msg, `"abc"`, `"bac"`, 1), "removed": headless} {
		if r := wantExact(t, name, []byte(bad), key, plain); !r.Framing || r.Alphabet != "abc" {
			t.Errorf("%s: the report is %+v", name, r)
		}
	}
}

// Whatever one character becomes, the result is exact or an error.
func TestJSONAnyOneCharacter(t *testing.T) {
	key, plain := defaultKey(1), randomBytes(1, 20)
	msg, exact, total := encrypted(plain, key, Options{Format: JSON}), 0, 0
	for i := 0; i < len(msg); i += stride(13) {
		for _, c := range []byte("7\"{}\n") {
			bad := slices.Clone(msg)
			bad[i] = c
			got, _, err := decrypted(bad, key)
			if !bytes.HasPrefix(plain, got) || err == nil && len(got) != len(plain) {
				t.Fatalf("%s gives wrong bytes", bad)
			}
			if total++; err == nil {
				exact++
			}
		}
	}
	if exact < total/2 {
		t.Errorf("only %d of %d edits were survived", exact, total)
	}
	t.Log(exact, "of", total)
}

func TestJSONSalvage(t *testing.T) {
	key, plain := defaultKey(1), randomBytes(1, 40)
	lines := strings.SplitAfter(string(encrypted(plain, key, Options{Format: JSON})), "\n")
	lines[2] = "{}\n"
	r := salvaged(t, "an emptied line", []byte(strings.Join(lines, "")), key, plain)
	if got := fmt.Sprint(r.Length, r.Lost, r.Unconfirmed); got != "40 [{12 12}] [{0 12} {24 16}]" {
		t.Errorf("got %s", got)
	}
}
