package files

import (
	"cmp"
	"context"
	"errors"
	"runtime/debug"
	"slices"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

type encrypter struct {
	keyring
	to             storer
	recipientArgs  []string
	recipientFiles []string
	prompt         bool
}

func encryptCommand() *cobra.Command {
	e := new(encrypter)
	e.files = &e.to.files
	cmd := &cobra.Command{
		Use:   "encrypt (-r RECIPIENT | -R FILE | -i IDENTITY | -j NAME | -p |\n    --passphrase-file FILE)... [--profile NAME] [--parity PERCENT]\n    [--segment SIZE] [--split SIZE] [-o OUT] [IN]",
		Short: "Encrypt a file so that it survives damage",
		Long: `Encrypt IN with age, and store it with error correction. -r, -R, -i and -j may
be repeated, and any one of the keys then decrypts the file. A passphrase cannot
be combined with keys.

The standard profile bears a hole of 30% of the stored file, the loss of 15% of
its sectors, or 1.5 flipped bits in 100; compact bears 12%, 3%, or 1 in 100,000.
A pipe gets that for each 32 MiB by itself, so write a large file with -o.

The usual suffix is .um. OUT appears only when it is complete.`,
		Example: `  unimod encrypt -i key.txt -o notes.txt.um notes.txt
  unimod encrypt -p -o notes.txt.um notes.txt
  unimod encrypt -R ~/.ssh/id_ed25519.pub --profile compact -o video.um video.mp4
  tar -c photos | unimod encrypt -R recipients.txt -o photos.tar.um
  unimod encrypt -i key.txt --split 4GB -o video.um video.mp4`,
		Args: oneInput,
		RunE: func(cmd *cobra.Command, args []string) error { return explainKeys(e.run(cmd.Context(), args)) },
	}
	flags := cmd.Flags()
	flags.StringArrayVarP(&e.recipientArgs, "recipient", "r", nil, "encrypt to the age or SSH public key `RECIPIENT`")
	flags.StringArrayVarP(&e.recipientFiles, "recipients-file", "R", nil, "encrypt to the public keys in `FILE`")
	e.addIdentityFlags(cmd, "encrypt to", "an IDENTITY")
	flags.BoolVarP(&e.prompt, "passphrase", "p", false, "ask for a passphrase, and encrypt with it")
	flags.Var((*cmdio.PathFlag)(&e.passphraseFile), "passphrase-file", "encrypt with the passphrase in `FILE`")
	e.to.addFlags(cmd)
	addAgeSpelling(cmd)
	return cmd
}

func (e *encrypter) run(ctx context.Context, args []string) error {
	withKeys := len(e.recipientArgs)+len(e.recipientFiles)+len(e.sources) > 0
	switch withPassphrase := e.prompt || e.passphraseFile != ""; {
	case withKeys && withPassphrase:
		return cmdio.WithHint(cmdio.Usagef("a passphrase cannot be combined with -r, -R, -i or -j"),
			"age allows a passphrase only as the sole way to open a file")
	case !withKeys && !withPassphrase:
		return cmdio.WithHint(cmdio.Usagef("nobody to encrypt to"),
			`give a public key with -r or -R, a key from "unimod keygen" with -i, or -p for a passphrase`)
	}
	if err := cmp.Or(e.to.check(), e.checkWorkFactor()); err != nil {
		return cmdio.WithCode(cmdio.Usage, err)
	}
	direct, err := e.parseRecipients(e.recipientArgs)
	if err != nil {
		return err
	}
	in, err := e.files.OpenArg(args)
	if err != nil {
		return err
	}
	defer in.Close()
	listed, err := e.listedRecipients(e.recipientFiles)
	if err != nil {
		return err
	}
	identities, err := e.identities()
	if err != nil {
		return err
	}
	if err := e.readPassphraseFile(); err != nil {
		return err
	}

	// Everything that may be refused is checked before the user has to type.
	out, err := e.to.create()
	if err != nil {
		return err
	}
	return e.to.store(ctx, "encrypting", cmdio.Inputs{in}, in, out, func(ctx context.Context, t target) (storeWriter, error) {
		if !withKeys {
			return e.passphraseWriter(ctx, t)
		}
		own, err := seal.RecipientsOf(identities...)
		if errors.Is(err, errNoTerminal) { // here --passphrase-file means something else
			return nil, cmdio.WithHint(err, unlockHint)
		} else if err != nil {
			return nil, err
		}
		return sealer(ctx, t, slices.Concat(direct, listed, own)...)
	})
}

func (e *encrypter) passphraseWriter(ctx context.Context, t target) (storeWriter, error) {
	passphrase, err := e.newPassphrase()
	if err != nil {
		return nil, err
	}
	recipient, err := age.NewScryptRecipient(passphrase)
	if err != nil {
		return nil, err
	}
	defer debug.FreeOSMemory() // scrypt's 256 MiB, before the container takes its own
	return sealer(ctx, t, recipient)
}
