package files

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
)

// printReport writes what verify found in one file.
func (s source) printReport(w io.Writer, r container.Report, withMap bool) {
	row := func(label, text string) { printRow(w, label, text) }
	fmt.Fprintf(w, "%s: %s\n", s.Name(), describeStatus(r))
	if r.Version == 0 { // the code is unknown, and so are the pages
		r.MissingPages, r.DamagedPages = 0, 0
		row("damage", strings.TrimSuffix("no page header can be read; "+s.describeDamage(r), "; "))
		return
	}
	printShape(w, r)
	row("margin", describeMargin(r))
	s.printInputs(w, r)
	if r.Status() == container.Intact {
		return
	}
	if damage := s.describeDamage(r); damage != "" {
		row("damage", damage)
	}
	if missing := s.missing(r); missing != "" {
		row("missing", strings.ReplaceAll(missing, ", ", "; "))
	}
	if r.SecondContainer != 0 {
		row("ambiguous", fmt.Sprintf("two containers meet at byte %d; ids %s", r.SecondContainer, strings.Join(ids(r), "; ")))
	}
	const lostLabel = "  lost       content "
	printLost(w, lostLabel, r.Lost, listed)
	if r.EndLost {
		fmt.Fprintf(w, "%sfrom byte %d on\n", lostLabel, r.Size)
	}
	if withMap && len(r.Inputs) < 2 && len(r.Damaged) > 0 {
		printMap(w, r)
	}
}

func describeStatus(r container.Report) string {
	switch {
	case r.Status() == container.Intact:
		return "intact"
	case r.Status() == container.Repairable:
		return "damaged, fully repairable"
	case r.SecondContainer != 0 && len(r.Lost) == 0 && !r.EndLost:
		return "ambiguous"
	}
	return "damaged beyond repair"
}

// printShape writes the sizes of a container, and what it bears.
func printShape(w io.Writer, r container.Report) {
	size := cmdio.Size(r.Size)
	if r.EndLost {
		size = "at least " + size
	}
	if r.EndLost && r.Size == 0 {
		size = "of unknown size"
	}
	stored := r.StoredSize
	if len(r.Inputs) > 1 || r.TrailingBytes > 0 || len(r.Inputs) == 0 && !r.Truncated && !r.EndLost {
		stored = r.ExpectedSize
	}
	printRow(w, "content", size+", stored in "+cmdio.Size(stored))
	if r.DataShards == 0 { // only the pages at the end tell
		printRow(w, "code", r.Profile.String()+" profile")
		return
	}
	layout, each := "protected as a whole", ""
	if r.Segments > 1 || r.EndLost {
		layout, each = cmdio.Count(int64(r.Segments), "segment"), " a segment"
	}
	printRow(w, "code", fmt.Sprintf("%s profile, %d+%d shards, %s", r.Profile, r.DataShards, r.ParityShards, layout))
	if each == "" {
		each = fmt.Sprintf(" (%d%% of the file)", r.Tolerance/max(r.ExpectedSize/100, 1))
	}
	printRow(w, "tolerance", fmt.Sprintf("any one run of %s%s, if intact", cmdio.Count(r.Tolerance, "byte"), each))
}

// printRow writes a labelled line of a report. A long list is folded at its semicolons.
func printRow(w io.Writer, label, text string) {
	const width = 66 // with the label, under 80 columns
	line := ""
	for item := range strings.SplitAfterSeq(text, "; ") {
		if line != "" && len(line)+len(item) > width {
			fmt.Fprintf(w, "  %-10s %s\n", label, strings.TrimSpace(line))
			label, line = "", ""
		}
		line += item
	}
	fmt.Fprintf(w, "  %-10s %s\n", label, line)
}

func describeMargin(r container.Report) string {
	switch {
	case len(r.Lost) > 0 || r.EndLost:
		return "exhausted"
	case r.Status() == container.Intact:
		return "0% used"
	}
	where := ""
	if r.Segments > 1 {
		where = " in the worst segment"
	}
	if r.Margin < 0.01 {
		return "under 1% used" + where
	}
	return fmt.Sprintf("about %.0f%% used%s", math.Ceil(100*r.Margin), where)
}

