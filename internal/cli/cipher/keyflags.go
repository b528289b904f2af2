package cipher

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// keyHelp describes the flags of keyFlags, for the end of a command's help.
const keyHelp = `KEY is one of these. Matrices are written row by row, and have order 2 to 8.
  --key FILE                          a file from "unimod cipher keygen"
  --matrix A,B,C,D,…                  the coding matrix Mn itself
  --u A,B,C,D,… [--start V] -n N      Mn = Uⁿ·M0, where det U = ±1
  --golden -n N                       U = 1,1,1,0
  --k-golden K -n N                   U = K,1,1,0
  --cat -n N                          U = 2,1,1,1
  --t T --d D --m0 A,B,C,D -n N       x(n+1) = T·x(n) − D·x(n−1), from M0
  --qp P -n N                         Stakhov's Q_pⁿ, of order P+1
  --bonacci K -n N                    the K-bonacci matrix, to the power N
At order 2, all but the first may have --perm: entry i of P is symbol PERM[i].`

// keyFlags is the KEY of every cipher command.
type keyFlags struct {
	cmd *cobra.Command

	file, u, start, k, t, d, m0, n, perm string
	matrix, qp, bonacci                  string
	golden, cat                          bool
}

func (f *keyFlags) add(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.StringVarP(&f.file, "key", "k", "", "read the key from `FILE`")
	flags.StringVar(&f.u, "u", "", "the unimodular matrix U, as `A,B,C,D,…`")
	flags.StringVar(&f.start, "start", "", "the start vector `V` (default 0,…,0,1)")
	flags.StringVar(&f.matrix, "matrix", "", "the coding matrix itself, as `A,B,C,D,…`")
	flags.StringVar(&f.qp, "qp", "", "use Stakhov's matrix Q_p with this `P`, from 1 to 7")
	flags.StringVar(&f.bonacci, "bonacci", "", "use the k-bonacci matrix of order `K`, from 2 to 8")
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
	return f.has("key", "u", "start", "golden", "k-golden", "cat", "t", "d", "m0", "n", "perm", "matrix", "qp", "bonacci")
}

// load returns the key. A key file is read through files, so that the output
// cannot replace it.
func (f *keyFlags) load(files *cmdio.Files) (*higher.Key, error) {
	forms := 0
	for _, names := range [][]string{{"key"}, {"u"}, {"golden"}, {"k-golden"}, {"cat"}, {"matrix"}, {"qp"}, {"bonacci"}, {"t", "d", "m0"}} {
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
		return nil, cmdio.Usagef("give exactly one of --key, --matrix, --u, --golden, --k-golden, --cat, --qp, --bonacci, or --t with --d and --m0")
	case f.has("key") && f.has("start", "n", "perm"):
		return nil, cmdio.Usagef("a key file is a whole key: --start, -n and --perm do not go with --key")
	case f.has("key"):
		return readKey(files, f.file)
	case f.has("matrix") && f.has("start", "n"):
		return nil, cmdio.WithHint(cmdio.Usagef("--matrix is the coding matrix itself: --start and -n do not go with it"),
			"to raise a matrix to a power, give it as --u")
	case f.has("qp", "bonacci") && f.has("start"):
		return nil, cmdio.Usagef("--qp and --bonacci are plain powers, and have no --start; give the matrix as --u")
	case !f.has("n", "matrix"):
		return nil, cmdio.Usagef("an inline key needs its power, -n")
	}
	key, err := f.inline()
	if err != nil {
		return nil, cmdio.WithCode(cmdio.Usage, err)
	}
	if !f.has("perm") {
		return key, nil
	}
	if key.Order() > 2 {
		return nil, cmdio.Usagef("--perm goes with a key of order 2, and this one has order %d", key.Order())
	}
	perm, err := unimod.ParsePermutation(f.perm)
	if err != nil {
		return nil, badFlag("--perm", err)
	}
	return fromOrder2(key.Order2().WithPermutation(perm))
}

func fromOrder2(key *unimod.Key, err error) (*higher.Key, error) {
	if err != nil {
		return nil, err
	}
	return higher.FromOrder2(key), nil
}

