package cipher

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/internal/study/chart"
)

// The JSON form of a simulation. docs/cipher-formats.md describes it.
type (
	simulationJSON struct {
		Experiment string      `json:"experiment"`
		Seed       uint64      `json:"seed,string"`
		Results    []resultRow `json:"results"`
		Bounds     []boundRow  `json:"bounds,omitempty"`
	}
	parameters struct {
		Series       string   `json:"series"`
		Point        string   `json:"point"`
		Mn           []string `json:"mn"`
		N            int      `json:"n"`
		Range        string   `json:"range"`
		Places       *uint8   `json:"places"`
		Exposed      bool     `json:"exposed"`
		Wrong        string   `json:"fields"`
		Fault        string   `json:"fault"`
		BitErrorRate float64  `json:"ber"`
	}
	resultRow struct {
		parameters
		Rate          float64 `json:"rate"`
		BlockBits     int     `json:"block_bits"`
		Blocks        int     `json:"blocks"`
		Damaged       int     `json:"damaged"`
		GaveUp        int     `json:"gave_up"`
		Corrected     share   `json:"corrected"`
		Ambiguous     share   `json:"ambiguous"`
		Uncorrectable share   `json:"uncorrectable"`
		SilentlyWrong share   `json:"wrong"`
	}
	share struct {
		Count int     `json:"count"`
		Low   float64 `json:"low"`
		High  float64 `json:"high"`
	}
	boundRow struct {
		Series       string  `json:"series"`
		BitErrorRate float64 `json:"ber"`
		Rate         float64 `json:"rate"`
		Failure      float64 `json:"failure"`
	}
)

// formatReal keeps nine digits, which hides the last bits in which platforms differ.
func formatReal(x float64) string { return strconv.FormatFloat(x, 'g', 9, 64) }

func roundReal(x float64) float64 {
	rounded, _ := strconv.ParseFloat(formatReal(x), 64) // it reads whatever formatReal writes
	return rounded
}

func (m measurement) row() resultRow {
	r := m.result
	of := func(count int) share {
		lo, hi := r.Interval(count)
		return share{count, roundReal(lo), roundReal(hi)}
	}
	return resultRow{
		m.parameters, roundReal(r.Rate()), r.BlockBits, r.Blocks, r.Damaged, r.GaveUp,
		of(r.Corrected), of(r.Ambiguous), of(r.Uncorrectable), of(r.Wrong),
	}
}

// boundRows evaluates each bound at the points of the first series.
func (s *simulation) boundRows() (rows []boundRow) {
	for _, b := range s.bounds {
		for _, m := range s.series()[0] {
			rows = append(rows, boundRow{b.name(), m.x, float64(b.k) / float64(b.n), roundReal(b.failure(m.x))})
		}
	}
	return rows
}

func (s *simulation) write(w io.Writer, format string) error {
	switch format {
	case "csv":
		return csv.NewWriter(w).WriteAll(s.records())
	case "json":
		report := simulationJSON{Experiment: s.name, Seed: s.seed, Bounds: s.boundRows()}
		for _, m := range s.rows {
			report.Results = append(report.Results, m.row())
		}
		return json.NewEncoder(w).Encode(report)
	}
	_, err := io.WriteString(w, s.table())
	return err
}

func (s *simulation) records() [][]string {
	head := strings.Fields("series point ber rate failure seed n range places exposed fields fault block_bits blocks damaged gave_up")
	for _, outcome := range []string{"corrected", "ambiguous", "uncorrectable", "wrong"} {
		head = append(head, outcome, outcome+"_low", outcome+"_high")
	}
	records := [][]string{head}
	for _, m := range s.rows {
		r, places := m.row(), ""
		if r.Places != nil {
			places = strconv.Itoa(int(*r.Places))
		}
		record := []string{
			r.Series, r.Point, formatReal(r.BitErrorRate), formatReal(r.Rate),
			formatReal(float64(r.Blocks-r.Corrected.Count) / float64(r.Blocks)),
			// The brackets keep a spreadsheet from reading -5..5 as a formula.
			strconv.FormatUint(s.seed, 10), strconv.Itoa(r.N), "[" + r.Range + "]", places, strconv.FormatBool(r.Exposed), r.Wrong, r.Fault,
			strconv.Itoa(r.BlockBits), strconv.Itoa(r.Blocks), strconv.Itoa(r.Damaged), strconv.Itoa(r.GaveUp),
		}
		for _, o := range []share{r.Corrected, r.Ambiguous, r.Uncorrectable, r.SilentlyWrong} {
			record = append(record, strconv.Itoa(o.Count), formatReal(o.Low), formatReal(o.High))
		}
		records = append(records, record)
	}
	for _, b := range s.boundRows() {
		record := make([]string, len(head))
		copy(record, []string{b.Series, formatReal(b.BitErrorRate), formatReal(b.BitErrorRate), formatReal(b.Rate), formatReal(b.Failure)})
		records = append(records, record)
	}
	return records
}

func (s *simulation) table() string {
	var text strings.Builder
	fmt.Fprintln(&text, s.caption())
	for _, rows := range s.series() {
		fmt.Fprintf(&text, "\n%s\n", rows[0].Series)
		cells := [][]string{{s.axis, "rate", "corrected", "95% interval", "ambiguous", "uncorrectable", "wrong"}}
		var all channel.Result
		for _, m := range s.shown(rows) {
			cells = append(cells, resultCells(m.Point, m.result))
			all = all.Pool(m.result)
		}
		if s.name == "patterns" {
			cells = append(cells, resultCells(fmt.Sprint("all ", len(rows)), all))
		}
		text.WriteString(alignRight(cells))
	}
	for _, b := range s.bounds {
		fmt.Fprintf(&text, "\n%s, calculated\n", b.name())
		cells := [][]string{{s.axis, "rate", "not recovered"}}
		for _, r := range s.boundRows() {
			if r.Series == b.name() {
				cells = append(cells, []string{formatReal(r.BitErrorRate), fmt.Sprintf("%.3f", r.Rate), fmt.Sprintf("%.3g%%", 100*r.Failure)})
			}
		}
		text.WriteString(alignRight(cells))
	}
	return text.String()
}

// resultCells rounds the interval outwards.
func resultCells(label string, r channel.Result) []string {
	lo, hi := r.Interval(r.Corrected)
	return []string{
		label, fmt.Sprintf("%.3f", r.Rate()), chart.Percent(r.Corrected, r.Blocks),
		fmt.Sprintf("%.2f–%.2f", math.Floor(1e4*lo)/100, math.Ceil(1e4*hi)/100),
		strconv.Itoa(r.Ambiguous), strconv.Itoa(r.Uncorrectable), strconv.Itoa(r.Wrong),
	}
}

func alignRight(cells [][]string) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, row := range cells {
		fmt.Fprintln(w, strings.Join(row, "\t")+"\t")
	}
	_ = w.Flush() // a strings.Builder cannot fail
	return text.String()
}
