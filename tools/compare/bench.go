//go:build linux

package main

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/tools/internal/rig"
)

// A bench is the state that the parts share. Its first error sticks, and turns
// the steps after it into no-ops.
type bench struct {
	*rig.Rig
	ctx         context.Context
	runs, seeds int
	old, svg    string
	err         error
}

func (b *bench) check(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *bench) work(name string) string { return b.Path("work/" + name) }

func (b *bench) heading(cells ...string) {
	fmt.Println()
	b.row(cells...)
	b.row(slices.Repeat([]string{"---"}, len(cells))...)
}

func (b *bench) row(cells ...string) {
	if b.err == nil {
		fmt.Println("| " + strings.Join(cells, " | ") + " |")
	}
}

func sizeName(size int64) string {
	switch {
	case size%(1<<30) == 0:
		return fmt.Sprint(size>>30, " GiB")
	case size%mib == 0:
		return fmt.Sprint(size>>20, " MiB")
	}
	return fmt.Sprint(size>>10, " KiB")
}

func times(stored, size int64) string { return fmt.Sprintf("%.2f×", float64(stored)/float64(size)) }

// create streams a file, so that this process stays small.
func (b *bench) create(name string, fill func(io.Writer) error) {
	if b.err != nil {
		return
	}
	f, err := os.Create(b.work(name))
	if b.check(err); err != nil {
		return
	}
	w := bufio.NewWriterSize(f, mib)
	b.check(errors.Join(fill(w), w.Flush(), f.Close()))
}

func (b *bench) read(name string, use func(*os.File) error) error {
	f, err := os.Open(b.work(name))
	if err != nil {
		return err
	}
	return errors.Join(use(f), f.Close())
}

// A digest stands for a file's bytes.
type digest [sha256.Size]byte

func (b *bench) digest(name string) digest {
	h := sha256.New()
	b.check(b.read(name, func(f *os.File) error {
		_, err := io.Copy(h, f)
		return err
	}))
	return digest(h.Sum(nil))
}

// original makes the random file "in".
func (b *bench) original(size int64) digest {
	b.create("in", func(w io.Writer) error {
		_, err := io.CopyN(w, rand.NewChaCha8([32]byte{}), size)
		return err
	})
	return b.digest("in")
}

// A harm copies a file of the given size, and damages it on the way.
type harm func(ctx context.Context, w io.Writer, f *os.File, size int64) error

func harmOf(d channel.Damage) harm {
	return func(ctx context.Context, w io.Writer, f *os.File, _ int64) error {
		_, err := d.Copy(ctx, w, f)
		return err
	}
}

func (b *bench) damage(from, to string, h harm) {
	b.create(to, func(w io.Writer) error {
		return b.read(from, func(f *os.File) error { return h(b.ctx, w, f, b.size(from)) })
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
