package cipher

import (
	"cmp"
	"fmt"
	"math/big"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/notation"
	"github.com/unimod-go/unimod/internal/study/scramble"
)

type scrambleFlags struct {
	files cmdio.Files

	u, n, period      string
	cat, golden, undo bool
}

func scrambleCommand() *cobra.Command {
	var f scrambleFlags
	cmd := &cobra.Command{
		Use:   "scramble [--u A,B,C,D] (-n N [--undo] [-o OUT] [IN] | --period SIDE)",
		Short: "Move a picture's pixels by Arnold's cat map",
		Long: `Scrambling is not encryption: it keeps every colour, and anyone can undo it by
trying each N. To keep a picture secret, use "unimod encrypt".

Read a PNG or JPEG from IN, or standard input, and write a PNG. Each of N steps
moves the pixel at (x, y), x across and y down, to U·(x, y) modulo the side. On
a picture that is not square, U acts as a product of shears, each modulo its own
side. Any N takes the same time.

With the same U and N, --undo restores every pixel, alpha and 16-bit depth
included. Metadata, such as a colour profile, is not kept. A picture may have up
to 67,108,864 pixels, as in 8192×8192.`,
		Example: `  unimod cipher scramble -n 5 -o scrambled.png cat.jpg
  unimod cipher scramble -n 5 --undo -o cat.png scrambled.png
  unimod cipher scramble --u 1,1,1,0 --period 256`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			has := cmd.Flags().Changed
			switch {
			case has("u") && (f.cat || f.golden) || f.cat && f.golden:
				return cmdio.Usagef("give only one of --u, --cat and --golden")
			case has("period") && (has("n") || f.undo || len(args) > 0):
				return cmdio.Usagef("--period takes the place of -n, --undo and IN")
			case !has("period") && !has("n"):
				return cmdio.Usagef("give the number of steps, -n, or ask for --period")
			}
			m, err := f.pixelMap()
			if err != nil {
				return badFlag("--u", err)
			}
			if has("period") {
				return f.printPeriod(m)
			}
			return f.movePixels(m, args)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.u, "u", "2,1,1,1", "the unimodular matrix U, as `A,B,C,D`")
	flags.BoolVar(&f.cat, "cat", false, "use Arnold's cat map, which is the default")
	flags.BoolVar(&f.golden, "golden", false, "use the Fibonacci map, U = 1,1,1,0")
	flags.StringVarP(&f.n, "n", "n", "", "take `N` steps")
	flags.BoolVar(&f.undo, "undo", false, "take the steps backwards")
	flags.StringVar(&f.period, "period", "", "print after how many steps a square with this `SIDE`, or a picture such as 640x400, is back")
	f.files.AddFlags(cmd)
	return cmd
}

func (f *scrambleFlags) pixelMap() (scramble.Map, error) {
	if f.golden {
		f.u = "1,1,1,0"
	}
	u, err := notation.Ints(f.u, 4)
	if err != nil {
		return scramble.Map{}, err
	}
	return scramble.New(unimod.Matrix(u))
}

func (f *scrambleFlags) printPeriod(m scramble.Map) error {
	across, down, both := strings.Cut(strings.NewReplacer("×", "x", "X", "x").Replace(f.period), "x")
	if !both {
		down = across
	}
	width, widthErr := notation.Small(across)
	height, heightErr := notation.Small(down)
	if err := cmp.Or(widthErr, heightErr); err != nil {
		return cmdio.WithHint(badFlag("--period", err), "write a side such as 256, or a size such as 640x400")
	}
	period, err := m.Period(width, height)
	if err != nil {
		return badFlag("--period", err)
	}
	return emit(&f.files, cmdio.Text, period.String()+"\n")
}

func (f *scrambleFlags) movePixels(m scramble.Map, args []string) error {
	n, err := notation.Int(f.n)
	if err != nil {
		return badFlag("-n", err)
	}
	if n.Sign() < 0 {
		return cmdio.WithHint(cmdio.Usagef("-n must be 0 or more"), "--undo takes the steps backwards")
	}
	if f.undo {
		n.Neg(n)
	}
	in, out, err := openStreams(&f.files, args, cmdio.Binary)
	if err != nil {
		return err
	}
	defer in.Close()
	picture, err := scramble.Read(in)
	if err != nil {
		return out.Finish(fmt.Errorf("%s: %w", in.Name, err))
	}
	if err := in.Unchanged(); err != nil {
		return out.Finish(err)
	}
	period := m.Apply(picture, n)
	if err := out.Finish(picture.WritePNG(out)); err != nil {
		return err
	}
	if ext := strings.ToLower(filepath.Ext(f.files.Out)); ext == ".jpg" || ext == ".jpeg" {
		cmdio.Warnf("%s is a PNG, whatever its name: JPEG would not keep the pixels", out.Name)
	}
	switch {
	case f.undo:
	case new(big.Int).Mod(n, period).Sign() == 0:
		cmdio.Warnf("no pixel moved: N is a multiple of the period, which is %s", notation.Short(period))
	default:
		cmdio.Notef("Scrambling is not encryption. The picture comes back after %s steps in all, or with --undo.", notation.Short(period))
	}
	return nil
}
