package files

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"filippo.io/age"
	"filippo.io/age/plugin"
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/textfile"
	"github.com/unimod-go/unimod/seal"
)

const maxPassphraseFile = 64 << 10

// keyring reads the keys and passphrases that one command's flags name.
type keyring struct {
	files          *cmdio.Files
	sources        []identitySource // in the order of the flags
	passphraseFile string
	maxWorkFactor  int

	passphrase string // from passphraseFile
}

// An identitySource is the value of one -i or -j.
type identitySource struct {
	name     string
	isPlugin bool
}

// identityFlag is -i or -j. They share a list, since age tries plugins in order.
type identityFlag struct {
	keyring  *keyring
	isPlugin bool
}

func (identityFlag) String() string { return "" }
func (identityFlag) Type() string   { return "stringArray" }

func (f identityFlag) Set(name string) error {
	f.keyring.sources = append(f.keyring.sources, identitySource{name, f.isPlugin})
	return nil
}

// addIdentityFlags gives cmd -i and -j, whose help starts with use, and the limit
// on what a passphrase may cost.
func (k *keyring) addIdentityFlags(cmd *cobra.Command, use, protected string) {
	flags := cmd.Flags()
	flags.VarP(identityFlag{k, false}, "identity", "i", use+" the keys in the file `IDENTITY`")
	flags.VarP(identityFlag{k, true}, "plugin", "j", use+" the default key of age-plugin-`NAME`")
	flags.IntVar(&k.maxWorkFactor, "max-work-factor", seal.DefaultMaxWorkFactor, "let opening "+protected+" take 2^`N` KiB")
}

func (k *keyring) checkWorkFactor() error {
	const highest = 22 // the most that the age command accepts; it takes 4 GiB
	if k.maxWorkFactor < 1 || k.maxWorkFactor > highest {
		return cmdio.Usagef("--max-work-factor must be from 1 to %d", highest)
	}
	return nil
}

// readPassphraseFile loads --passphrase-file, if it was given.
func (k *keyring) readPassphraseFile() error {
	if k.passphraseFile == "" {
		return nil
	}
	data, err := k.files.ReadFile(k.passphraseFile, maxPassphraseFile)
	if err != nil {
		return err
	}
	if k.passphrase, err = textfile.Passphrase(data); err != nil {
		return fmt.Errorf("%s: %w", cmdio.Quote(k.passphraseFile), err)
	}
	return nil
}

// strayInPassphrase describes white space in the passphrase file that the user
// may not mean, or returns "".
func (k *keyring) strayInPassphrase() string {
	switch name := cmdio.Quote(k.passphraseFile); {
	case strings.Contains(k.passphrase, "\n"):
		return name + " has several lines, and all of them, even blank ones, are part of the passphrase"
	case textfile.Trim(k.passphrase) != k.passphrase:
		return name + " has a space at its start or end, which is part of the passphrase"
	}
	return ""
}

// parser returns the parser for the key file at path, or for no file if path is "".
func (k *keyring) parser(path string) seal.KeyParser {
	prompt := "Enter passphrase:"
	if path != "" {
		prompt = "Enter passphrase for " + cmdio.Quote(path) + ":"
	}
	return seal.KeyParser{
		MaxWorkFactor: k.maxWorkFactor,
		PluginUI:      pluginUI(),
		Warn:          func(message string) { cmdio.Warnf("%s: %s", cmdio.Quote(path), message) },
		SSHPublicKey:  func() ([]byte, error) { return k.files.ReadFile(path+".pub", seal.MaxKeyFileSize) },
		Passphrase: func() (string, error) {
			if k.passphrase != "" {
				return k.passphrase, nil
			}
			terminal, err := openTerminal()
			if err != nil {
				return "", err
			}
			defer terminal.Close()
			return terminal.Secret(prompt)
		},
	}
}

var errNoTerminal = errors.New("a passphrase is needed")

func openTerminal() (*cmdio.Terminal, error) {
	terminal, err := cmdio.OpenTerminal()
	if err != nil {
		return nil, fmt.Errorf("%w, and %w", errNoTerminal, err)
	}
	return terminal, nil
}

// pluginUI is age's own, with the terminal restored if a signal comes at a prompt.
func pluginUI() *plugin.ClientUI {
	guard := func() (release func()) {
		if terminal, err := cmdio.OpenTerminal(); err == nil {
			return terminal.Close
		}
		return func() {}
	}
	ui := plugin.NewTerminalUI(cmdio.Notef, cmdio.Warnf)
	guarded := *ui
	guarded.RequestValue = func(name, prompt string, secret bool) (string, error) {
		defer guard()()
		return ui.RequestValue(name, prompt, secret)
	}
	guarded.Confirm = func(name, prompt, yes, no string) (bool, error) {
		defer guard()()
		return ui.Confirm(name, prompt, yes, no)
	}
	return &guarded
}

