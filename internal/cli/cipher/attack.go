package cipher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/big"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/attack"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/message"
)

type attackFlags struct {
	files, keyOut cmdio.Files

	known, knownText string
	block, plain     string
	salvage          bool
	order            int
}

func attackCommand() *cobra.Command {
	var f attackFlags
	cmd := &cobra.Command{
		Use:   "attack [--known FILE] [--key-out FILE] [-o OUT] [IN]",
		Short: "Decrypt a message without its key",
		Long: `Recover the key of a "unimod cipher" message, and decrypt it. The plaintext goes
to standard output, and the explanation to standard error. The ciphertext alone
is usually enough. With --known, solve for the key from the start of the
plaintext instead; a few dozen bytes will do. Above order 2, only this attack is
implemented.

For a message, status 0 means that its checksums confirm the plaintext. Too little
data, damage beyond repair, and a result that is only statistical exit with 4.

With --block, recover the key from the ciphertext of one matrix P of your choice.
The paper's P = 1,0,0,0 reveals a golden or k-golden key, and any P with
det P ≠ 0 reveals any key, of any order. A block of decimals reveals a fractional
exponent. With --order, --plain and --block may hold any number of known rows.`,
		Example: `  unimod cipher attack notes.umc
  unimod cipher attack --known-text 'Dear colleagues, ' --key-out found.key notes.umc
  unimod cipher attack --block 89,55,0,0
  unimod cipher attack --plain 12,0,19,7 --block 1068,660,2076,1283`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.check(cmd, args); err != nil {
				return err
			}
			if cmd.Flags().Changed("block") {
				return f.attackBlock()
			}
			return f.attackMessage(cmd.Context(), args)
		},
	}
	f.files.AddFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.known, "known", "", "the plaintext starts with the contents of `FILE`")
	flags.StringVar(&f.knownText, "known-text", "", "the plaintext starts with `TEXT`")
	flags.StringVar(&f.keyOut.Out, "key-out", "", "write an equivalent key to `FILE`")
	flags.BoolVar(&f.salvage, "salvage", false, "write what survives of a message that is beyond repair")
	flags.StringVar(&f.block, "block", "", "attack the ciphertext `A,B,C,D,…` of one block instead of a message")
	flags.StringVar(&f.plain, "plain", "1,0,0,0", "with --block, the matrix P that was encrypted, as `A,B,C,D,…`")
	addInt(cmd, &f.order, "order", higher.MinOrder, higher.MaxOrder, "with --block, the length `K` of a row (default: that of a square block)")
	return cmd
}

func (f *attackFlags) check(cmd *cobra.Command, args []string) error {
	has := cmd.Flags().Changed
	for _, name := range []string{"known", "known-text", "key-out"} {
		if has(name) && cmd.Flags().Lookup(name).Value.String() == "" {
			return cmdio.Usagef("--%s is empty", name)
		}
	}
	switch {
	case has("known") && has("known-text"):
		return cmdio.Usagef("give --known or --known-text, not both")
	case has("block") && (len(args) > 0 || has("known") || has("known-text") || f.salvage):
		return cmdio.Usagef("--block takes the place of IN, and its plaintext is --plain; put quotes around a block with spaces")
	case (has("plain") || has("order")) && !has("block"):
		return cmdio.Usagef("--plain goes with --block, as does --order; for a message, use --known")
	case f.known == "-" && (len(args) == 0 || args[0] == "-"):
		return cmdio.Usagef("--known and the message cannot both come from standard input")
	case f.keyOut.Out == "-":
		return cmdio.Usagef("--key-out needs a file")
	case has("key-out") && has("output") && samePath(f.keyOut.Out, f.files.Out):
		return cmdio.Usagef("--key-out and -o name the same file")
	}
	return nil
}

// samePath reports whether two files, which need not exist yet, have one name.
func samePath(a, b string) bool {
	resolve := func(path string) string {
		path, _ = filepath.Abs(path)
		if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
			return filepath.Join(dir, filepath.Base(path))
		}
		return path
	}
	return resolve(a) == resolve(b)
}

func (f *attackFlags) attackMessage(ctx context.Context, args []string) error {
	known, err := f.readKnown()
	if err != nil {
		return err
	}
	in, out, err := openStreams(&f.files, args, cmdio.Plaintext)
	if err != nil {
		return err
	}
	defer in.Close()
	result, whole, err := attack.HigherMessage(ctx, in, known)
	if err != nil {
		return out.Finish(describeAttack(in, err, len(known) > 0))
	}
	if printSteps(result.Steps); result.Key.Order() > 2 {
		printMatrix("Mn", result.Key.Mn())
	}
	confirmed, what := result.Certainty == attack.Confirmed, "an equivalent key"
	if !confirmed {
		what = "an unconfirmed key"
	}
	if err := f.writeKey(result.Key, what); err != nil {
		return out.Finish(err)
	}

	// No checksum will confirm the text of an unconfirmed key, so show it anyway.
	d := decryptFlags{salvage: f.salvage || !confirmed}
	err = d.run(ctx, out, in, whole, result.Key)
	switch {
	case err == nil:
		cmdio.Notef("the message's checksums confirm the plaintext")
	case result.Certainty == attack.Statistical && errors.Is(err, message.ErrDamaged):
		cmdio.Warnf("the plaintext is a statistical guess that no checksum confirms")
	}
	return err
}

