// Package cipher is "unimod cipher": the paper's bare cipher, for study.
package cipher

import (
	"encoding/json"
	"io"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

const warning = "This cipher can be broken, and is for study; to keep files secret, use \"unimod encrypt\"."

// New returns the "cipher" command with its subcommands.
func New() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cipher",
		Short: "Use the paper's bare cipher, which can be broken",
		Long: warning + `

It is the cipher of Koshkin and Styers, "From Golden to Unimodular
Cryptography". Four symbols form a matrix P, which becomes C = P·Mn. Two check
numbers, det P and the column ratio c21/c11, let the receiver correct errors.
Matrices of order 3 to 8 work in the same way.`,
		Example: `  unimod cipher keygen -o cipher.key
  unimod cipher encrypt --key cipher.key -o notes.umc notes.txt
  unimod cipher decrypt --key cipher.key notes.umc
  unimod cipher encrypt --golden -n 10 --block 12,0,19,7
  unimod cipher correct --cat -n 4 --block 770,494,1846,705 --det 126`,
	}
	cmd.AddCommand(keygenCommand())
	cmd.AddCommand(inspectCommand())
	cmd.AddCommand(encryptCommand())
	cmd.AddCommand(decryptCommand())
	cmd.AddCommand(correctCommand())
	cmd.AddCommand(attackCommand())
	cmd.AddCommand(simulateCommand())
	cmd.AddCommand(scrambleCommand())
	return cmd
}

// badFlag blames err, if there is one, on the value of a flag.
func badFlag(name string, err error) error {
	if err == nil {
		return nil
	}
	return cmdio.Usagef("%s: %w", name, err)
}

// openStreams opens IN and then creates OUT. The caller closes the one and
// finishes the other.
func openStreams(files *cmdio.Files, args []string, kind cmdio.Kind) (*cmdio.Input, *cmdio.Output, error) {
	in, err := files.OpenArg(args)
	if err != nil {
		return nil, nil, err
	}
	out, err := files.Create(kind)
	if err != nil {
		in.Close()
		return nil, nil, err
	}
	return in, out, nil
}

// emit writes all of a command's output.
func emit(files *cmdio.Files, kind cmdio.Kind, text string) error {
	out, err := files.Create(kind)
	if err != nil {
		return err
	}
	_, err = io.WriteString(out, text)
	return out.Finish(err)
}

// emitJSON writes v as one line.
func emitJSON[T any](files *cmdio.Files, v T) error {
	line, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return emit(files, cmdio.Text, string(line)+"\n")
}
