// Package cmdtest runs testscript files against the whole unimod command. Use
// it from an external test package (package x_test), since it imports every
// command:
//
//	func TestMain(m *testing.M)    { cmdtest.Main(m) }
//	func TestScripts(t *testing.T) { testscript.Run(t, cmdtest.Params("testdata/script")) }
//
// Scripts run the program with "exec unimod ...", and have these commands too:
//
//	exits CODE PROGRAM ARG...   run a program and require its exit status
//	random FILE SIZE [SEED]     write seeded random bytes
//	repeat FILE SIZE [TEXT]     write TEXT over and over, or zeros
//	resave FORM FROM TO         write text in a form of [texttest.Saved], such as utf16le-bom-crlf
//	size FILE MIN [MAX]         require a file's size
//	mode FILE OCTAL             require a file's permissions (ignored on Windows)
//	listing DIR NAME...         require that DIR holds just these names, in order
package cmdtest

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/unimod-go/unimod/internal/cli"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/textfile/texttest"
)

// Main runs the tests with the test binary on PATH as "unimod".
func Main(m testscript.TestingM) {
	testscript.Main(m, map[string]func(){"unimod": cli.Main})
}

// Params returns the settings for the scripts in dir. Callers may add commands.
func Params(dir string) testscript.Params {
	return testscript.Params{
		Dir:                 dir,
		RequireExplicitExec: true,
		RequireUniqueNames:  true,
		Setup: func(env *testscript.Env) error {
			// The race detector otherwise sleeps for a second at each exit.
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits":   command(2, exits),
			"random":  command(2, random),
			"repeat":  command(2, repeat),
			"resave":  command(3, resave),
			"size":    command(2, size),
			"mode":    command(2, mode),
			"listing": command(1, listing),
		},
	}
}

func command(minArgs int, run func(*testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated || len(args) < minArgs {
			ts.Fatalf("this command takes at least %d arguments, and no !", minArgs)
		}
		run(ts, args)
	}
}

func number(ts *testscript.TestScript, s string) int64 {
	n, err := cmdio.ParseSize(s)
	ts.Check(err)
	return n
}

func write(ts *testscript.TestScript, name string, data []byte) {
	ts.Check(os.WriteFile(ts.MkAbs(name), data, 0o666))
}

func exits(ts *testscript.TestScript, args []string) {
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if int64(got) != number(ts, args[0]) {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

func random(ts *testscript.TestScript, args []string) {
	var seed [32]byte
	if len(args) > 2 {
		copy(seed[:], args[2])
	}
	data := make([]byte, number(ts, args[1]))
	_, err := rand.NewChaCha8(seed).Read(data)
	ts.Check(err)
	write(ts, args[0], data)
}

func repeat(ts *testscript.TestScript, args []string) {
	n, unit := int(number(ts, args[1])), []byte{0}
	if len(args) > 2 {
		unit = []byte(args[2])
	}
	write(ts, args[0], bytes.Repeat(unit, n/len(unit)+1)[:n])
}

func resave(ts *testscript.TestScript, args []string) {
	data, ok := texttest.Saved(ts.ReadFile(args[1]))[args[0]]
	if !ok {
		ts.Fatalf("unknown form %q", args[0])
	}
	write(ts, args[2], data)
}

func size(ts *testscript.TestScript, args []string) {
	info, err := os.Stat(ts.MkAbs(args[0]))
	ts.Check(err)
	if n := info.Size(); n < number(ts, args[1]) || n > number(ts, args[len(args)-1]) {
		ts.Fatalf("%s has %d bytes, want %v", args[0], n, args[1:])
	}
}

func mode(ts *testscript.TestScript, args []string) {
	info, err := os.Stat(ts.MkAbs(args[0]))
	ts.Check(err)
	want, err := strconv.ParseUint(args[1], 8, 32)
	ts.Check(err)
	if got := info.Mode().Perm(); uint64(got) != want && runtime.GOOS != "windows" {
		ts.Fatalf("%s has mode %o, want %o", args[0], got, want)
	}
}

func listing(ts *testscript.TestScript, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, args[1:]) {
		ts.Fatalf("%s holds %q, want %q", args[0], names, args[1:])
	}
}
