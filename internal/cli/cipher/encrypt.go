package cipher

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/higher"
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

With an alphabet of text, the input may be UTF-8 or UTF-16. Where the alphabet
lacks them, the other case is folded and white space is dropped, with a notice.

With --block, encrypt just those rows of symbols, and print C. A square block
also gets its check numbers.

` + keyHelp,
		Example: `  unimod cipher encrypt --key cipher.key -o notes.umc notes.txt
  echo MATH | unimod cipher encrypt --golden -n 10 --alphabet letters --format json
  unimod cipher encrypt --golden -n 10 --block 12,0,19,7
  unimod cipher encrypt --qp 2 -n 40 --block 5,8,1,14,13,0,2,2,8`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.check(cmd, args); err != nil {
				return err
			}
			if f.power.wanted(&f.keys) {
				return f.encryptFractional()
			}
			if cmd.Flags().Changed("block") {
				return f.encryptBlock()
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
	cmd.Flags().StringVar(&f.block, "block", "", "encrypt the symbols `A,B,C,D,…`, in whole rows, instead of a message")
	addInt(cmd, &f.places, "ratio-places", 0, math.MaxUint8, "with --block, round the column ratio to `N` decimal places")
	return cmd
}

func addAlphabetFlag(cmd *cobra.Command, alphabet *string) {
	cmd.Flags().StringVar(alphabet, "alphabet", "bytes", "bytes, letters (A to Z), or the characters `SYMBOLS`")
}

func parseAlphabet(s string, key *higher.Key) (wire.Alphabet, error) {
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
	var src io.Reader = in
	var text *wire.Folder
	if alphabet.Width == 0 {
		text = wire.NewFolder(in, alphabet)
		src = text
	}
	stop := in.Progress("encrypting", out)
	err = message.EncryptHigher(ctx, out, src, key, opt)
	stop()
	if bad, ok := errors.AsType[*wire.ForeignError](err); ok {
		err = cmdio.WithHint(fmt.Errorf("%s: %w", in.Name, (*message.SymbolError)(bad)), symbolHint(bad.Symbol))
	} else if err == nil {
		err = in.Unchanged()
	}
	if err = out.Finish(err); err == nil && text != nil {
		printFolding(text)
	}
	return err
}

func printFolding(text *wire.Folder) {
	if text.Encoding != "" {
		cmdio.Notef("read the text as %s; it will decrypt as plain UTF-8", text.Encoding)
	}
	if text.Folded > 0 {
		cmdio.Notef("folded %s to the alphabet's case", cmdio.Count(text.Folded, "letter"))
	}
	if text.Dropped > 0 {
		cmdio.Notef("dropped %s that the alphabet lacks: spaces, line ends or invisible marks", cmdio.Count(text.Dropped, "character"))
	}
}

func symbolHint(r rune) string {
	const anything = "--alphabet bytes takes any input"
	if r == utf8.RuneError || r == 0 {
		return "save the text as UTF-8 or UTF-16; " + anything
	}
	return "take it out, or list every character in --alphabet; " + anything
}
