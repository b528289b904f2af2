package cipher

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/wire"
	"github.com/unimod-go/unimod/message"
)

type encryptFlags struct {
	files cmdio.Files
	keys  keyFlags
	power fractionalFlags

	alphabet, format, block string
	places                  int
	json                    bool
}

func encryptCommand() *cobra.Command {
	var f encryptFlags
	cmd := &cobra.Command{
		Use:   "encrypt KEY [--alphabet bytes|letters|SYMBOLS] [--format binary|json] [-o OUT] [IN]",
		Short: "Encrypt a message, or one block",
		Long: warning + `

Encrypt IN, or standard input. The binary format is compact and fast. The json
format has one block on each line, and can be edited to plant an error.

With --block, encrypt just those four symbols, and print C and its check numbers.

` + keyHelp,
		Example: `  unimod cipher encrypt --key cipher.key -o notes.umc notes.txt
  echo MATH | unimod cipher encrypt --golden -n 10 --alphabet letters --format json
  unimod cipher encrypt --golden -n 10 --block 12,0,19,7`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.check(cmd, args); err != nil {
				return err
			}
			if f.power.wanted(&f.keys) {
				return f.encryptFractional()
			}
			if cmd.Flags().Changed("block") {
				return f.encryptBlock(cmd)
			}
			return f.encryptMessage(cmd.Context(), args)
		},
	}
	f.keys.add(cmd)
	f.power.addForEncrypt(cmd)
	f.files.AddFlags(cmd)
	addAlphabetFlag(cmd, &f.alphabet)
	cmd.Flags().StringVar(&f.format, "format", "binary", "the `FORMAT` of the message: binary or json")
	cmd.Flags().BoolVar(&f.json, "json", false, "the same as --format json")
	cmd.Flags().StringVar(&f.block, "block", "", "encrypt the four symbols `A,B,C,D` instead of a message")
	addInt(cmd, &f.places, "ratio-places", 0, math.MaxUint8, "with --block, round the column ratio to `N` decimal places")
	return cmd
}

func addAlphabetFlag(cmd *cobra.Command, alphabet *string) {
	cmd.Flags().StringVar(alphabet, "alphabet", "bytes", "bytes, letters (A to Z), or the characters `SYMBOLS`")
}

func parseAlphabet(s string, key *unimod.Key) (wire.Alphabet, error) {
	if s == "" {
		return wire.Alphabet{}, cmdio.Usagef("--alphabet is empty")
	}
	a, err := wire.ParseAlphabet(s, key)
	if err != nil {
		return a, cmdio.WithHint(badFlag("--alphabet", err), "write bytes, letters, or each character of your own alphabet once")
	}
	return a, nil
}

func (f *encryptFlags) check(cmd *cobra.Command, args []string) error {
	has := cmd.Flags().Changed
	switch {
	case f.format != string(message.Binary) && f.format != string(message.JSON):
		return cmdio.Usagef("--format is %s, and must be binary or json", cmdio.Quote(f.format))
	case has("format") && f.format == string(message.Binary) && (f.json || has("block")):
		return cmdio.Usagef("--format binary does not go with --json or --block")
	case has("block") && (len(args) > 0 || has("alphabet")):
		return cmdio.Usagef("--block takes the place of IN and --alphabet; put quotes around a block with spaces")
	case has("ratio-places") && !has("block"):
		return cmdio.Usagef("--ratio-places goes with --block")
	}
	f.json = f.json || f.format == string(message.JSON)
	return nil
}

func (f *encryptFlags) encryptBlock(cmd *cobra.Command) error {
	key, err := f.keys.load(&f.files)
	if err != nil {
		return err
	}
	symbols, err := wholeMatrix("--block", f.block)
	if err != nil {
		return cmdio.WithHint(err, "write four integers, such as 12,0,19,7 for MATH; text goes in IN, with --alphabet letters")
	}
	for _, s := range symbols {
		if s.BitLen() > unimod.MaxKeyBits {
			return cmdio.Usagef("--block: a symbol has %d bits, and the limit is %d", s.BitLen(), unimod.MaxKeyBits)
		}
	}
	p := key.Place(symbols)
	b := key.Encrypt(p)
	if cmd.Flags().Changed("ratio-places") {
		b.Ratio = unimod.RoundRatio(b.C, uint8(f.places))
	} else {
		b.Ratio = unimod.SignificantRatio(b.C, uint8(wire.NewHeader(key, wire.Bytes(key)).RatioDigits))
	}
	if f.json {
		return emit(&f.files, cmdio.Text, string(wire.AppendJSONBlock(nil, b)))
	}
	ratio := b.Ratio.String()
	if !b.Ratio.Present() {
		ratio = "none, since c11 = 0"
	}
	return emit(&f.files, cmdio.Text, fmt.Sprintf("P      %v\nMn     %v\nC      %v\ndet P  %v\nratio  %s\n", p, key.Mn(), b.C, b.Det, ratio))
}

func (f *encryptFlags) encryptMessage(ctx context.Context, args []string) error {
	key, err := f.keys.load(&f.files)
	if err != nil {
		return err
	}
	alphabet, err := parseAlphabet(f.alphabet, key)
	if err != nil {
		return err
	}
	opt, kind := message.Options{Alphabet: message.Alphabet(f.alphabet)}, cmdio.Binary
	if f.json {
		opt.Format, kind = message.JSON, cmdio.Text
	}
	in, out, err := openStreams(&f.files, args, kind)
	if err != nil {
		return err
	}
	defer in.Close()
	stop := in.Progress("encrypting", out)
	err = message.Encrypt(ctx, out, in, key, opt)
	stop()
	if bad, ok := errors.AsType[*message.SymbolError](err); ok {
		err = cmdio.WithHint(fmt.Errorf("%s: %w", in.Name, err), symbolHint(bad.Symbol, alphabet))
	} else if err == nil {
		err = in.Unchanged()
	}
	return out.Finish(err)
}

func symbolHint(r rune, a wire.Alphabet) string {
	const anything = "--alphabet bytes takes any input"
	chars, _ := a.Characters()
	switch {
	case r == utf8.RuneError || r == '\ufeff' || r == 0:
		return "save the text as UTF-8 without a byte-order mark; " + anything
	case strings.ContainsRune(string(chars), unicode.ToUpper(r)):
		return "the alphabet has it as a capital; " + anything
	}
	return "list every character in --alphabet; " + anything
}