// parseKeyFile reads the file at path, and parses it.
func parseKeyFile[Key any](k *keyring, path string, parse func(seal.KeyParser, []byte) ([]Key, error)) ([]Key, error) {
	if strings.HasPrefix(path, "AGE-SECRET-KEY-") {
		return nil, cmdio.Usagef("a secret key was given in place of a file name")
	}
	data, err := k.files.ReadFile(path, seal.MaxKeyFileSize)
	if err != nil {
		if strings.HasPrefix(path, "age1") {
			err = cmdio.WithHint(err, "a file is wanted here; a public key itself goes after -r")
		}
		return nil, err
	}
	keys, err := parse(k.parser(path), data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cmdio.Quote(path), err)
	}
	return keys, nil
}

// gather joins the keys of a flag's values, and loads each value once.
func gather[Value comparable, Key any](values []Value, load func(Value) ([]Key, error)) ([]Key, error) {
	var keys []Key
	for _, value := range distinct(values) {
		more, err := load(value)
		if err != nil {
			return nil, err
		}
		keys = append(keys, more...)
	}
	return keys, nil
}

// distinct drops the repeats of a flag's values.
func distinct[Value comparable](values []Value) []Value {
	seen := make(map[Value]bool)
	return slices.DeleteFunc(slices.Clone(values), func(v Value) bool {
		repeat := seen[v]
		seen[v] = true
		return repeat
	})
}

// identities loads the values of -i and -j.
func (k *keyring) identities() ([]age.Identity, error) {
	return gather(k.sources, func(source identitySource) ([]age.Identity, error) {
		if !source.isPlugin {
			return parseKeyFile(k, source.name, seal.KeyParser.Identities)
		}
		id, err := plugin.NewIdentityWithoutData(source.name, pluginUI())
		if err != nil {
			return nil, cmdio.Usagef(`-j takes the name of a plugin, such as "yubikey" for age-plugin-yubikey`)
		}
		return []age.Identity{id}, nil
	})
}

// listedRecipients loads the values of -R.
func (k *keyring) listedRecipients(paths []string) ([]age.Recipient, error) {
	return gather(paths, func(path string) ([]age.Recipient, error) {
		return parseKeyFile(k, path, seal.KeyParser.Recipients)
	})
}

// parseRecipients reads the values of -r.
func (k *keyring) parseRecipients(args []string) ([]age.Recipient, error) {
	var recipients []age.Recipient
	for _, arg := range distinct(args) {
		r, err := k.parser("").Recipient(arg)
		if err != nil {
			err = cmdio.Usagef("-r number %d: %w", slices.Index(args, arg)+1, err)
			if _, statErr := os.Stat(arg); statErr == nil {
				err = cmdio.WithHint(err, "that is a file: use -R for a file of public keys, or -i for an identity file")
			}
			return nil, err
		}
		recipients = append(recipients, r)
	}
	return recipients, nil
}

// newPassphrase returns the passphrase to encrypt with. Like age, it asks twice,
// and makes one up if the answer is empty.
func (k *keyring) newPassphrase() (string, error) {
	if k.passphrase != "" {
		if stray := k.strayInPassphrase(); stray != "" {
			cmdio.Warnf("%s", stray)
		}
		return k.passphrase, nil
	}
	terminal, err := openTerminal()
	if err != nil {
		return "", err
	}
	defer terminal.Close()
	passphrase, err := terminal.Secret("Enter passphrase (leave empty to generate one):")
	if err != nil {
		return "", err
	}
	if passphrase == "" {
		passphrase = randomPassphrase()
		return passphrase, terminal.Show("Write down this passphrase: " + passphrase)
	}
	again, err := terminal.Secret("Confirm passphrase:")
	if err == nil && again != passphrase {
		err = errors.New("the passphrases do not match")
	}
	return passphrase, err
}

// randomPassphrase returns 125 random bits as five groups of five characters.
func randomPassphrase() string {
	text := strings.ToLower(rand.Text())
	return strings.Join([]string{text[:5], text[5:10], text[10:15], text[15:20], text[20:25]}, "-")
}

// unlockHint is for a command that has no flag with which to open a protected identity.
const unlockHint = `"unimod decrypt IDENTITY | unimod keygen -y" prints its public keys, for -r or -R; decrypt takes --passphrase-file and --max-work-factor`

// explainKeys adds hints to the errors of using a key. The flags that they name
// are those of encrypt and decrypt.
func explainKeys(err error) error {
	if missing, ok := errors.AsType[*plugin.NotFoundError](err); ok {
		return cmdio.WithHint(err, "this key needs the program age-plugin-"+missing.Name+" on your PATH")
	}
	switch {
	case errors.Is(err, errNoTerminal) && len(cmdio.Hints(err)) == 0:
		return cmdio.WithHint(err, "without a terminal, use --passphrase-file")
	case errors.Is(err, seal.ErrWorkFactor):
		return cmdio.WithHint(err, "if you trust the file, raise the limit with --max-work-factor N; 20 takes 1 GiB, and each step doubles it")
	case errors.Is(err, seal.ErrTooManyRecipients):
		return cmdio.WithCode(cmdio.Usage, err)
	}
	return err
}
