package files_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"filippo.io/age"
	"filippo.io/age/plugin"
	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/cli"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/cli/cmdio/cmdtest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"unimod": cli.Main, "age-plugin-pin": pinPlugin})
}

// skipIfShort skips a test that starts many processes.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes")
	}
}

func params(dir string) testscript.Params {
	p := cmdtest.Params(dir)
	p.Cmds["lock"] = lock
	p.Cmds["pluginkey"] = pluginKey
	p.Cmds["join"] = join
	p.Cmds["salvaged"] = salvaged
	p.Cmds["prefix"] = prefix
	p.Cmds["overlay"] = overlay
	p.Cmds["slice"] = slice
	p.Cmds["replace"] = replace
	p.Cmds["capture"] = capture
	stored, _ := filepath.Abs("../../../seal/testdata") // if this fails, so do the scripts that use it
	setup := p.Setup
	p.Setup = func(env *testscript.Env) error {
		env.Setenv("STORED", stored)
		env.Setenv("PATH", env.Getenv("PATH")+string(filepath.ListSeparator)+"/usr/sbin")
		return setup(env)
	}
	return p
}

func TestScripts(t *testing.T) {
	p := params("testdata/script")
	if testing.Short() {
		p.Dir, p.Files = "", []string{"testdata/script/roundtrip.txtar"}
	}
	testscript.Run(t, p)
}

// withAge returns settings that have the real age commands on PATH, built from
// the module that we depend on.
func withAge(t *testing.T, dir string) testscript.Params {
	skipIfShort(t)
	bin := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", bin, "filippo.io/age/cmd/age", "filippo.io/age/cmd/age-keygen").CombinedOutput(); err != nil {
		t.Fatalf("building age: %v\n%s", err, out)
	}
	p := params(dir)
	p.Cmds["recipe"] = recipeCommand(t)
	setup := p.Setup
	p.Setup = func(env *testscript.Env) error {
		env.Setenv("PATH", bin+string(filepath.ListSeparator)+env.Getenv("PATH"))
		return setup(env)
	}
	return p
}

func TestScriptsWithAge(t *testing.T) { testscript.Run(t, withAge(t, "testdata/age")) }

func TestEveryCommandHasExamples(t *testing.T) {
	var check func(*cobra.Command)
	check = func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, "unimod ") {
			t.Errorf("%q has no example", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check(cli.New())
}

// lock PASSPHRASE WORKFACTOR IN OUT writes an age file whose passphrase is quick
// to check. A work factor above 2 is only claimed in the header.
func lock(ts *testscript.TestScript, _ bool, args []string) {
	r, err := age.NewScryptRecipient(args[0])
	ts.Check(err)
	r.SetWorkFactor(2)
	encrypted, err := age.EncryptReader(strings.NewReader(ts.ReadFile(args[2])), r)
	ts.Check(err)
	file, err := io.ReadAll(encrypted)
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[3]), bytes.Replace(file, []byte(" 2\n"), []byte(" "+args[1]+"\n"), 1), 0o666))
}

// join OUT IN... concatenates files.
func join(ts *testscript.TestScript, _ bool, args []string) {
	var all []byte
	for _, name := range args[1:] {
		all = append(all, ts.ReadFile(name)...)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), all, 0o666))
}

// overlay OUT OLD NEW writes NEW over the start of OLD.
func overlay(ts *testscript.TestScript, _ bool, args []string) {
	data := []byte(ts.ReadFile(args[1]))
	copy(data, ts.ReadFile(args[2]))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o666))
}

// slice PART WHOLE FROM TO requires that PART is those bytes of WHOLE.
func slice(ts *testscript.TestScript, _ bool, args []string) {
	from, fromErr := cmdio.ParseSize(args[2])
	to, toErr := cmdio.ParseSize(args[3])
	ts.Check(errors.Join(fromErr, toErr))
	if part := ts.ReadFile(args[0]); part != ts.ReadFile(args[1])[from:to] {
		ts.Fatalf("%s (%d bytes) is not that slice of %s", args[0], len(part), args[1])
	}
}

