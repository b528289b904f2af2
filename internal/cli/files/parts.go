package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// minPart is the smallest part that holds a whole page wherever it starts.
const minPart = 2 * channel.SectorSize

// A splitter is the --split flag: the size of a part, or 0.
type splitter struct{ size int64 }

func (s *splitter) addFlag(cmd *cobra.Command) {
	cmd.Flags().Var(parsedFlag{"size", func(text string) (err error) {
		if s.size, err = cmdio.ParseSize(text); err == nil && s.size < minPart {
			return errors.New("want a size of at least 8K")
		}
		return err
	}}, "split", "write parts of `SIZE`, named OUT.001, OUT.002, ...")
}

// create opens the output for a container.
func (s splitter) create(files *cmdio.Files) (*cmdio.Output, error) {
	if s.size == 0 {
		return files.Create(cmdio.Binary)
	}
	return files.CreateParts(s.size)
}

// report tells of the parts of a finished output, and how many of them may be lost.
func (s splitter) report(ctx context.Context, out *cmdio.Output) {
	names := out.Parts()
	if len(names) == 0 {
		return
	}
	text := fmt.Sprintf("wrote %s of %s, %s to %s", cmdio.Count(int64(len(names)), "part"), cmdio.Size(s.size),
		cmdio.Quote(names[0]), cmdio.Quote(names[len(names)-1]))
	if len(names) == 1 {
		text = "wrote 1 part, " + cmdio.Quote(names[0])
	}
	r, err := choice{}.describe(ctx, names)
	if err != nil {
		cmdio.Warnf("%s, but cannot read them back: %v", text, err)
		return
	}
	switch scattered, inRow := spareParts(r, s.size); {
	case inRow == 0:
		cmdio.Notef("%s; no whole part may be lost", text)
		cmdio.Hintf("a part of up to %s could be", cmdio.Size(r.Tolerance))
	case scattered == inRow:
		cmdio.Notef("%s; any %s may be lost", text, cmdio.Count(inRow, "part"))
	default:
		cmdio.Notef("%s; any %s may be lost, or %s in a row", text, cmdio.Count(scattered, "part"), cmdio.Number(inRow))
	}
}

// spareParts returns how many parts of an otherwise intact container may be lost:
// any ones, or neighbours.
//
// The tolerance is as many rows of the erasure code as a column has parity. Parts that
// lie apart may all strike one column, each once for every row that it reaches into.
// A part that splits a page may take all of that page with it.
func spareParts(r container.Report, size int64) (scattered, inRow int64) {
	inRow = r.Tolerance / size
	if row := r.Tolerance / int64(max(r.ParityShards, 1)); r.Segments == 1 && row > 0 {
		if size%channel.SectorSize != 0 {
			size += 2 * channel.SectorSize
		}
		scattered = int64(r.ParityShards) / ((size + row - 1) / row)
	}
	return min(max(scattered, 1), inRow), inRow
}

// numbered returns the stem of the inputs' names and their numbers, if all are named
// as parts of one output. Inputs of other containers are left out.
func (s source) numbered(r container.Report) (stem string, numbers map[int64]bool, size int64) {
	numbers = map[int64]bool{}
	for i, in := range r.Inputs {
		if in.Pages == 0 && !in.InPlace {
			continue
		}
		own, n, ok := cmdio.ParsePart(s.Inputs[i].Path())
		if !ok || n == 0 || len(numbers) > 0 && own != stem {
			return "", nil, 0
		}
		if stem, numbers[n] = own, true; in.InPlace && n > 1 && in.Offset > 0 && in.Offset%(n-1) == 0 {
			size = in.Offset / (n - 1)
		} else if n == 1 && size == 0 {
			size = in.Size
		}
	}
	return stem, numbers, size
}

// missing says what no input covers, by the names of parts if it can, or returns "".
func (s source) missing(r container.Report) string {
	gaps, known := uncovered(r)
	if known && len(gaps) == 0 && !r.EndLost {
		return ""
	}
	var items []string
	if stem, numbers, size := s.numbered(r); size >= minPart {
		parts := (r.ExpectedSize + size - 1) / size
		for n := int64(1); n <= parts && len(items) < 1<<20; n++ {
			if !numbers[n] {
				items = append(items, cmdio.Quote(cmdio.PartName(stem, n, parts)))
			}
		}
		if items = abridge(items, "part"); r.EndLost {
			items = append(items, "any later parts")
		}
	}
	if len(items) == 0 && known && len(r.Inputs) > 1 {
		for _, gap := range gaps {
			items = append(items, fmt.Sprintf("stored bytes %d-%d", gap.Offset, gap.Offset+gap.Length-1))
		}
		if items = abridge(items, "range"); r.EndLost {
			items = append(items, "the end")
		}
	}
	return strings.Join(items, ", ")
}

// uncovered returns the stored bytes that lie in no input. That is not known if the
// pages of one are out of place.
func uncovered(r container.Report) (gaps []container.Range, known bool) {
	inputs := slices.SortedFunc(slices.Values(r.Inputs), func(a, b container.InputReport) int { return cmp.Compare(a.Offset, b.Offset) })
	end := int64(0)
	for _, in := range append(inputs, container.InputReport{InPlace: true, Offset: r.ExpectedSize}) {
		if !in.InPlace && in.Pages > 0 {
			return nil, false
		}
		if in.InPlace {
			if in.Offset > end {
				gaps = append(gaps, container.Range{Offset: end, Length: in.Offset - end})
			}
			end = max(end, in.Offset+in.Size)
		}
	}
	return gaps, len(inputs) > 0
}
