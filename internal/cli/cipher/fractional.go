package cipher

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
	"github.com/unimod-go/unimod/fractional"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/notation"
)

const fractionalHelp = `

The fractional-power ciphers work on one --block, and have -x in place of -n:
  --golden -x X [--odd]               U to the power 2X, or 2X+1 with --odd
  --k-golden K -x X [--odd]           the same, for U = K,1,1,0`

// fractionalFlags holds what the fractional-power ciphers add to a command.
type fractionalFlags struct {
	x      string
	odd    bool
	places int // encrypt only

	names []string // of these flags, as far as the command has them
}

func (f *fractionalFlags) add(cmd *cobra.Command, example string, names ...string) {
	cmd.Long += fractionalHelp
	cmd.Example += "\n  " + example
	cmd.Flags().StringVarP(&f.x, "exponent", "x", "", "use the fractional-power cipher, with the decimal exponent `X`")
	cmd.Flags().BoolVar(&f.odd, "odd", false, "with -x, use the family whose determinant is -1")
	f.names = append(names, "exponent", "odd")
}

func (f *fractionalFlags) addForEncrypt(cmd *cobra.Command) {
	f.add(cmd, "unimod cipher encrypt --golden -x 2.5 --block 12,0,19,7", "places")
	addInt(cmd, &f.places, "places", 0, fractional.MaxPlaces, "with -x, round C to `N` decimal places (default: as many as it needs)")
}

func (f *fractionalFlags) addForDecrypt(cmd *cobra.Command) {
	f.add(cmd, "unimod cipher decrypt --golden -x 2.5 --block 96.5981,59.0322,187.3825,115.3811 --det 84")
}

// wanted reports whether the user asked for a fractional-power cipher, rightly
// or not.
func (f *fractionalFlags) wanted(keys *keyFlags) bool {
	return keys.has(f.names...) || strings.Contains(keys.n, ".")
}

// load returns the key, and an integer key that serves only for its permutation.
func (f *fractionalFlags) load(keys *keyFlags) (*fractional.Key, *unimod.Key, error) {
	switch {
	case strings.Contains(keys.n, "."):
		return nil, nil, cmdio.WithHint(cmdio.Usagef("-n is %s, and must be a whole number", cmdio.Quote(keys.n)),
			"for a fractional power of a golden or k-golden matrix use -x, which is n/2")
	case !keys.has("exponent"):
		return nil, nil, cmdio.Usagef("--%s goes with -x", f.names[slices.IndexFunc(f.names, func(name string) bool { return keys.has(name) })])
	case keys.has("key", "u", "start", "cat", "t", "d", "m0", "n", "matrix", "qp", "bonacci") || keys.has("golden") == keys.has("k-golden"):
		return nil, nil, cmdio.Usagef("-x goes with one of --golden and --k-golden, and takes the place of -n")
	case !keys.has("block"):
		return nil, nil, cmdio.Usagef("the fractional-power ciphers take one --block, not a message")
	}
	k, family := 1, fractional.Even
	var err error
	if keys.has("k-golden") {
		if k, err = notation.Small(keys.k); err != nil {
			return nil, nil, badFlag("--k-golden", err)
		}
	}
	if f.odd {
		family = fractional.Odd
	}
	key, err := fractional.NewKey(int64(k), f.x, family)
	if err != nil {
		return nil, nil, cmdio.WithCode(cmdio.Usage, err)
	}
	perm, err := unimod.ParsePermutation(keys.perm)
	if err != nil {
		return nil, nil, badFlag("--perm", err)
	}
	order, err := unimod.Golden(0)
	if err == nil {
		order, err = order.WithPermutation(perm)
	}
	return key, order, err
}

func (f *encryptFlags) encryptFractional() error {
	key, order, err := f.power.load(&f.keys)
	if err != nil {
		return err
	}
	if f.keys.has("ratio-places") {
		return cmdio.Usagef("the fractional-power ciphers send no column ratio; --places rounds their entries")
	}
	symbols, err := wholeMatrix("--block", f.block)
	if err != nil {
		return err
	}
	places := fractional.AutoPlaces
	if f.keys.has("places") {
		places = f.power.places
	}
	p := order.Place(symbols)
	b, err := key.Encrypt(p, places)
	if err != nil {
		return cmdio.WithCode(cmdio.Usage, err)
	}
	if f.json {
		return emitJSON(&f.files, struct {
			C   [4]string `json:"c"`
			Det string    `json:"det"`
		}{b.Entries(), b.Det.String()})
	}
	return emit(&f.files, cmdio.Text, fmt.Sprintf("P      %v\nC      %v\ndet P  %v\n", p, b, b.Det))
}

func (f *decryptFlags) decryptFractional() error {
	key, order, err := f.power.load(&f.keys)
	if err != nil {
		return err
	}
	b, err := fractional.ParseBlock(f.block)
	if err != nil {
		return badFlag("--block", err)
	}
	if f.keys.has("det") {
		if b.Det, err = notation.Int(f.det); err != nil {
			return badFlag("--det", err)
		}
		// Too few places for this check may still be enough to decrypt, and Decrypt
		// compares det P itself.
		switch err := key.CheckDet(b); {
		case err == nil:
			cmdio.Notef("the determinant check passed: det C = %v", new(big.Int).Mul(b.Det, big.NewInt(int64(key.Det()))))
		case !errors.Is(err, fractional.ErrPrecision):
			return describeFractional(fmt.Errorf("the determinant check failed: %w", err))
		}
	}
	p, err := key.Decrypt(b)
	if err != nil {
		return describeFractional(err)
	}
	cmdio.Notef("no checksum confirms a lone block: an x that is off by a whole number gives other integers, and passes too")
	return f.printBlock(higher.FromOrder2(order), p[:])
}

func (f *attackFlags) attackFractional(p unimod.Matrix) error {
	if f.keyOut.Out != "" {
		return cmdio.Usagef("a fractional-power key has no file form, so --key-out does not apply")
	}
	b, err := fractional.ParseBlock(f.block)
	if err != nil {
		return badFlag("--block", err)
	}
	key, err := fractional.Recover(p, b)
	if err != nil {
		return cmdio.WithHint(describeFractional(err), fmt.Sprintf("P was taken to be %v; --plain gives another", p))
	}
	printSteps([]attack.Step{
		{Title: "The determinant", Text: fmt.Sprintf("The block shows the top row (a, b) of the matrix, and "+
			"a·(a − k·b) − b² = %d gives k and the family.", key.Det())},
		{Title: "A logarithm", Text: fmt.Sprintf("With σ = (k + √(k²+4))/2, the logarithm of a + b/σ gives the exponent. "+
			"No shorter x encrypts P to the block in all its %s.", cmdio.Count(int64(b.Places), "place"))},
	})
	return emit(&f.files, cmdio.Text, fmt.Sprintf("k       %d\nx       %s\nfamily  %s\n", key.K(), key.X(), key.Family()))
}

// describeFractional gives an error of package fractional its exit status.
func describeFractional(err error) error {
	if errors.Is(err, fractional.ErrDamaged) || errors.Is(err, fractional.ErrPrecision) || errors.Is(err, fractional.ErrNoKey) {
		return cmdio.WithCode(cmdio.Damaged, err)
	}
	return badFlag("--block", err)
}
