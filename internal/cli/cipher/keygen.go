package cipher

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

func keygenCommand() *cobra.Command {
	var files cmdio.Files
	var family string
	bits := unimod.DefaultKeyBits
	cmd := &cobra.Command{
		Use:   "keygen [--family unimodular|golden|k-golden] [--bits N] [-o FILE]",
		Short: "Make a random cipher key",
		Long: warning + `

Make a random key and permutation. The key is a short text that can be typed in
again. Its file is created with mode 0600, and never replaces another.

At the default size the entries of a message fit machine words. A larger key is
slower, and no harder to break; a smaller one corrects less.`,
		Example: `  unimod cipher keygen -o cipher.key
  unimod cipher keygen --family golden --bits 12`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return keygen(&files, unimod.Family(family), bits) },
	}
	files.AddOutputFlag(cmd)
	cmd.Flags().StringVar(&family, "family", string(unimod.FamilyUnimodular), "the `FAMILY`: unimodular, golden or k-golden")
	addInt(cmd, &bits, "bits", unimod.MinKeyBits, unimod.MaxKeyBits,
		fmt.Sprintf("give the entries of Mn up to `N` bits, from %d to %d", unimod.MinKeyBits, unimod.MaxKeyBits))
	return cmd
}

func keygen(files *cmdio.Files, family unimod.Family, bits int) error {
	// crypto/rand does not fail, which leaves the family as the only cause.
	key, err := unimod.GenerateKey(nil, family, bits)
	if err != nil {
		return badFlag("--family", err)
	}
	text, err := key.MarshalText()
	if err != nil {
		return err
	}
	if err := emit(files, cmdio.Secret, string(text)); err != nil {
		return err
	}
	cmdio.Notef("%s", warning)
	return nil
}
