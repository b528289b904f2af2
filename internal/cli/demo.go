package cli

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"time"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cmdio"
	"github.com/unimod-go/unimod/seal"
)

// demoLimit is how much of a file the demo takes, to stay quick and in memory.
const demoLimit = 16 << 20

func demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo [FILE]",
		Short: "Encrypt, damage, recover and compare, in a few seconds",
		Long: `Encrypt FILE, or a built-in sample, to a throwaway key; damage the result;
decrypt and repair it; and compare. All of it happens in memory: FILE is only
read, and no file is written. Of a large file, the first 16 MiB are used.`,
		Example: `  unimod demo
  unimod demo holiday.jpg`,
		Args: oneInput,
		RunE: func(cmd *cobra.Command, args []string) error {
			var files cmdio.Files
			name, plain, err := demoInput(&files, args)
			if err != nil {
				return err
			}
			out, err := files.Create(cmdio.Text)
			if err != nil {
				return err
			}
			return out.Finish(demo(cmd.Context(), out, name, plain))
		},
	}
}

func demoInput(files *cmdio.Files, args []string) (name string, plain []byte, err error) {
	if len(args) == 0 {
		plain = make([]byte, 4<<20)
		_, err = rand.NewChaCha8([32]byte{}).Read(plain)
		return "a built-in sample", plain, err
	}
	in, err := files.Open(args[0])
	if err != nil {
		return "", nil, err
	}
	defer in.Close()
	if plain, err = io.ReadAll(io.LimitReader(in, demoLimit+1)); len(plain) > demoLimit {
		return "the start of " + in.Name, plain[:demoLimit], err
	}
	return in.Name, plain, err
}

// demoDamage picks damage that stays well inside what the file can bear. A
// small file has few pages, so the loss of whole ones is not left to chance.
func demoDamage(intact container.Report) channel.Damage {
	size := intact.StoredSize
	sectors := max(intact.Tolerance/4/channel.SectorSize, 1)
	d := channel.Damage{Seed: 1, Bursts: []channel.Span{{Offset: 0, Length: sectors * channel.SectorSize}}}
	d.BitErrorRate = 1e-4
	if intact.Pages >= 256 {
		d.SectorRate = 0.01
		d.Inserts = []channel.Span{{Offset: size / 2, Length: 1}}
		d.CutTail = size / 100
	}
	return d
}

// demo narrates on w. A failure to write is noticed at the last line.
func demo(ctx context.Context, w io.Writer, name string, plain []byte) error {
	key, err := age.GenerateX25519Identity()
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "1. Encrypt %s (%s) to a throwaway age key\n", name, cmdio.Size(int64(len(plain))))
	var stored bytes.Buffer
	start := time.Now()
	writer, err := seal.NewWriter(ctx, &stored, container.Options{}, key.Recipient())
	if err != nil {
		return err
	}
	_, _ = writer.Write(plain) // Close repeats a failure
	if err := writer.Close(); err != nil {
		return err
	}
	fmt.Fprintf(w, "  stored in %s, in %s\n", cmdio.Size(int64(stored.Len())), since(start))

	intact, err := container.Verify(ctx, bytes.NewReader(stored.Bytes()))
	if err != nil {
		return err
	}
	damaged, stats, err := demoDamage(intact).Apply(stored.Bytes())
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "\n2. Damage it, starting with its first sector\n  %s\n", describeStats(stats))

	repaired := sha256.New()
	report, err := container.Repair(ctx, repaired, bytes.NewReader(damaged))
	if err != nil {
		return demoFailure(err)
	}
	fmt.Fprint(w, "\n3. ")
	printReport(w, "Check and repair it, with no key", report, cmdio.IsTerminal(os.Stdout))

	start = time.Now()
	recovered := sha256.New()
	reader, err := seal.NewReader(ctx, bytes.NewReader(damaged), key)
	if err != nil {
		return demoFailure(err)
	}
	_, err = reader.WriteTo(recovered)
	if err := errors.Join(err, reader.Close()); err != nil {
		return demoFailure(err)
	}
	plainSum, storedSum := sha256.Sum256(plain), sha256.Sum256(stored.Bytes())
	fmt.Fprintf(w, "\n4. Decrypt the damaged copy (%s), and compare SHA-256 sums\n", since(start))
	fmt.Fprintf(w, "  original   %x\n  recovered  %x\n", plainSum, recovered.Sum(nil))
	if !bytes.Equal(recovered.Sum(nil), plainSum[:]) || !bytes.Equal(repaired.Sum(nil), storedSum[:]) {
		return demoFailure(errors.New("the result differs from the original"))
	}
	_, err = fmt.Fprint(w, `
The recovered file is identical, and so is the repaired encrypted file.
The secrecy came from age, and the correction from the unimodular code.

To keep a file of your own:
  unimod keygen -o key.txt
  unimod encrypt -i key.txt -o FILE.um FILE
`)
	return err
}

func demoFailure(err error) error {
	return cmdio.WithCode(cmdio.Damaged, fmt.Errorf("the demo failed to recover the file: %w", err))
}

func since(start time.Time) string {
	return fmt.Sprintf("%.1f ms", float64(time.Since(start).Microseconds())/1000)
}
