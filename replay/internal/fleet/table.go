package fleet

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/staging"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

func (r *Result) write(folder string, options study.Options) error {
	out, err := staging.New(options.OutFolder)
	if err != nil {
		return err
	}
	defer out.Discard()

	if absolute, err := filepath.Abs(folder); err == nil { // The name of "." says nothing.
		folder = absolute
	}
	page := &report.Report{
		Title: filepath.Base(folder), Verdict: r.verdict(), Grade: r.Flights[0].Grade, Tables: []report.Table{r.table()},
		Origin: study.OriginOf(folder, options),
	}
	if page.Grade == unreadable {
		page.Grade = report.Degraded
	}
	for name, write := range map[string]func(io.Writer) error{TableFile: r.writeCSV, IndexFile: page.Write} {
		file, err := out.Create(name)
		if err == nil {
			err = write(file)
		}
		if err != nil {
			return err
		}
	}
	return out.Commit()
}

func (r *Result) verdict() string {
	var counts []string
	for _, grade := range slices.Backward(grades) {
		count := 0
		for _, flight := range r.Flights {
			if flight.Grade == grade {
				count++
			}
		}
		if count > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", count, grade))
		}
	}
	if len(r.Flights) == 1 {
		return fmt.Sprintf("The one flight is %s.", r.Flights[0].Grade)
	}
	return fmt.Sprintf("Of %d flights: %s.", len(r.Flights), strings.Join(counts, ", "))
}

func (r *Result) table() report.Table {
	table := report.Table{
		Title: "Flights, the worst first",
		Note: "Position: the share of ticks that have one. Out: the time for which sensors were out, summed over them. " +
			"Level: the median horizontal protection level.",
		Columns: []report.Column{{Name: "flight"}, {Name: "grade"}},
	}
	for _, name := range []string{"length (s)", "position", "out (s)", "level (m)"} {
		table.Columns = append(table.Columns, report.Column{Name: name, Numeric: true})
	}
	table.Columns = append(table.Columns, report.Column{Name: "verdict"})

	for _, f := range r.Flights {
		figures := make([]string, 4)
		if f.Figures != nil {
			figures = []string{
				f.Seconds.String(), report.Percent(float64(f.Availability)), f.OutSeconds.String(), f.MedianLevelMeters.String(),
			}
		}
		table.Rows = append(table.Rows, report.Row{
			Cells: slices.Concat([]string{f.Name, string(f.Grade)}, figures, []string{f.Verdict}),
			Link:  f.Report, Missed: f.Grade == report.Failed || f.Grade == unreadable,
		})
	}
	return table
}

// Print writes the table for a terminal.
func (r *Result) Print(out io.Writer) {
	fmt.Fprintf(out, "%s\n\n", r.verdict())
	table := r.table()
	table.Print(out)
}

func (r *Result) writeCSV(to io.Writer) error {
	number := func(value study.Figure) string {
		if math.IsNaN(float64(value)) || math.IsInf(float64(value), 0) {
			return ""
		}
		return strconv.FormatFloat(float64(value), 'f', 4, 64)
	}

	figureNames := []string{
		"duration_s", "availability", "failures", "out_s", "protection_availability", "protection_median_m",
		"rms_m", "max_m", "reference", "energy_wh",
	}
	rows := [][]string{slices.Concat([]string{"flight", "grade", "passed"}, figureNames, []string{"verdict", "report"})}
	for _, f := range r.Flights {
		figures := make([]string, len(figureNames))
		if f.Figures != nil {
			figures = []string{
				number(f.Seconds), number(f.Availability), strconv.Itoa(f.Failures), number(f.OutSeconds),
				number(f.LevelAvailability), number(f.MedianLevelMeters), number(f.RMSMeters), number(f.MaxMeters),
				f.Reference, number(f.WattHours),
			}
		}
		rows = append(rows, slices.Concat([]string{printable.Cell(f.Name), string(f.Grade), strconv.FormatBool(f.Passed)},
			figures, []string{printable.Cell(f.Verdict), f.Report}))
	}
	return csv.NewWriter(to).WriteAll(rows)
}
