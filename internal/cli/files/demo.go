package files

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
	"github.com/unimod-go/unimod/internal/cli/cmdio"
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

// diskDamage picks lost sectors that stay well inside what the file can bear. A
// small file has few pages, so their loss is not left to chance.
func diskDamage(intact container.Report) channel.Damage {
	sectors := max(intact.Tolerance/2/channel.SectorSize, 1)
	d := channel.Damage{Seed: 1, Bursts: []channel.Span{{Offset: 0, Length: sectors * channel.SectorSize}}}
	if intact.Pages >= 512 {
		d.SectorRate = 0.01
		d.Inserts = []channel.Span{{Offset: intact.StoredSize / 2, Length: 1}}
		d.CutTail = intact.StoredSize / 100
	}
	return d
}

// A demoRun is an encrypted file, and what it must come back as.
type demoRun struct {
	w        io.Writer
	key      age.Identity
	stored   []byte
	plainSum [sha256.Size]byte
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
	printRow(w, "encrypt", fmt.Sprintf("%s, in %s", cmdio.Size(int64(stored.Len())), since(start)))
	run := demoRun{w: w, key: key, stored: stored.Bytes(), plainSum: sha256.Sum256(plain)}
	printRow(w, "SHA-256", fmt.Sprintf("%x", run.plainSum))
	intact, err := container.Verify(ctx, bytes.NewReader(run.stored))
	if err != nil {
		return err
	}

	fmt.Fprint(w, "\n2. Worn flash: flip one bit in a hundred, all over the file\n")
	if err := run.survive(ctx, channel.Damage{Seed: 1, BitErrorRate: 1e-2}); err != nil {
		return demoFailure(err)
	}
	fmt.Fprint(w, "\n3. A failing disk: lose a long run of sectors, starting with the first\n")
	if err := run.survive(ctx, diskDamage(intact)); err != nil {
		return demoFailure(err)
	}
	_, err = fmt.Fprint(w, `
Both times the recovered file is identical. The secrecy came from age, and the
correction from the unimodular code under an erasure code. To keep your own file:

  unimod keygen -o key.txt
  unimod encrypt -i key.txt -o FILE.um FILE
`)
	return err
}

// survive damages a copy, repairs it, decrypts it, and compares both results.
func (run demoRun) survive(ctx context.Context, d channel.Damage) error {
	damaged, stats, err := d.Apply(run.stored)
	if err != nil {
		return err
	}
	printRow(run.w, "damage", describeStats(stats))

	var repaired bytes.Buffer
	report, err := container.Repair(ctx, &repaired, bytes.NewReader(damaged))
	if err != nil {
		return err
	}
	if !bytes.Equal(repaired.Bytes(), run.stored) {
		return errors.New("the repaired file differs from the original")
	}
	// Scattered bits touch every page, which makes a dull map.
	if cmdio.IsTerminal(os.Stdout) && d.BitErrorRate == 0 {
		printMap(run.w, report)
	}
	printRow(run.w, "margin", describeMargin(report))
	printRow(run.w, "repair", "every stored byte is restored, with no key")

	start, recovered := time.Now(), sha256.New()
	reader, err := seal.NewReader(ctx, bytes.NewReader(damaged), run.key)
	if err != nil {
		return err
	}
	n, err := reader.WriteTo(recovered)
	if err := errors.Join(err, reader.Close()); err != nil {
		return err
	}
	printRow(run.w, "decrypt", fmt.Sprintf("%s from the damaged copy, in %s", cmdio.Size(n), since(start)))
	printRow(run.w, "SHA-256", fmt.Sprintf("%x", recovered.Sum(nil)))
	if !bytes.Equal(recovered.Sum(nil), run.plainSum[:]) {
		return errors.New("the decrypted file differs from the original")
	}
	return nil
}

func demoFailure(err error) error {
	return cmdio.WithCode(cmdio.Damaged, fmt.Errorf("the demo failed to recover the file: %w", err))
}

func since(start time.Time) string {
	return fmt.Sprintf("%.1f ms", float64(time.Since(start).Microseconds())/1000)
}
