package cipher

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/wordcode"
)

// A bound is a Reed–Solomon code of n bytes, k of them data.
type bound struct{ n, k int }

func (b bound) name() string { return fmt.Sprintf("Reed–Solomon (%d, %d)", b.n, b.k) }

func (b bound) failure(bitErrorRate float64) float64 {
	return channel.ReedSolomonFailure(b.n, b.k, bitErrorRate)
}

func wordsCommand() *cobra.Command {
	var (
		flags runFlags
		keys  keyFlags
		ber   string
		flips = wordcode.MaxFlips
	)
	cmd := &cobra.Command{
		Use:   "words [KEY]",
		Short: "Compare the word code of containers with a golden key and Reed–Solomon",
		Long: `Sweep the bit error rate for the word code, in which 12 bytes become six 32-bit
words. It runs alone, without a container's checksums and outer code, under the
containers' key and under KEY (default --golden -n 11). Each column of Mn must
be positive and coprime and sum to at most 256, and det Mn must be odd. The
decoder searches for flipped bits, and counts a tie as uncorrectable.
It keeps a bounded list of candidate rows, which a golden key overflows.

Beside them stand the calculated failure rates of two Reed–Solomon codes of the
same rate: one as long as a block, and the longest over bytes.

` + outcomesHelp + "\n\n" + keyHelp,
		Example: "  unimod cipher simulate words --ber 1%,2% --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			rates, err := parseRates(ber)
			if err != nil {
				return badFlag("--ber", err)
			}
			name := "golden key"
			rival, err := higher.QP(1, 11)
			if keys.given() {
				name = "given key"
				rival, err = keys.load(&flags.files)
			}
			if err != nil {
				return err
			}
			if rival.Order() > 2 {
				return cmdio.Usagef("the word code has order 2, and this key has order %d", rival.Order())
			}
			sim := &simulation{
				name: "words", title: "The word code under bit errors", axis: "bit error rate",
				about: fmt.Sprintf("12 bytes in 24; up to %d flips a row", flips), bounds: []bound{{24, 12}, {254, 127}},
			}
			sim.addWords("containers' key", wordcode.StandardKey(), flips, rates)
			sim.addWords(name, rival.Order2(), flips, rates)
			return flags.run(cmd, sim)
		},
	}
	keys.add(cmd)
	flags.add(cmd)
	cmd.Flags().StringVar(&ber, "ber", "0.002,0.005,0.01,0.02,0.03,0.05", "the `LIST` of bit error rates")
	addInt(cmd, &flips, "flips", 2, wordcode.MaxFlips, "search for up to `N` flipped bits in a row: 2, 3 or 4")
	return cmd
}

func (s *simulation) addWords(name string, key *unimod.Key, flips int, rates []float64) {
	for _, p := range rates {
		s.rows = append(s.rows, measurement{
			parameters: parameters{
				Series: fmt.Sprintf("%s, Mn = %v", name, key.Mn()), Point: formatReal(p),
				Mn: explain.Strings(key.Mn()), N: key.N(), Range: unimod.NewRange(0, 1<<24-1).String(),
				Exposed: true, BitErrorRate: p,
			},
			x: p,
			experiment: channel.Experiment{
				Code: channel.WordCode{Key: key, Flips: flips}, Noise: channel.Noise{BitErrorRate: p},
			},
		})
	}
}
