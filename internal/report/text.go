package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sensorselector/sensor-selector/internal/printable"
)

// unknown stands for a value that was not measured.
const unknown = "–"

// Table is rows of text, for the page and for the terminal.
type Table struct {
	Title, Note string
	Columns     []Column
	Rows        []Row
	Folded      bool // On the page, it opens with a click.
}

// Column is the head of one column.
type Column struct {
	Name    string
	Numeric bool // Aligned to the right.
}

// Row has one cell for each column.
type Row struct {
	Cells  []string
	Link   string // Where its first cell leads, relative to the page.
	Strong bool   // It stands out on the page.
	Missed bool   // It is marked as a failure on the page.
}

// Add appends a plain row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, Row{Cells: cells}) }

// DropIfUnknown takes out each of the named columns that holds only unknown values.
func (t *Table) DropIfUnknown(names ...string) {
	for column := len(t.Columns) - 1; column >= 0; column-- {
		isKnown := slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Cells[column] != unknown })
		if isKnown || !slices.Contains(names, t.Columns[column].Name) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, column, column+1)
		for i := range t.Rows {
			t.Rows[i].Cells = slices.Delete(t.Rows[i].Cells, column, column+1)
		}
	}
}

// Print writes the table in aligned columns for a terminal.
func (t *Table) Print(to io.Writer) {
	lines := [][]string{nil}
	for _, column := range t.Columns {
		lines[0] = append(lines[0], column.Name)
	}
	for _, row := range t.Rows {
		lines = append(lines, row.Cells)
	}

	widths := make([]int, len(t.Columns))
	for _, cells := range lines {
		for i, cell := range cells {
			widths[i] = max(widths[i], min(utf8.RuneCountInString(printable.Line(cell)), 60))
		}
	}

	for _, cells := range lines {
		var line strings.Builder
		for i, cell := range cells {
			width := -widths[i]
			if t.Columns[i].Numeric {
				width = widths[i]
			}
			fmt.Fprintf(&line, "%*s  ", width, printable.Line(cell))
		}
		fmt.Fprintln(to, strings.TrimRight(line.String(), " "))
	}
}

// Number gives about three significant digits and no exponent, or a dash for a value that is unknown.
func Number(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return unknown
	case size >= 1e7:
		return strconv.FormatFloat(value, 'e', 1, 64)
	case size >= 99.95:
		return strconv.FormatFloat(value, 'f', 0, 64)
	case size >= 9.995:
		return strconv.FormatFloat(value, 'f', 1, 64)
	case size >= 0.0995 || size == 0:
		return strconv.FormatFloat(value, 'f', 2, 64)
	default:
		return strconv.FormatFloat(value, 'f', 3, 64)
	}
}

// Bound gives a limit or a budget as it was written, or a dash for zero, which is none.
func Bound(value float64) string {
	if value == 0 {
		return unknown
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// FinePercent is [Percent] to a tenth, for a share whose distance from 100 matters. It rounds down.
func FinePercent(fraction float64) string {
	if fraction == 0 || fraction == 1 || math.IsNaN(fraction) {
		return Percent(fraction)
	}
	return fmt.Sprintf("%.1f %%", math.Floor(1000*fraction+1e-9)/10)
}

// Percent gives a fraction as a percentage. It shows 0 and 100 only where they are exact.
func Percent(fraction float64) string {
	switch {
	case math.IsNaN(fraction):
		return unknown
	case fraction > 0 && fraction < 0.01:
		return "<1 %"
	case fraction > 0.99 && fraction < 1:
		return ">99 %"
	default:
		return fmt.Sprintf("%.0f %%", 100*fraction)
	}
}

// Duration gives a time in seconds, to a tenth while that matters.
func Duration(d time.Duration) string {
	if d.Seconds() < 9.95 {
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return fmt.Sprintf("%.0f s", d.Seconds())
}

// MaxNamed is how many things a sentence lists before it counts the rest.
const MaxNamed = 4

// List gives "a", "a and b" or "a, b and c".
func List(items []string, conjunction string) string {
	if len(items) > MaxNamed+1 {
		items = append(slices.Clone(items[:MaxNamed]), fmt.Sprintf("%d more", len(items)-MaxNamed))
	}
	last := len(items) - 1
	if last <= 0 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}