func (f *attackFlags) readKnown() ([]byte, error) {
	if f.known == "" {
		return []byte(f.knownText), nil
	}
	in, err := f.files.Open(f.known)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, cmdio.WithHint(err, "--known names a file; --known-text takes the text itself")
	} else if err != nil {
		return nil, err
	}
	defer in.Close()
	known, err := io.ReadAll(io.LimitReader(in, attack.MaxKnown))
	if err == nil && len(known) == 0 {
		err = cmdio.WithCode(cmdio.Damaged, fmt.Errorf("%s: %w: the known plaintext is empty", in.Name, attack.ErrTooLittleData))
	}
	return known, err
}

// describeAttack gives a failed attack its file, exit status and hint.
func describeAttack(in *cmdio.Input, err error, known bool) error {
	named := fmt.Errorf("%s: %w", in.Name, err)
	switch {
	case errors.Is(err, attack.ErrTooLittleData), errors.Is(err, message.ErrDamaged):
		named = cmdio.WithCode(cmdio.Damaged, named)
	case !errors.Is(err, attack.ErrNoKey):
		return new(decryptFlags).describe(in, err)
	}
	if known && !errors.Is(err, message.ErrDamaged) {
		return cmdio.WithHint(named, "give more of the plaintext, exactly as it starts; at order 2, the ciphertext alone is usually enough")
	}
	if !known && errors.Is(err, attack.ErrTooLittleData) {
		return cmdio.WithHint(named, "--known FILE or --known-text TEXT gives the start of the plaintext")
	}
	return named
}

// writeKey obeys --key-out, and tells the user what the key is worth.
func (f *attackFlags) writeKey(key *higher.Key, what string) error {
	if f.keyOut.Out == "" {
		return nil
	}
	text, err := key.MarshalText()
	if err != nil {
		return err
	}
	if err := emit(&f.keyOut, cmdio.Secret, string(text)); err != nil {
		return err
	}
	cmdio.Notef("wrote %s to %s", what, cmdio.Quote(f.keyOut.Out))
	return nil
}

func (f *attackFlags) attackBlock() error {
	if words, _ := notation.Words(f.block); f.order > 0 && (f.order > 2 || len(words) != 4) || len(words) > 4 {
		return f.attackRows()
	}
	p, err := wholeMatrix("--plain", f.plain)
	if err != nil {
		return err
	}
	if strings.Contains(f.block, ".") {
		return f.attackFractional(p)
	}
	c, err := wholeMatrix("--block", f.block)
	if err != nil {
		return err
	}
	result, err := attack.SolveBlock(p, c)
	if errors.Is(err, attack.ErrTooLittleData) {
		return cmdio.WithCode(cmdio.Damaged, err)
	} else if err != nil {
		return cmdio.WithHint(err, fmt.Sprintf("P was taken to be %v; --plain gives another", p))
	}
	printSteps(result.Steps)
	key := result.Key
	if p.Det().Sign() == 0 {
		cmdio.Warnf("this is the key only if it is golden or k-golden; a P with det P ≠ 0, such as 1,0,0,1, assumes nothing")
	}
	if err := f.writeKey(higher.FromOrder2(key), "this Mn, with the permutation 1,2,3,4,"); err != nil {
		return err
	}
	text := fmt.Sprintf("Mn  %v\n", key.Mn())
	if _, golden := key.U(); golden {
		text += fmt.Sprintf("k   %v\nn   %d\n", key.T(), key.N())
	}
	return emit(&f.files, cmdio.Text, text)
}

// attackRows is attackBlock for anything but one 2×2 block.
func (f *attackFlags) attackRows() error {
	c, err := parseNumbers("--block", f.block)
	if err != nil {
		return err
	}
	p, err := parseNumbers("--plain", f.plain)
	order := cmp.Or(f.order, c.Order())
	switch {
	case err != nil:
		return err
	case order == 0:
		return cmdio.Usagef("--block has %d numbers, which make no square block: give the length of a row as --order (write no separators inside a number)", len(c))
	case len(p) != len(c) || len(c)%order != 0:
		return cmdio.Usagef("--plain and --block have %d and %d numbers, and need the same number of whole rows of %d", len(p), len(c), order)
	}
	result, err := attack.SolveRows(order, p, c)
	if errors.Is(err, attack.ErrTooLittleData) {
		return cmdio.WithCode(cmdio.Damaged, err)
	} else if err != nil {
		return err
	}
	printSteps(result.Steps)
	if err := f.writeKey(result.Key, "this Mn"); err != nil {
		return err
	}
	return emit(&f.files, cmdio.Text, fmt.Sprintf("Mn  %v\n", result.Key.Mn()))
}

// printSteps explains an attack on standard error. Steps quote no input.
func printSteps(steps []attack.Step) {
	for i, step := range steps {
		fmt.Fprintf(os.Stderr, "%d. %s\n", i+1, step.Title)
		for _, line := range wrapWords(step.Text, 76) {
			fmt.Fprintf(os.Stderr, "   %s\n", line)
		}
		if m := step.Matrix; m.Complete() {
			printMatrix(step.Label, m[:])
		}
	}
}

func printMatrix(label string, m []*big.Int) {
	entries := make([]string, len(m))
	for i, z := range m {
		entries[i] = notation.Short(z)
	}
	fmt.Fprintf(os.Stderr, "   %s = %s\n", label, strings.Join(entries, ","))
}

// wrapWords breaks text into lines of at most width characters, where it can.
func wrapWords(text string, width int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len([]rune(lines[last]+word)) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