// replace OUT IN OLD NEW replaces every OLD, in which Go's escapes may be used.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	from, fromErr := strconv.Unquote(`"` + args[2] + `"`)
	to, toErr := strconv.Unquote(`"` + args[3] + `"`)
	ts.Check(errors.Join(fromErr, toErr))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(ts.ReadFile(args[1]), from, to)), 0o666))
}

// capture VAR puts in VAR the first id in the JSON that the last command printed.
func capture(ts *testscript.TestScript, _ bool, args []string) {
	var line struct{ ID string }
	ts.Check(json.NewDecoder(strings.NewReader(ts.ReadFile("stdout"))).Decode(&line))
	ts.Setenv(args[0], line.ID)
}

// prefix PART WHOLE requires that PART is some, and not all, of the start of WHOLE.
func prefix(ts *testscript.TestScript, _ bool, args []string) {
	part, whole := ts.ReadFile(args[0]), ts.ReadFile(args[1])
	if part == "" || part == whole || !strings.HasPrefix(whole, part) {
		ts.Fatalf("%s (%d bytes) is not a proper prefix of %s", args[0], len(part), args[1])
	}
}

// salvaged OUT ORIGINAL requires that OUT is ORIGINAL but for the losses that the
// last command listed, and that at least half was saved.
func salvaged(ts *testscript.TestScript, _ bool, args []string) {
	want := []byte(ts.ReadFile(args[1]))
	saved, half := len(want), len(want)/2
	for line := range strings.Lines(ts.ReadFile("stderr")) {
		words := strings.Fields(strings.ReplaceAll(line, "-", " "))
		number := func(i int) int {
			n, err := strconv.Atoi(words[i])
			ts.Check(err)
			return n
		}
		if strings.HasPrefix(line, "  lost: bytes ") {
			clear(want[number(2) : number(3)+1])
			saved -= number(3) + 1 - number(2)
		} else if strings.HasPrefix(line, "  lost: everything from byte ") {
			saved -= len(want) - number(4)
			want = want[:number(4)]
		}
	}
	if ts.ReadFile(args[0]) != string(want) || saved < half {
		ts.Fatalf("%s does not match the listed losses, or only %d bytes were saved", args[0], saved)
	}
}

// pluginKey NAME FILE writes an identity for a plugin, and puts its recipient in $RECIPIENT.
// It is also the key that the plugin uses for -j.
func pluginKey(ts *testscript.TestScript, _ bool, args []string) {
	key, err := age.GenerateX25519Identity()
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(plugin.EncodeIdentity(args[0], []byte(key.String()))), 0o600))
	ts.Setenv("PLUGIN_DEFAULT_KEY", key.String())
	ts.Setenv("RECIPIENT", plugin.EncodeRecipient(args[0], []byte(key.Recipient().String())))
}

// pinPlugin is an age plugin that holds a native key behind the PIN 1234.
func pinPlugin() {
	p, err := plugin.New("pin")
	if err != nil {
		panic(err)
	}
	secret := func(data []byte) string { return cmp.Or(string(data), os.Getenv("PLUGIN_DEFAULT_KEY")) }
	p.HandleRecipient(func(data []byte) (age.Recipient, error) { return age.ParseX25519Recipient(string(data)) })
	p.HandleIdentityAsRecipient(func(data []byte) (age.Recipient, error) {
		key, err := age.ParseX25519Identity(secret(data))
		if err != nil {
			return nil, err
		}
		return key.Recipient(), nil
	})
	p.HandleIdentity(func(data []byte) (age.Identity, error) { return pinIdentity{p, secret(data)}, nil })
	os.Exit(p.Main())
}

type pinIdentity struct {
	plugin *plugin.Plugin
	key    string
}

func (i pinIdentity) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	if pin, err := i.plugin.RequestValue("PIN:", true); pin != "1234" {
		return nil, errors.Join(errors.New("wrong PIN"), err)
	}
	key, err := age.ParseX25519Identity(i.key)
	if err != nil {
		return nil, err
	}
	return key.Unwrap(stanzas)
}
