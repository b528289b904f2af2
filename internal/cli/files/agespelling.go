package files

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// addAgeSpelling makes encrypt accept -e and --encrypt, or decrypt -d and --decrypt.
func addAgeSpelling(cmd *cobra.Command) {
	name := cmd.Name()
	cmd.Flags().BoolP(name, name[:1], false, "")
	cmd.Flags().Lookup(name).Hidden = true
}

// FromAgeSpelling puts encrypt or decrypt before arguments that start with a flag
// and have -e or -d among their flags. It returns any others as they are.
func FromAgeSpelling(args []string) []string {
	if len(args) == 0 || !strings.HasPrefix(args[0], "-") {
		return args
	}
	// Only a parser can tell "-o -d" from "-o out -d". ParseAll sets no flag.
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.AddFlagSet(encryptCommand().Flags())
	flags.AddFlagSet(decryptCommand().Flags())
	flags.BoolP("help", "h", false, "")
	flags.ParseErrorsAllowlist.UnknownFlags = true
	var command []string
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error { // the command reports any error
		if (flag.Name == "encrypt" || flag.Name == "decrypt") && value == "true" {
			command = []string{flag.Name}
		}
		return nil
	})
	return slices.Concat(command, args)
}

// ExplainAgeFlag adds a hint to the error for a flag that age has and cmd lacks.
func ExplainAgeFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	is := func(names ...string) bool { return slices.Contains(names, unknown.GetSpecifiedName()) }
	command := strings.TrimSpace(strings.TrimPrefix(cmd.CommandPath(), cmd.Root().Name()))
	recipient, passphrase := is("r", "R", "recipient", "recipients-file"), is("p", "passphrase")
	switch armor := is("a", "armor"); {
	case armor && command == "decrypt":
		return cmdio.WithHint(err, "decrypt recognises an armored age file by itself: leave out -a")
	case armor && slices.Contains([]string{"", "encrypt", "wrap"}, command):
		return cmdio.WithHint(err,
			"a container is never armored: one wrong character would stop the armor's decoder before any damage could be corrected",
			`for an armored age file, with no error correction, run "age -a" with the same keys; "unimod decrypt" opens it`)
	case is("e", "d", "encrypt", "decrypt") && (command == "encrypt" || command == "decrypt"):
		return cmdio.Usagef("encrypting and decrypting cannot be combined")
	case passphrase && command == "decrypt":
		return cmdio.WithHint(err, "decrypt asks for a passphrase by itself when it needs one")
	case recipient && command == "decrypt":
		return cmdio.WithHint(err, "decrypting takes the secret key: use -i")
	case command == "" && (recipient || passphrase || is("i", "identity", "j", "o", "output")):
		return cmdio.WithHint(err, "add -e to encrypt, or -d to decrypt")
	}
	return err
}
