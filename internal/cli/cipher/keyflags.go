package cipher

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// keyHelp describes the flags of keyFlags, for the end of a command's help.
const keyHelp = `KEY is one of these. Matrices are written row by row.
  --key FILE                          a file from "unimod cipher keygen"
  --u A,B,C,D [--start A0,B0] -n N    Mn = Uⁿ·M0, where det U = ±1
  --golden -n N                       U = 1,1,1,0
  --k-golden K -n N                   U = K,1,1,0
  --cat -n N                          U = 2,1,1,1
  --t T --d D --m0 A,B,C,D -n N       x(n+1) = T·x(n) − D·x(n−1), from M0
All but the first may have --perm: entry i of P is symbol number PERM[i].`

// keyFlags is the KEY of every cipher command.
type keyFlags struct {
	cmd *cobra.Command

	file, u, start, k, t, d, m0, n, perm string
	golden, cat                          bool
}

func (f *keyFlags) add(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.StringVarP(&f.file, "key", "k", "", "read the key from `FILE`")
	flags.StringVar(&f.u, "u", "", "the unimodular matrix U, as `A,B,C,D`")
	flags.StringVar(&f.start, "start", "0,1", "the start vector `A0,B0`")
	flags.BoolVar(&f.golden, "golden", false, "use the golden matrix")
	flags.StringVar(&f.k, "k-golden", "", "use the k-golden matrix with this `K`")
	flags.BoolVar(&f.cat, "cat", false, "use Arnold's cat matrix")
	flags.StringVar(&f.t, "t", "", "the trace `T` of the recurrence")
	flags.StringVar(&f.d, "d", "", "the determinant `D` of the recurrence, 1 or -1")
	flags.StringVar(&f.m0, "m0", "", "the initial matrix of the recurrence, as `A,B,C,D`")
	flags.StringVarP(&f.n, "n", "n", "", "the power `N`")
	flags.StringVar(&f.perm, "perm", "1,2,3,4", "the permutation `PERM` that places four symbols in P")
}

// has reports whether any of the named flags was given, and not as false.
func (f *keyFlags) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		flag := f.cmd.Flags().Lookup(name)
		return flag.Changed && (flag.Value.Type() != "bool" || flag.Value.String() == "true")
	})
}

// given reports whether any part of a KEY was given.
func (f *keyFlags) given() bool {
	return f.has("key", "u", "start", "golden", "k-golden", "cat", "t", "d", "m0", "n", "perm")
}

// load returns the key. A key file is read through files, so that the output
// cannot replace it.
func (f *keyFlags) load(files *cmdio.Files) (*unimod.Key, error) {
	forms := 0
	for _, names := range [][]string{{"key"}, {"u"}, {"golden"}, {"k-golden"}, {"cat"}, {"t", "d", "m0"}} {
		if f.has(names...) {
			forms++
		}
	}
	switch {
	case !f.given():
		return nil, cmdio.WithHint(cmdio.Usagef("no key was given"),
			`use --key FILE, from "unimod cipher keygen", or an inline key such as --golden -n 10`)
	case f.has("m0") && !f.has("t", "d") && f.has("u", "golden", "k-golden", "cat"):
		return nil, cmdio.WithHint(cmdio.Usagef("--m0 goes with --t and --d, not with a matrix U"),
			"U and the right column of M0 determine the rest: for M0 = 1,0,1,1 write --start 0,1")
	case forms != 1:
		return nil, cmdio.Usagef("give exactly one of --key, --u, --golden, --k-golden, --cat, or --t with --d and --m0")
	case f.has("key") && f.has("start", "n", "perm"):
		return nil, cmdio.Usagef("a key file is a whole key: --start, -n and --perm do not go with --key")
	case f.has("key"):
		return readKey(files, f.file)
	case !f.has("n"):
		return nil, cmdio.Usagef("an inline key needs its power, -n")
	}
	key, err := f.inline()
	if err != nil {
		return nil, cmdio.WithCode(cmdio.Usage, err)
	}
	perm, err := unimod.ParsePermutation(f.perm)
	if err != nil {
		return nil, badFlag("--perm", err)
	}
	return key.WithPermutation(perm)
}

func (f *keyFlags) inline() (*unimod.Key, error) {
	n, err := notation.Small(f.n)
	if err != nil {
		return nil, badFlag("-n", err)
	}
	if f.has("t", "d", "m0") {
		return f.recurrence(n)
	}
	u, err := f.matrix()
	if err != nil {
		return nil, err
	}
	start, err := notation.Ints(f.start, 2)
	if err != nil {
		return nil, badFlag("--start", err)
	}
	return unimod.NewKey(u, start[0], start[1], n)
}

// matrix returns U, for each form that has one.
func (f *keyFlags) matrix() (unimod.Matrix, error) {
	switch {
	case f.golden:
		return unimod.NewMatrix(1, 1, 1, 0), nil
	case f.cat:
		return unimod.NewMatrix(2, 1, 1, 1), nil
	case f.has("k-golden"):
		k, err := notation.Int(f.k)
		if err == nil && k.Sign() <= 0 {
			err = errors.New("k must be 1 or more")
		}
		return unimod.Matrix{k, big.NewInt(1), big.NewInt(1), big.NewInt(0)}, badFlag("--k-golden", err)
	}
	return wholeMatrix("--u", f.u)
}

func (f *keyFlags) recurrence(n int) (*unimod.Key, error) {
	if !f.has("t") || !f.has("d") || !f.has("m0") || f.has("start") {
		return nil, errors.New("--t, --d and --m0 go together, and without --start")
	}
	t, err := notation.Int(f.t)
	if err != nil {
		return nil, badFlag("--t", err)
	}
	d, err := notation.Small(f.d)
	if err != nil {
		return nil, badFlag("--d", err)
	}
	m0, err := wholeMatrix("--m0", f.m0)
	if err != nil {
		return nil, err
	}
	return unimod.NewRecurrenceKey(t, d, m0, n)
}

// wholeMatrix reads the value of a flag in which no entry may be lost.
func wholeMatrix(flag, value string) (unimod.Matrix, error) {
	v, err := notation.Ints(value, 4)
	if err != nil {
		return unimod.Matrix{}, badFlag(flag, err)
	}
	return unimod.Matrix(v), nil
}

func readKey(files *cmdio.Files, path string) (*unimod.Key, error) {
	text, err := files.ReadFile(path, unimod.MaxKeyText)
	if err != nil {
		return nil, err
	}
	key, err := unimod.ParseKey(text)
	if err == nil {
		return key, nil
	}
	err = fmt.Errorf("%s: %w", cmdio.Quote(path), err)
	if bytes.Contains(text, []byte("AGE-SECRET-KEY-")) {
		err = cmdio.WithHint(err, `this is an age identity, for "unimod encrypt"; a cipher key comes from "unimod cipher keygen"`)
	}
	return nil, err
}
