package outer

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/unimod-go/unimod/container/internal/shard"
)

func anyTable(t *testing.T, rng *rand.Rand, columns int) Table {
	parity := []int{1, 32, 64, 128, 1 + rng.IntN(128), 1 + rng.IntN(20)}[rng.IntN(6)]
	return encoded(t, []int{1, MaxData(parity), 1 + rng.IntN(MaxData(parity))}[rng.IntN(3)], parity, columns)
}

func someRows(rng *rand.Rand, among, n int) (rows []uint8) {
	for _, r := range rng.Perm(among)[:n] {
		rows = append(rows, uint8(r))
	}
	slices.Sort(rows)
	return rows
}

func TestKernelsPassTheirSelfCheck(t *testing.T) {
	if canSolve() != haveKernels() {
		t.Error("the kernels are there, but not in use")
	}
}

func TestEncodeMatchesTheCodec(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	var c Coder
	for range 60 {
		table := anyTable(t, rng, 2)
		want, from := bytes.Clone(table.Bytes), rng.IntN(150)
		end := from + rng.IntN(table.RowSize()-from+1)
		for r := table.Data; r < table.Rows(); r++ {
			row := table.Bytes[r*table.RowSize():][:table.RowSize()]
			clear(row)
			clear(want[r*len(row):][:from])
			clear(want[r*len(row):][end:len(row)])
		}
		if err := c.Encode(table, from, end); err != nil || !bytes.Equal(table.Bytes, want) {
			t.Fatalf("%d+%d, bytes %d to %d: error %v, or wrong bytes", table.Data, table.Parity, from, end, err)
		}
	}
}

func TestRestoreFillsInOnlyTheLostData(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 2))
	var c Coder
	for range 60 {
		table := anyTable(t, rng, 7)
		want, lost := bytes.Clone(table.Bytes), make([][]uint8, 5)
		for i := range lost {
			n := []int{table.Parity, table.Parity + 1, rng.IntN(table.Parity + 1)}[rng.IntN(3)]
			if lost[i] = someRows(rng, table.Rows(), n); i > 0 && rng.IntN(3) == 0 {
				lost[i] = lost[i-1]
			}
			for _, r := range lost[i] {
				junk := table.shard(int(r), 1+i)
				copy(junk, bytes.Repeat([]byte{r}, len(junk)))
				if int(r) >= table.Data || len(lost[i]) > table.Parity {
					copy(want[int(r)*table.RowSize()+(1+i)*shard.DataSize:], junk)
				}
			}
		}
		ways := map[string]func(Table, int, [][]uint8) error{"Restore": c.Restore, "codec": c.restoreWithCodec}
		if canSolve() {
			ways["directly"], ways["syndromes"] = c.restoreDirectly, c.restoreBySyndromes
		}
		for name, restore := range ways {
			got := table
			got.Bytes = bytes.Clone(table.Bytes)
			if err := restore(got, 1, lost); err != nil || !bytes.Equal(got.Bytes, want) {
				t.Fatalf("%s: %d+%d with %v lost: error %v, or wrong bytes", name, table.Data, table.Parity, lost, err)
			}
		}
	}
}

func TestCodersRestoreOneTableTogether(t *testing.T) {
	const each = batchColumns + 11
	rng, table := rand.New(rand.NewPCG(3, 3)), encoded(t, 149, 64, 2*each)
	want, lost := bytes.Clone(table.Bytes), make([][]uint8, table.Columns)
	for i := range lost {
		lost[i] = someRows(rng, table.Data, rng.IntN(table.Parity+1))
		for _, r := range lost[i] {
			table.shard(int(r), i)[r]++
		}
	}
	var wg sync.WaitGroup
	for from := 0; from < table.Columns; from += each {
		wg.Go(func() {
			if err := new(Coder).Restore(table, from, lost[from:from+each]); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if !bytes.Equal(table.Bytes, want) {
		t.Error("wrong bytes")
	}
}

func TestRestoreRefusesWhatIsNotInTheTable(t *testing.T) {
	table := encoded(t, 5, 3, 2)
	for _, lost := range [][][]uint8{{{1, 8}}, {{2, 1}}, {{1, 1}}, {{1}, {1}, {1}}} {
		if new(Coder).Restore(table, 0, lost) == nil {
			t.Errorf("%v was accepted", lost)
		}
	}
	if new(Coder).Restore(Table{Data: 230, Parity: 26}, 0, nil) == nil {
		t.Error("230+26 was accepted")
	}
}

// The table is far larger than the caches, and each call takes 64 columns.
func BenchmarkRestore(b *testing.B) {
	const columns, step = 2048, 64
	for _, c := range []struct{ data, parity, lost, run int }{
		{149, 64, 3, 1}, {149, 64, 15, 1}, {149, 64, 30, 1}, {149, 64, 53, step}, {149, 64, 64, 1}, {224, 32, 7, 1}, {224, 32, 30, step},
	} {
		b.Run(fmt.Sprintf("%d+%d/lost=%d/run=%d", c.data, c.parity, c.lost, c.run), func(b *testing.B) {
			table, rng, lost := encoded(b, c.data, c.parity, columns), rand.New(rand.NewPCG(1, 1)), [][]uint8{}
			for range columns / c.run {
				lost = append(lost, slices.Repeat([][]uint8{someRows(rng, c.data, c.lost)}, c.run)...)
			}
			var coder Coder
			b.SetBytes(int64(table.Rows() * step * shard.DataSize))
			for at := 0; b.Loop(); at = (at + step) % columns {
				if err := coder.Restore(table, at, lost[at:at+step]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