func (f *keyFlags) inline() (*higher.Key, error) {
	if f.has("matrix") {
		m, err := squareMatrix("--matrix", f.matrix)
		if err == nil && m.Det().Sign() == 0 {
			err = errors.New("--matrix has the determinant 0, so nothing could be decrypted")
		}
		if err != nil {
			return nil, err
		}
		return higher.MatrixKey(m)
	}
	n, err := notation.Small(f.n)
	switch {
	case err != nil:
		return nil, badFlag("-n", err)
	case f.has("t", "d", "m0"):
		return f.recurrence(n)
	case f.has("qp"):
		return namedKey("--qp", f.qp, n, higher.QP)
	case f.has("bonacci"):
		return namedKey("--bonacci", f.bonacci, n, higher.Bonacci)
	}
	u, err := f.unimodular()
	if err != nil {
		return nil, err
	}
	start := linear.Identity(u.Order())[len(u)-u.Order():]
	if f.has("start") {
		if start, err = notation.Ints(f.start, u.Order()); err != nil {
			return nil, badFlag("--start", err)
		}
	}
	key, err := higher.NewKey(u, start, n)
	if errors.Is(err, unimod.ErrSingular) && !f.has("start") {
		err = cmdio.WithHint(err, fmt.Sprintf("the start vector was taken to be %s; --start gives another", notation.Join(start)))
	} else if errors.Is(err, unimod.ErrNotUnimodular) {
		err = cmdio.WithHint(err, "--matrix takes any invertible coding matrix")
	}
	return key, err
}

func namedKey(flag, value string, n int, family func(int, int) (*higher.Key, error)) (*higher.Key, error) {
	member, err := notation.Small(value)
	if err != nil {
		return nil, badFlag(flag, err)
	}
	return family(member, n)
}

// unimodular returns U, for each form that goes with a start vector.
func (f *keyFlags) unimodular() (higher.Matrix, error) {
	switch {
	case f.golden:
		return higher.NewMatrix(1, 1, 1, 0), nil
	case f.cat:
		return higher.NewMatrix(2, 1, 1, 1), nil
	case f.has("k-golden"):
		k, err := notation.Int(f.k)
		if err == nil && k.Sign() <= 0 {
			err = errors.New("k must be 1 or more")
		}
		return append(higher.Matrix{k}, higher.NewMatrix(1, 1, 0)...), badFlag("--k-golden", err)
	}
	return squareMatrix("--u", f.u)
}

// squareMatrix reads the value of a flag that holds a matrix of any order.
func squareMatrix(flag, value string) (higher.Matrix, error) {
	m, err := parseNumbers(flag, value)
	if err == nil && len(m) < 4 {
		_, err = wholeMatrix(flag, value)
	} else if err == nil && m.Order() == 0 {
		err = cmdio.Usagef("%s has %d numbers, and a square matrix has 4, 9, 16, 25, 36, 49 or 64 (write no separators inside a number)", flag, len(m))
	}
	return m, err
}

func (f *keyFlags) recurrence(n int) (*higher.Key, error) {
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
	return fromOrder2(unimod.NewRecurrenceKey(t, d, m0, n))
}

// wholeMatrix reads the value of a flag in which no entry may be lost.
func wholeMatrix(flag, value string) (unimod.Matrix, error) {
	v, err := notation.Ints(value, 4)
	if err != nil {
		return unimod.Matrix{}, badFlag(flag, err)
	}
	return unimod.Matrix(v), nil
}

func readKey(files *cmdio.Files, path string) (*higher.Key, error) {
	text, err := files.ReadFile(path, unimod.MaxKeyText)
	if err != nil {
		return nil, err
	}
	key, err := higher.ParseKey(text)
	if err == nil {
		return key, nil
	}
	err = fmt.Errorf("%s: %w", cmdio.Quote(path), err)
	if bytes.Contains(text, []byte("AGE-SECRET-KEY-")) {
		err = cmdio.WithHint(err, `this is an age identity, for "unimod encrypt"; a cipher key comes from "unimod cipher keygen"`)
	}
	return nil, err
}
