package files

import (
	"context"
	"errors"
	"io"
	"strconv"
	"strings"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/seal"
)

// A storer is the flags that shape a new container, and say where it goes.
type storer struct {
	files cmdio.Files
	opts  container.Options
	split splitter
}

func (s *storer) check() error { return cmdio.WithCode(cmdio.Usage, s.opts.Validate()) }

func (s *storer) create() (*cmdio.Output, error) { return s.split.create(&s.files) }

func (s *storer) addFlags(cmd *cobra.Command) {
	opts := &s.opts
	cmd.Flags().Var(parsedFlag{"string", func(s string) error { return opts.Profile.UnmarshalText([]byte(s)) }},
		"profile", "`NAME` is standard (under 2.25 times the size; the default)\nor compact (under 1.2 times; weak against flipped bits)")
	cmd.Flags().Var(parsedFlag{"int", func(s string) (err error) {
		// Options takes zero for the default, but whoever types it means none.
		if opts.Parity, err = strconv.Atoi(strings.TrimSuffix(s, "%")); err != nil || opts.Parity < 1 {
			return errors.New("want a whole percentage from 1 to 100")
		}
		return opts.Validate()
	}}, "parity", "set the parity to `PERCENT`, 1 to 100 (default 14)")
	cmd.Flags().Var(parsedFlag{"size", func(s string) error {
		size, err := cmdio.ParseSize(s)
		if err != nil {
			return err
		}
		if size == 0 || size > 1<<30 {
			return errors.New("want a size from 64K to 64M")
		}
		opts.SegmentSize = int(size)
		return opts.Validate()
	}}, "segment", "protect each `SIZE` by itself, 64K to 64M\n(default: a file as a whole, a pipe in 32M)")
	_ = cmd.RegisterFlagCompletionFunc("profile", // fails only if there is no such flag
		cobra.FixedCompletions([]string{"standard", "compact"}, cobra.ShellCompDirectiveNoFileComp))
	s.split.addFlag(cmd)
	s.files.AddFlags(cmd)
}

// A storeWriter is a container.Writer or a seal.Writer.
type storeWriter interface {
	io.ReaderFrom
	io.Closer
}

// A target is where a new container goes.
type target struct {
	out  *cmdio.Output
	file cmdio.File // out, if it can be protected as a whole
	opts container.Options
}

func wrapper(ctx context.Context, t target) (storeWriter, error) {
	if t.file != nil {
		return container.NewFileWriter(ctx, t.file, t.opts)
	}
	return container.NewWriter(ctx, t.out, t.opts)
}

func sealer(ctx context.Context, t target, recipients ...age.Recipient) (storeWriter, error) {
	if t.file != nil {
		return seal.NewFileWriter(ctx, t.file, t.opts, recipients...)
	}
	return seal.NewWriter(ctx, t.out, t.opts, recipients...)
}

// manySegments is the size of content from which protection as a whole is worth a note.
const manySegments = 64 << 20

// store copies content, which comes from in, to out through the writer that open
// returns, and finishes out.
func (s *storer) store(ctx context.Context, label string, in cmdio.Inputs, content io.Reader, out *cmdio.Output,
	open func(context.Context, target) (storeWriter, error),
) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	t := target{out: out, opts: s.opts}
	if s.opts.SegmentSize == 0 {
		t.file = out.File()
	}
	w, err := open(ctx, t)
	if err != nil {
		return out.Finish(err)
	}
	stop := in.Progress(label, out)
	size, err := w.ReadFrom(content)
	if err == nil {
		err = cmdio.WithHint(in.Unchanged(), "try again when nothing writes to it; to take it as it comes, pipe it in with cat")
	}
	if err != nil {
		abandon()
		_ = w.Close() // it can only repeat err, or report the cancellation
	} else {
		err = w.Close()
	}
	stop()
	if err := out.Finish(err); err != nil {
		return err
	}
	s.split.report(ctx, out)
	if t.file == nil && s.opts.SegmentSize == 0 && size >= manySegments {
		cmdio.Notef("%s cannot be read back, so it is protected in segments; -o to an ordinary file protects it as a whole, against much longer holes", out.Name)
	}
	return nil
}
