package files

import (
	"errors"
	"fmt"
	"os"
	"time"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

func keygenCommand() *cobra.Command {
	var files cmdio.Files
	var postQuantum bool
	cmd := &cobra.Command{
		Use:   "keygen [--pq] [-o OUT]",
		Short: "Make a key for encrypt and decrypt",
		Long: `Make an age identity: a secret key, with its public key in a comment. Anyone
with the public key can encrypt; only the identity file decrypts.

The file is created with mode 0600, and never replaces another. Keep a copy of
it somewhere else: nothing can recover your files without it.`,
		Example: `  unimod keygen -o key.txt
  unimod keygen --pq -o key.txt`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return cmdio.WithHint(errors.New("keygen takes no arguments"), "the key file is named with -o")
			}
			return nil
		},
		RunE: func(*cobra.Command, []string) error { return keygen(&files, postQuantum) },
	}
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
