package cipher

import (
	"encoding/csv"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// A convergenceRow holds decimal strings, since the errors soon fall below
// what a float64 holds. A value is empty where a division by zero leaves none.
type convergenceRow struct {
	N      int    `json:"n"`
	ErrorA string `json:"error_a"`
	ErrorB string `json:"error_b"`
	Shrink string `json:"shrink"`
}

func convergenceCommand() *cobra.Command {
	var (
		flags  formatFlags
		keys   keyFlags
		powers string
	)
	cmd := &cobra.Command{
		Use:   "convergence KEY",
		Short: "Measure how fast the key's ratios approach φ",
		Long: `For each n, print A(n+1)/A(n) − φ and B(n+1)/B(n) − φ, and the factor by which
the first shrinks in the next step. Under exponential convergence that factor
tends to φ².

` + keyHelp,
		Example: "  unimod cipher simulate convergence --cat --powers 1..10,100",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			if err := flags.settle(); err != nil {
				return err
			}
			key, err := keys.loadAnyPower(&flags.files)
			if err != nil {
				return err
			}
			phi := key.Convergence().Phi
			if phi == nil {
				return cmdio.Usagef("with t = %v and d = %d the ratios repeat, and have no limit", key.T(), key.D())
			}
			rows, err := convergenceRows(key, phi, powers)
			if err != nil {
				return badFlag("--powers", err)
			}
			if flags.format == "json" {
				return emitJSON(&flags.files, struct {
					Experiment string           `json:"experiment"`
					Phi        string           `json:"phi"`
					Results    []convergenceRow `json:"results"`
				}{"convergence", phi.Decimal(12), rows})
			}
			cells := [][]string{{"n", "error_a", "error_b", "shrink"}}
			for _, r := range rows {
				cells = append(cells, []string{strconv.Itoa(r.N), r.ErrorA, r.ErrorB, r.Shrink})
			}
			var text strings.Builder
			if flags.format == "table" {
				cells[0] = []string{"n", "A(n+1)/A(n) − φ", "B(n+1)/B(n) − φ", "shrinks by"}
				fmt.Fprintf(&text, "%s; φ ≈ %s\n\n%s", describeKey(key, false), phi.Decimal(12), alignRight(cells))
			} else if err := csv.NewWriter(&text).WriteAll(cells); err != nil {
				return err
			}
			return emit(&flags.files, cmdio.Text, text.String())
		},
	}
	keys.add(cmd)
	flags.add(cmd)
	cmd.Flags().StringVar(&powers, "powers", "1..20", "the `LIST` of powers, which replace the key's own")
	return cmd
}

func convergenceRows(key *unimod.Key, phi *unimod.Phi, list string) ([]convergenceRow, error) {
	powers, err := parsePowers(list)
	var rows []convergenceRow
	for _, n := range powers {
		raised, err := withPower(key, n)
		if err != nil {
			return nil, fmt.Errorf("n = %d: %w", n, err)
		}
		m := raised.Mn()
		next := new(big.Int).Mul(key.T(), m[0])
		next.Sub(next, new(big.Int).Mul(big.NewInt(int64(key.D())), m[1]))
		a, b, after := ratioError(m[0], m[1], phi), ratioError(m[2], m[3], phi), ratioError(next, m[0], phi)
		row := convergenceRow{N: n}
		if a != nil {
			row.ErrorA = a.Text('e', 3)
		}
		if b != nil {
			row.ErrorB = b.Text('e', 3)
		}
		if a != nil && after != nil && after.Sign() != 0 {
			row.Shrink = after.Abs(after.Quo(a, after)).Text('g', 7)
		}
		rows = append(rows, row)
	}
	return rows, err
}

// ratioError returns x/y − φ, or nil if y = 0. Unless it is zero, it exceeds
// about 1/(y²·|t|), which sets the precision needed.
func ratioError(x, y *big.Int, phi *unimod.Phi) *big.Float {
	if y.Sign() == 0 {
		return nil
	}
	precision := uint(2*(x.BitLen()+y.BitLen()+phi.T.BitLen()) + 64)
	of := func(v *big.Int) *big.Float { return new(big.Float).SetPrec(precision).SetInt(v) }
	limit := of(phi.Discriminant)
	limit.Sqrt(limit).Mul(limit, of(big.NewInt(int64(phi.T.Sign())))).Add(limit, of(phi.T)).SetMantExp(limit, -1)
	ratio := of(x)
	return ratio.Quo(ratio, of(y)).Sub(ratio, limit)
}
