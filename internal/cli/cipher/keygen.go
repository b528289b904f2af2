package cipher

import (
	"cmp"
	"fmt"
	"sort"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

func keygenCommand() *cobra.Command {
	var files cmdio.Files
	var family string
	var order, bits int
	cmd := &cobra.Command{
		Use:   "keygen [--family FAMILY] [--order K] [--bits N] [-o FILE]",
		Short: "Make a random cipher key",
		Long: warning + `

Make a random key, and at order 2 a permutation. The key is a short text that can
be typed in again. Its file is created with mode 0600, and never replaces another.
The families qp and bonacci have nothing random: their key is the highest power
that fits --bits.

A larger key than the default is slower, and no harder to break; a smaller one
corrects less.`,
		Example: `  unimod cipher keygen -o cipher.key
  unimod cipher keygen --family golden --bits 12
  unimod cipher keygen --order 3`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return keygen(&files, family, order, bits) },
	}
	files.AddOutputFlag(cmd)
	cmd.Flags().StringVar(&family, "family", string(unimod.FamilyUnimodular), "the `FAMILY`: unimodular, golden, k-golden, qp or bonacci")
	addInt(cmd, &order, "order", higher.MinOrder, higher.MaxOrder, "use matrices of `K` rows and columns, from 2 to 8 (default 2; 3 for qp and bonacci)")
	addInt(cmd, &bits, "bits", unimod.MinKeyBits, unimod.MaxKeyBits,
		fmt.Sprintf("give the entries of Mn up to `N` bits, from %d to %d (default %d at order 2, else 8·K+13)", unimod.MinKeyBits, unimod.MaxKeyBits, unimod.DefaultKeyBits))
	return cmd
}

// generate returns a new key. crypto/rand does not fail, which leaves the flags as
// the only cause of an error.
func generate(family string, order, bits int) (*higher.Key, error) {
	switch family {
	case "qp":
		return highestPower(cmp.Or(order, 3), bits, func(k, n int) (*higher.Key, error) { return higher.QP(k-1, n) })
	case "bonacci":
		return highestPower(cmp.Or(order, 3), bits, higher.Bonacci)
	case string(unimod.FamilyUnimodular):
		return higher.GenerateKey(nil, cmp.Or(order, 2), bits)
	case string(unimod.FamilyGolden), string(unimod.FamilyKGolden):
		if order > 2 {
			return nil, fmt.Errorf("the %s family has order 2; qp and bonacci extend it", family)
		}
		return fromOrder2(unimod.GenerateKey(nil, unimod.Family(family), bits))
	}
	return nil, fmt.Errorf("--family is %s, and must be unimodular, golden, k-golden, qp or bonacci", cmdio.Quote(family))
}

func highestPower(order, bits int, key func(order, n int) (*higher.Key, error)) (*higher.Key, error) {
	if bits = cmp.Or(bits, higher.DefaultBits(order)); bits > higher.MaxBits(order) {
		return nil, fmt.Errorf("--bits is %d, and the limit at order %d is %d", bits, order, higher.MaxBits(order))
	}
	// The slowest of these keys gains a bit in less than four steps.
	return key(order, sort.Search(4*bits+32, func(n int) bool {
		next, err := key(order, n+1)
		return err != nil || next.Bits() > bits
	}))
}

func keygen(files *cmdio.Files, family string, order, bits int) error {
	key, err := generate(family, order, bits)
	if err != nil {
		return cmdio.WithCode(cmdio.Usage, err)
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
