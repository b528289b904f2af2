package cipher

import (
	"encoding/csv"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/linear"
	"github.com/unimod-go/unimod/internal/study/spectrum"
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
tends to φ². Above order 2, A and B are the ends of the last column of Mn, and φ
is the dominant root of U.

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
			limit, phi, err := limitOf(key)
			if err != nil {
				return err
			}
			rows, err := convergenceRows(key, limit, powers)
			if err != nil {
				return badFlag("--powers", err)
			}
			if flags.format == "json" {
				return emitJSON(&flags.files, struct {
					Experiment string           `json:"experiment"`
					Phi        string           `json:"phi"`
					Results    []convergenceRow `json:"results"`
				}{"convergence", phi, rows})
			}
			cells := [][]string{{"n", "error_a", "error_b", "shrink"}}
			for _, r := range rows {
				cells = append(cells, []string{strconv.Itoa(r.N), r.ErrorA, r.ErrorB, r.Shrink})
			}
			var text strings.Builder
			if flags.format == "table" {
				cells[0] = []string{"n", "A(n+1)/A(n) − φ", "B(n+1)/B(n) − φ", "shrinks by"}
				fmt.Fprintf(&text, "%s; φ ≈ %s\n\n%s", describeKey(key, false), phi, alignRight(cells))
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

// limitOf returns φ as a function of the bits wanted, and to twelve places.
func limitOf(key *higher.Key) (limit func(bits uint) *big.Float, decimal string, err error) {
	two := key.Order2()
	if two == nil {
		if key.U() == nil {
			return nil, "", cmdio.Usagef("the key is a coding matrix alone, and has no ratios to converge")
		}
		roots := spectrum.Of(key.U(), key.Order())
		if roots.Dominant != spectrum.Yes {
			return nil, "", cmdio.Usagef("U has no dominant root that could be found, so no limit is known for its ratios")
		}
		return roots.Refine, roots.Refine(512).Text('f', 12), nil
	}
	phi := two.Convergence().Phi
	if phi == nil {
		return nil, "", cmdio.Usagef("with t = %v and d = %d the ratios repeat, and have no limit", two.T(), two.D())
	}
	return func(bits uint) *big.Float {
		of := func(v *big.Int) *big.Float { return new(big.Float).SetPrec(bits).SetInt(v) }
		z := of(phi.Discriminant)
		return z.Sqrt(z).Mul(z, of(big.NewInt(int64(phi.T.Sign())))).Add(z, of(phi.T)).SetMantExp(z, -1)
	}, phi.Decimal(12), nil
}

// advance returns the next coding matrix after m.
func advance(key *higher.Key, m higher.Matrix) higher.Matrix {
	if two := key.Order2(); two != nil {
		return linear.Mul(m, append(higher.Matrix{two.T()}, higher.NewMatrix(1, int64(-two.D()), 0)...), 2)
	}
	return linear.Mul(key.U(), m, key.Order())
}

func convergenceRows(key *higher.Key, limit func(uint) *big.Float, list string) ([]convergenceRow, error) {
	powers, err := parsePowers(list)
	var rows []convergenceRow
	for _, n := range powers {
		raised, err := key.WithPower(n)
		if err != nil {
			return nil, fmt.Errorf("n = %d: %w", n, err)
		}
		m := raised.Mn()
		next := advance(key, m)
		last := advance(key, next)
		// Unless it is zero, the error of x/y exceeds about 1/y to the power of the order.
		phi := limit(uint((key.Order()+2)*linear.BitLen(slices.Concat(m, last)) + 64))
		top, bottom := key.Order()-1, len(m)-1
		a, b, after := ratioError(next[top], m[top], phi), ratioError(next[bottom], m[bottom], phi), ratioError(last[top], next[top], phi)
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

// ratioError returns x/y − φ, or nil if y = 0.
func ratioError(x, y *big.Int, phi *big.Float) *big.Float {
	if y.Sign() == 0 {
		return nil
	}
	ratio := new(big.Float).SetPrec(phi.Prec()).SetInt(x)
	return ratio.Quo(ratio, new(big.Float).SetInt(y)).Sub(ratio, phi)
}
