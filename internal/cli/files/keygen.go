package files

import (
	"errors"
	"fmt"
	"os"
	"time"

	"filippo.io/age"
	"filippo.io/age/plugin"
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

func keygenCommand() *cobra.Command {
	var files cmdio.Files
	var postQuantum, convert bool
	cmd := &cobra.Command{
		Use:   "keygen [--pq | -y [IDENTITY]] [-o OUT]",
		Short: "Make a key for encrypt and decrypt",
		Long: `Make an age identity: a secret key, with its public key in a comment. Anyone
with the public key can encrypt; only the identity file decrypts.

The file is created with mode 0600, and never replaces another. Keep a copy of
it somewhere else: nothing can recover your files without it.

With -y it makes no key, and prints the public keys of IDENTITY, one a line.`,
		Example: `  unimod keygen -o key.txt
  unimod keygen --pq -o key.txt
  unimod keygen -y key.txt`,
		Args: func(cmd *cobra.Command, args []string) error {
			switch {
			case convert && postQuantum:
				return errors.New("-y makes no key, so it cannot be combined with --pq")
			case convert:
				return oneInput(cmd, args)
			case len(args) > 0:
				return cmdio.WithHint(errors.New("keygen takes no arguments"),
					"the key file is named with -o", "to print the public keys of a key file, add -y")
			}
			return nil
		},
		RunE: func(_ *cobra.Command, args []string) error {
			if convert {
				return printRecipients(&files, append(args, "-")[0])
			}
			return keygen(&files, postQuantum)
		},
	}
	cmd.Flags().BoolVarP(&convert, "public", "y", false, "print the public keys of IDENTITY, or of standard input")
	files.AddOutputFlag(cmd)
	cmd.Flags().BoolVar(&postQuantum, "pq", false, "make a post-quantum key (ML-KEM-768 with X25519)")
	return cmd
}

func keygen(files *cmdio.Files, postQuantum bool) error {
	secret, public, err := generateKey(postQuantum)
	if err != nil {
		return err
	}
	out, err := files.Create(cmdio.Secret)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "# created: %s\n# public key: %s\n%s\n", time.Now().Format(time.RFC3339), public, secret)
	if err := out.Finish(err); err != nil {
		return err
	}
	if files.Out != "" || !cmdio.IsTerminal(os.Stdout) {
		fmt.Fprintf(os.Stderr, "Public key: %s\n", public)
	}
	return nil
}

func generateKey(postQuantum bool) (secret, public fmt.Stringer, err error) {
	if postQuantum {
		id, err := age.GenerateHybridIdentity()
		if err != nil {
			return nil, nil, err
		}
		return id, id.Recipient(), nil
	}
	id, err := age.GenerateX25519Identity()
	if err != nil {
		return nil, nil, err
	}
	return id, id.Recipient(), nil
}

// printRecipients writes the public keys of the identity file at path.
func printRecipients(files *cmdio.Files, path string) error {
	identities, err := parseKeyFile(&keyring{files: files}, path, seal.KeyParser.Identities)
	if err != nil {
		return err
	}
	out, err := files.Create(cmdio.Text)
	if err != nil {
		return err
	}
	lines, err := recipientLines(identities)
	if err == nil {
		_, err = out.Write(lines)
	}
	return out.Finish(err)
}

func recipientLines(identities []age.Identity) (lines []byte, err error) {
	recipients, err := seal.RecipientsOf(identities...)
	if errors.Is(err, errNoTerminal) || errors.Is(err, seal.ErrWorkFactor) {
		err = cmdio.WithHint(err, unlockHint)
	}
	for _, r := range recipients {
		switch r.(type) {
		case *age.X25519Recipient, *age.HybridRecipient:
			lines = fmt.Appendln(lines, r)
		case *plugin.Recipient:
			return nil, cmdio.WithHint(errors.New("the file has a plugin's key, whose public key only the plugin knows"), "ask the plugin's own command")
		default:
			return nil, cmdio.WithHint(errors.New("this is an SSH key, not an age identity"), `its public key is in its ".pub" file, and "ssh-keygen -y -f FILE" prints it`)
		}
	}
	return lines, err
}
