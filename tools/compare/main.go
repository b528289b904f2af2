//go:build linux

// Command compare measures the unimod command beside age, par2, dvdisaster and its own
// first release, and prints the tables of docs/performance.md as Markdown.
//
//	go run ./tools/compare -parts floors -size 8,256
//
// The parts are:
//
//	floors    the promised damage, at its limits; needs seven times -size in -dir
//	speed     ratios to age's time; needs twelve times -size
//	peers     the most damage survived at equal size; needs par2 and dvdisaster
//	plot      the same for a hole among flipped bits, drawn into -svg
//	versions  the most damage survived by -old, which writes version 1, and by version 2
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/unimod-go/unimod/tools/internal/rig"
)

const mib = 1 << 20

// A part prints a table for each size.
type part struct {
	name  string
	print func(b *bench, size int64)
	sizes []int64 // in MiB, unless -size is given
}

// Those that measure memory come first, since a child's peak counts this process's too.
var parts = []part{
	{"floors", (*bench).floors, []int64{8, 256, 2048}},
	{"speed", (*bench).speed, []int64{1024}},
	{"peers", (*bench).peers, []int64{4}},
	{"plot", (*bench).plot, []int64{4}},
	{"versions", (*bench).versions, []int64{1}},
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	b := new(bench)
	var chosen []string
	var sizes []int64
	flag.Func("parts", "a `list` of floors, speed, peers, plot and versions", func(list string) error {
		chosen = strings.Split(list, ",")
		for _, name := range chosen {
			if !slices.ContainsFunc(parts, func(p part) bool { return p.name == name }) {
				return fmt.Errorf("there is no part %q", name)
			}
		}
		return nil
	})
	flag.Func("size", "a `list` of file sizes in MiB, in place of each part's own", func(list string) error {
		for word := range strings.SplitSeq(list, ",") {
			size, err := strconv.ParseInt(word, 10, 32)
			if err != nil || size < 1 {
				return fmt.Errorf("%q is not a number of MiB", word)
			}
			sizes = append(sizes, size)
		}
		return nil
	})
	dir := flag.String("dir", "/var/tmp", "a `folder` on a real disk")
	flag.IntVar(&b.runs, "runs", 5, "timed runs of each command")
	flag.IntVar(&b.seeds, "seeds", 1, "tries of each damage")
	flag.StringVar(&b.old, "old", "", "the `path` of the first release's binary")
	flag.StringVar(&b.svg, "svg", "docs/survival.svg", "the `file` for the plot")
	flag.Parse()
	switch {
	case chosen == nil || flag.NArg() > 0:
		return errors.New("say what to measure with -parts; -h has the list")
	case b.runs < 1 || b.seeds < 1:
		return errors.New("-runs and -seeds must be at least 1")
	case slices.Contains(chosen, "versions") && b.old == "":
		return errors.New("the part versions needs -old")
	}
	if b.old, err = filepath.Abs(b.old); err != nil {
		return err
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	b.ctx = ctx
	if b.Rig, err = rig.New(ctx, *dir, "filippo.io/age/cmd/age"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.Close()) }()
	for _, p := range parts {
		if sizes != nil {
			p.sizes = sizes
		}
		for _, size := range p.sizes {
			if b.err == nil && slices.Contains(chosen, p.name) {
				b.check(os.Mkdir(b.work(""), 0o700))
				p.print(b, size*mib)
				b.check(os.RemoveAll(b.work("")))
			}
		}
	}
	return b.err
}
