package files

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

type inspector struct {
	choice
	files  cmdio.Files
	asJSON bool
}

func inspectCommand() *cobra.Command {
	var in inspector
	cmd := &cobra.Command{
		Use:   "inspect [--json] [--id ID] FILE...",
		Short: "Say what a file is; needs no key",
		Long: `Say what FILE is: its format, sizes and tolerance, and the kinds of key that open
it. It may be a plain age file too. Several files are taken as copies and parts
of one container.

Only a few pages of an intact file are read, so this is no check for damage:
"unimod verify" is.`,
		Example: `  unimod inspect photos.tar.um
  unimod inspect --json notes.txt.age | jq .recipients`,
		Args: needFiles,
		RunE: func(cmd *cobra.Command, paths []string) error { return in.run(cmd.Context(), paths) },
	}
	cmd.Flags().BoolVar(&in.asJSON, "json", false, "print a JSON object")
	in.addFlag(cmd)
	return cmd
}

// infoJSON is the output of "inspect --json". Its fields are a contract.
type infoJSON struct {
	File   string `json:"file"`
	Format string `json:"format"`
	*shapeJSON
	Encrypted     *bool    `json:"encrypted"`
	Armored       bool     `json:"armored"`
	Recipients    []string `json:"recipients"`
	PlaintextSize *int64   `json:"plaintext_size,omitempty"`
}

// shapeJSON has the fields of "verify --json" that the headers give.
type shapeJSON struct {
	ID           string            `json:"id"`
	Version      int               `json:"version"`
	Profile      container.Profile `json:"profile"`
	DataShards   int               `json:"data_shards"`
	ParityShards int               `json:"parity_shards"`
	Segments     int               `json:"segments"`
	Size         int64             `json:"size"`
	StoredSize   int64             `json:"stored_size"`
	ExpectedSize int64             `json:"expected_size"`
	Truncated    bool              `json:"truncated"`
	EndLost      bool              `json:"end_lost"`
	Tolerance    int64             `json:"tolerance"`
}

func (in *inspector) run(ctx context.Context, paths []string) error {
	src, err := in.open(&in.files, paths)
	if err != nil {
		return err
	}
	defer src.Close()
	stop := src.Progress("reading", nil)
	info, err := seal.Set(src.set()).Inspect(ctx)
	stop()
	startLost := isDamage(err) && info.Container != nil
	if err != nil && !startLost {
		return src.explainDamage(err, `"unimod verify" says more`)
	}
	if c := info.Container; c != nil {
		src.mention(*c)
	}
	var text bytes.Buffer
	if !in.asJSON {
		printInfo(&text, src.Name(), info, startLost)
	} else if err := cmdio.AppendJSON(&text, newInfoJSON(paths[0], info, startLost)); err != nil {
		return err
	}
	return printText(&in.files, text.Bytes())
}

func newInfoJSON(path string, info seal.Info, startLost bool) infoJSON {
	j := infoJSON{File: path, Format: "age", Armored: info.Armored, Recipients: append([]string{}, info.Recipients...)}
	if !startLost {
		j.Encrypted = new(len(info.Recipients) > 0)
	}
	if info.Size >= 0 {
		j.PlaintextSize = &info.Size
	}
	if r := info.Container; r != nil {
		j.Format = "unimod"
		j.shapeJSON = &shapeJSON{
			r.ID, r.Version, r.Profile, r.DataShards, r.ParityShards, r.Segments,
			r.Size, r.StoredSize, r.ExpectedSize, r.Truncated, r.EndLost, r.Tolerance,
		}
	}
	return j
}

func printInfo(w io.Writer, name string, info seal.Info, startLost bool) {
	armored := ""
	if info.Armored {
		armored = "armored "
	}
	if r := info.Container; r == nil {
		fmt.Fprintf(w, "%s: a plain %sage file, with no error correction\n", name, armored)
	} else {
		fmt.Fprintf(w, "%s: a unimod container, version %d\n", name, r.Version)
		printRow(w, "id", r.ID)
		printShape(w, *r)
		if r.Truncated || r.EndLost {
			printRow(w, "damage", "it is a part, or truncated")
		} else if extra := r.StoredSize - r.ExpectedSize; extra > 0 {
			printRow(w, "besides", cmdio.Count(extra, "more byte")+" in the input")
		}
	}
	switch {
	case startLost:
		printRow(w, "encrypted", "unknown, since the start of the content is missing")
	case len(info.Recipients) == 0:
		printRow(w, "encrypted", `no: "unimod unwrap" opens it`)
	default:
		printRow(w, "encrypted", "with age, to "+describeRecipients(info.Recipients))
	}
	if info.Size >= 0 {
		printRow(w, "plaintext", fmt.Sprintf("%s (%s)", cmdio.Size(info.Size), cmdio.Count(info.Size, "byte")))
	}
}

// describeRecipients counts the stanzas of each type.
func describeRecipients(types []string) string {
	// Some age programs add a stanza of noise, which opens nothing.
	types = slices.DeleteFunc(slices.Clone(types), func(t string) bool { return strings.HasSuffix(t, "-grease") })
	counts := map[string]int64{}
	for _, t := range types {
		counts[t]++
	}
	var kinds []string
	for _, t := range distinct(types) {
		switch t {
		case "scrypt":
			kinds = append(kinds, "a passphrase (scrypt)")
		case "mlkem768x25519", "mlkem768p256tag":
			kinds = append(kinds, cmdio.Count(counts[t], "post-quantum key")+" ("+t+")")
		default:
			kinds = append(kinds, fmt.Sprintf("%s (%.40s)", cmdio.Count(counts[t], "key"), cmdio.Escape(t)))
		}
	}
	return strings.Join(abridge(kinds, "kind"), "; ")
}