// describeDamage lists what is wrong with a file that is not intact.
func (s source) describeDamage(r container.Report) string {
	var parts []string
	if r.WrongBytes > 0 {
		parts = append(parts, fmt.Sprintf("%s in %s", cmdio.Count(r.WrongBits, "wrong bit"), cmdio.Count(r.WrongBytes, "byte")))
	}
	if r.MissingPages > 0 {
		parts = append(parts, cmdio.Count(r.MissingPages, "missing page"))
	}
	if r.UnreadableBytes > 0 {
		parts = append(parts, cmdio.Count(r.UnreadableBytes, "unreadable byte"))
	}
	switch extra := r.StoredSize - r.TrailingBytes - r.ExpectedSize; {
	case len(r.Inputs) > 1: // their sizes add up to nothing that matters
	case r.Truncated:
		parts = append(parts, describeTruncation(r))
	case len(r.Inputs) == 1 && r.Inputs[0].TextMode != "":
		parts = append(parts, "line ends turned from "+r.Inputs[0].TextMode)
	case extra > 0 && !r.EndLost && s.id == "":
		parts = append(parts, cmdio.Count(extra, "extra byte"))
	case extra < 0:
		parts = append(parts, cmdio.Count(-extra, "byte")+" too few")
	}
	if r.DamagedPages > 0 {
		parts = append(parts, fmt.Sprintf("%s of %s affected", cmdio.Number(r.DamagedPages), cmdio.Count(r.Pages, "page")))
	}
	return strings.Join(parts, "; ")
}

func describeTruncation(r container.Report) string {
	of := "of"
	if r.EndLost {
		of = "of at least"
	}
	return fmt.Sprintf("truncated at %s %s %s", cmdio.Number(r.StoredSize), of, cmdio.Count(r.ExpectedSize, "byte"))
}

// printLost lists up to limit ranges, each with its first and last byte.
func printLost(w io.Writer, label string, lost []container.Range, limit int) {
	for _, r := range lost[:min(limit, len(lost))] {
		fmt.Fprintf(w, "%sbytes %d-%d (%s)\n", label, r.Offset, r.Offset+r.Length-1, cmdio.Size(r.Length))
	}
	if len(lost) > limit {
		fmt.Fprintf(w, "%sin %s; --json lists all\n", label, cmdio.Count(int64(len(lost)-limit), "more range"))
	}
}

// The size of the damage map, in characters.
const mapColumns, mapRows = 64, 4

// printMap draws the stored file, darker where more of its pages are damaged.
func printMap(w io.Writer, r container.Report) {
	size := max(r.StoredSize, r.ExpectedSize, 1)
	ceil := func(a, b int64) int64 { return (a + b - 1) / b }
	cell := ceil(ceil(size, mapColumns*mapRows), channel.SectorSize) * channel.SectorSize
	damaged := make([]int64, ceil(size, cell))
	for _, d := range r.Damaged {
		end := min(d.Offset+d.Length, size)
		for at := d.Offset; at < end; at = (at/cell + 1) * cell {
			damaged[at/cell] += min(end, (at/cell+1)*cell) - at
		}
	}
	label := "map"
	var line strings.Builder
	for i, n := range damaged {
		switch whole := min(cell, size-int64(i)*cell); {
		case n == 0:
			line.WriteRune('·')
		case n >= whole:
			line.WriteRune('█')
		case n >= whole/2:
			line.WriteRune('▒')
		default:
			line.WriteRune('░')
		}
		if (i+1)%mapColumns == 0 || i == len(damaged)-1 {
			printRow(w, label, line.String())
			label = ""
			line.Reset()
		}
	}
	printRow(w, "", cmdio.Size(cell)+" a cell, with · no ░ some ▒ most █ all pages damaged")
}
