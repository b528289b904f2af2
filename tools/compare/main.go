//go:build linux

// Command compare measures unimod beside age and par2, and prints the tables of
// docs/performance.md. It needs par2 on the PATH and about 12 GiB in -dir.
//
//	go run ./tools/compare [-dir /dev/shm] [-disk DIR] [-runs 9] [TABLE...]
//
// The tables are speed, damaged, small, pipe, survival and promise. All of them
// take about a quarter of an hour.
package main

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"math/rand/v2"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/tools/internal/rig"
)

const mib = 1 << 20

// A bench is the state that the tables share. Its first error sticks, and turns
// the steps after it into no-ops.
type bench struct {
	*rig.Rig
	ctx  context.Context
	disk string // a folder on a real disk
	runs int
	err  error
}

type table struct {
	name  string
	print func(*bench)
}

var tables = []table{
	{"speed", (*bench).speed}, {"damaged", (*bench).damaged}, {"small", (*bench).small},
	{"pipe", (*bench).pipe}, {"survival", (*bench).survival}, {"promise", (*bench).promise},
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	dir := flag.String("dir", "/dev/shm", "a memory-backed `folder` for the files")
	disk := flag.String("disk", "/var/tmp", "a `folder` on a real disk")
	runs := flag.Int("runs", 9, "timed runs of each command")
	flag.Parse()
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(tables, func(t table) bool { return t.name == name }) {
			return fmt.Errorf("there is no table %q", name)
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	b := &bench{ctx: ctx, runs: max(*runs, 1)}
	if b.Rig, err = rig.New(ctx, *dir, "filippo.io/age/cmd/age"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.Close()) }()
	if b.disk, err = os.MkdirTemp(*disk, "unimod-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.disk)) }()

	for _, t := range tables {
		if b.err == nil && (flag.NArg() == 0 || slices.Contains(flag.Args(), t.name)) {
			fmt.Printf("\n## %s\n\n", t.name)
			b.check(os.Mkdir(b.Path("work"), 0o700))
			t.print(b)
			b.check(os.RemoveAll(b.Path("work")))
		}
	}
	return b.err
}

func (b *bench) check(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *bench) work(name string) string { return b.Path("work/" + name) }

func (b *bench) heading(cells ...string) {
	b.row(cells...)
	b.row(slices.Repeat([]string{"---"}, len(cells))...)
}

func (b *bench) row(cells ...string) {
	if b.err == nil {
		fmt.Println("| " + strings.Join(cells, " | ") + " |")
	}
}

// create streams a file, since a child's peak memory counts this process's too.
func (b *bench) create(name string, fill func(io.Writer) error) {
	f, err := os.Create(b.work(name))
	if b.check(err); err != nil {
		return
	}
	w := bufio.NewWriterSize(f, mib)
	b.check(errors.Join(fill(w), w.Flush(), f.Close()))
}

func (b *bench) read(name string, use func(io.Reader) error) error {
	f, err := os.Open(b.work(name))
	if err != nil {
		return err
	}
	return errors.Join(use(f), f.Close())
}

func (b *bench) random(name string, size int64) {
	b.create(name, func(w io.Writer) error {
		_, err := io.CopyN(w, rand.NewChaCha8([32]byte{}), size)
		return err
	})
}

func (b *bench) damage(from, to string, d channel.Damage) {
	b.create(to, func(w io.Writer) error {
		return b.read(from, func(r io.Reader) error {
			_, err := d.Copy(b.ctx, w, r)
			return err
		})
	})
}

// size returns the total of the files that match a pattern.
func (b *bench) size(pattern string) (total int64) {
	for _, name := range b.glob(pattern) {
		info, err := os.Stat(b.work(name))
		if b.check(err); err == nil {
			total += info.Size()
		}
	}
	return total
}

func (b *bench) glob(pattern string) []string {
	names, err := fs.Glob(os.DirFS(b.work("")), pattern)
	b.check(err)
	return names
}

func (b *bench) same(x, y string) bool {
	var sums [2][]byte
	for i, name := range []string{x, y} {
		h := sha256.New()
		b.check(b.read(name, func(r io.Reader) error {
			_, err := io.Copy(h, r)
			return err
		}))
		sums[i] = h.Sum(nil)
	}
	return bytes.Equal(sums[0], sums[1])
}
