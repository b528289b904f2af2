package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

type decrypter struct {
	keyring
	extraction
}

func decryptCommand() *cobra.Command {
	d := &decrypter{keyring: keyring{files: new(cmdio.Files)}}
	cmd := &cobra.Command{
		Use:   "decrypt [-i IDENTITY | -j NAME]... [--passphrase-file FILE]\n    [--salvage | --range OFF:LEN] [--id ID] [-o OUT] [IN...]",
		Short: "Decrypt a file, correcting any damage on the way",
		Long: `Decrypt IN, correcting damage on the way. IN itself is not changed; "unimod
repair" does that. A plain age file is decrypted too. If a passphrase is needed,
for the file or for a key, it is asked for on the terminal.

Several inputs are copies and parts of one container, in any order. Each piece
is taken from whichever has it right, so copies that are each beyond repair may
still give the file.

Exit status 0 means that the output is exact. If the damage is beyond repair the
status is 4 and OUT is not written, unless you ask for --salvage.`,
		Example: `  unimod decrypt -i key.txt -o notes.txt notes.txt.um
  unimod decrypt -i ~/.ssh/id_ed25519 photos.tar.um | tar -x
  unimod decrypt --passphrase-file pass.txt --salvage -o rescued.mp4 video.um
  unimod decrypt -i key.txt -o video.mp4 video.um.*
  unimod decrypt -i key.txt --range 1G:1M -o clip video.um`,
		RunE: func(cmd *cobra.Command, args []string) error { return explainKeys(d.run(cmd.Context(), args)) },
	}
	flags := cmd.Flags()
	d.addIdentityFlags(cmd, "use", "IN or a key")
	flags.Var((*cmdio.PathFlag)(&d.passphraseFile), "passphrase-file", "read the passphrase of IN, or of a key, from `FILE`")
	d.addFlags(cmd, "write every authentic chunk at its own offset,\nand zeros for the rest")
	d.files.AddFlags(cmd)
	addAgeSpelling(cmd)
	return cmd
}

func (d *decrypter) run(ctx context.Context, args []string) error {
	if err := cmp.Or(d.check(), d.checkWorkFactor()); err != nil {
		return err
	}
	src, err := d.open(d.files, args)
	if err != nil {
		return err
	}
	defer src.Close()
	if err := d.readPassphraseFile(); err != nil {
		return err
	}
	identities, err := d.identities()
	if err != nil {
		return err
	}
	// As in age, whoever names a key is not asked for the file's passphrase: a
	// script that expects a key should fail, not wait at a prompt.
	if len(identities) == 0 || d.passphraseFile != "" {
		identities = append(identities, d.parser("").PassphraseIdentity())
	}
	out, err := d.files.Create(cmdio.Plaintext)
	if err != nil {
		return err
	}

	r, err := d.reader(ctx, seal.Set(src.set()), identities)
	if _, inContainer := errors.AsType[*container.DamageError](err); inContainer {
		return out.Finish(d.explain(src, err))
	} else if err != nil { // there is no salvage without age's header
		return out.Finish(src.explain(d.explainWrongKey(err)))
	}
	return d.extract("decrypting", src, out, r)
}

func (d *decrypter) reader(ctx context.Context, set seal.Set, identities []age.Identity) (contentReader, error) {
	switch {
	case d.span != nil:
		r, err := set.NewReaderAt(ctx, identities...)
		if errors.Is(err, errors.ErrUnsupported) {
			err = cmdio.WithHint(err, "give the binary age file by name, or decrypt all of it")
		}
		return rangeReader{r, *d.span}, err
	case d.salvage:
		return set.NewSalvageReader(ctx, identities...)
	}
	return set.NewReader(ctx, identities...)
}

// explainWrongKey says what the file wants in place of what it got.
func (d *decrypter) explainWrongKey(err error) error {
	noMatch, ok := errors.AsType[*age.NoIdentityMatchError](err)
	switch {
	case errors.Is(err, seal.ErrWrongPassphrase) && d.strayInPassphrase() != "":
		return cmdio.WithHint(err, d.strayInPassphrase())
	case !ok:
		return err
	case slices.Contains(noMatch.StanzaTypes, "scrypt"):
		return cmdio.WithHint(errors.New("the file is encrypted with a passphrase, not to a key"), "leave out -i, or add --passphrase-file")
	case len(d.sources) == 0:
		return cmdio.WithHint(errors.New("the file is encrypted to a key, not with a passphrase"), "name the identity file with -i")
	}
	kinds := strings.Join(distinct(noMatch.StanzaTypes), ", ")
	return cmdio.WithHint(errors.New("wrong key: no identity matches any of the file's recipients"),
		fmt.Sprintf("the file is encrypted to %s of type %.80s", cmdio.Count(int64(len(noMatch.StanzaTypes)), "key"), kinds))
}
