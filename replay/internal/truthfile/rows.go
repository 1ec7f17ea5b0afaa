package truthfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// row is one line that has a position.
type row struct {
	line  int
	time  float64 // In the file's unit.
	place [3]float64
}

// readRows passes over titles, comments, empty rows and rows without a position, as when a tracker loses its target.
func readRows(text string) (l *layout, rows []row, err error) {
	number, title, titleNumber := 0, "", 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimRight(line, "\n")
		if l == nil {
			switch l, err = findLayout(line, text); {
			case err != nil:
				return nil, nil, fmt.Errorf("line %d: %w", number, err)
			case l != nil && !l.hasHeader && l.isHeaderLike(title):
				return nil, nil, fmt.Errorf("line %d: the header names no time and position; %s", titleNumber, wanted)
			case strings.TrimSpace(line) != "" && !isComment(line):
				title, titleNumber = line, number
			}
		}
		if l == nil || isComment(line) {
			continue
		}

		r, known, err := l.read(line)
		if err != nil {
			return nil, nil, fmt.Errorf("line %d: %w", number, err)
		}
		if r.line = number; known {
			rows = append(rows, r)
		}
	}
	if l == nil {
		return nil, nil, errors.New("it holds no trajectory; " + wanted)
	}
	return l, rows, nil
}

// isHeaderLike reports whether a line has a name for each column. Those may be north, east and down, so they cannot be
// passed over as a title is.
func (l *layout) isHeaderLike(line string) bool {
	cells := split(line, l.separator)
	return len(cells) == l.width && !slices.Contains(cells, "")
}

var spreadsheetError = regexp.MustCompile(`^#([A-Z/0]+[!?]|N/A)`)

// isComment also takes the fence round a table that was pasted from a message.
func isComment(line string) bool {
	line = strings.TrimLeft(line, " \t\"")
	return strings.HasPrefix(line, "#") && !spreadsheetError.MatchString(line) || strings.HasPrefix(line, "```")
}

// findLayout returns nil for a line that is neither a header nor data. The comma is tried after the separators
// beside which it can be a decimal mark.
func findLayout(line, text string) (*layout, error) {
	var refusal error
	for _, separator := range "\t;|, " {
		cells := split(line, separator)
		if isComment(line) && separator == ' ' {
			cells = split(strings.TrimLeft(line, " \t#"), separator)
		}
		if l := layoutOfHeader(cells, separator); l != nil && (!isComment(line) || l.fitsDataAfter(line, text)) {
			return l, nil
		}
		if isComment(line) {
			continue
		}
		l, err := layoutOfData(cells, separator)
		if l != nil {
			return l, nil
		}
		refusal = errors.Join(refusal, err)
	}
	return nil, refusal
}

// fitsDataAfter tells a header behind a comment mark, as EuRoC has it, from a comment that speaks of the columns.
func (l *layout) fitsDataAfter(comment, text string) bool {
	_, rest, _ := strings.Cut(text, comment)
	for line := range strings.Lines(rest) {
		if strings.TrimSpace(line) != "" && !isComment(line) {
			return len(split(strings.TrimRight(line, "\n"), l.separator)) == l.width
		}
	}
	return false
}

func split(line string, separator rune) (cells []string) {
	switch {
	case separator == ' ':
		cells = strings.Fields(line)
	case strings.Contains(line, `"`):
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
		cells, _ = reader.Read() // With lazy quotes, every line that has a quote reads.
	default:
		cells = strings.Split(line, string(separator))
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(strings.TrimSpace(cell), `"'`)
	}
	return cells
}

func (l *layout) read(line string) (r row, known bool, err error) {
	cells := split(line, l.separator)
	if l.separator == '\t' && len(cells) < l.width { // An editor has put spaces for some tabs.
		cells = split(line, ' ')
	}
	filled := len(cells)
	for filled > 0 && cells[filled-1] == "" {
		filled--
	}
	switch {
	case filled == 0:
		return r, false, nil
	case filled > l.width || len(cells) <= slices.Max(l.columns[:]):
		return r, false, fmt.Errorf("it has %d values where the first row has %d", len(cells), l.width)
	}

	if r.time, err = l.time(cells[l.columns[0]]); err != nil {
		if layoutOfHeader(cells, l.separator) != nil { // Files that were joined repeat it.
			err = nil
		}
		return r, false, err
	}
	for axis := range r.place {
		if r.place[axis], err = l.number(cells[l.columns[1+axis]]); err != nil {
			return r, false, err
		}
		r.place[axis] *= l.scales[axis]
	}

	const farthestMeters = 1e8
	switch x, y, z := math.Abs(r.place[0]), math.Abs(r.place[1]), math.Abs(r.place[2]); {
	case math.IsNaN(x + y + z):
		return r, false, nil
	case math.IsNaN(r.time):
		return r, false, errors.New("it has a position and no time")
	case l.isGeodetic && (x > 90 || y > 360):
		return r, false, fmt.Errorf("%g, %g is no latitude and longitude in degrees", r.place[0], r.place[1])
	case max(x, y, z) > farthestMeters:
		return r, false, fmt.Errorf("the position is over %g m from the origin", farthestMeters)
	default:
		return r, true, nil
	}
}

// missingValues are what tools write for a number that they do not have.
var missingValues = []string{"", "-", "na", "n/a", "#n/a", "null", "none", "-nan"}

// number gives NaN for a value that is missing.
func (l *layout) number(cell string) (float64, error) {
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		value, err = strconv.ParseFloat(l.plain(cell), 64)
	}
	switch {
	case err == nil && !math.IsInf(value, 0):
		return value, nil
	case slices.Contains(missingValues, strings.ToLower(cell)):
		return math.NaN(), nil
	default:
		return 0, fmt.Errorf("%.40q is not a plain number", cell)
	}
}

// groupings match digits in groups of three only where the mark between them cannot be the decimal one.
var groupings = []*regexp.Regexp{
	regexp.MustCompile(`^-?\d{1,3}(,)\d{3}(?:(?:,\d{3})+|(?:,\d{3})*\.\d+)$`),
	regexp.MustCompile(`^-?\d{1,3}(\.)\d{3}(?:(?:\.\d{3})+|(?:\.\d{3})*,\d+)$`),
	regexp.MustCompile(`^-?\d{1,3}([' \x{a0}\x{202f}])\d{3}(?:\D\d+)*$`),
}

// plain undoes what a spreadsheet's locale does to a number.
func (l *layout) plain(cell string) string {
	cell = strings.Replace(cell, "−", "-", 1)
	for _, grouping := range groupings {
		if match := grouping.FindStringSubmatch(cell); match != nil {
			return strings.Replace(strings.ReplaceAll(cell, match[1], ""), ",", ".", 1)
		}
	}
	if l.separator == ',' { // There 1,234 is as likely a thousand.
		return cell
	}
	return strings.Replace(cell, ",", ".", 1)
}

// time also reads a date, if it names its zone: a flight's clock is UTC, and a spreadsheet's is seldom.
func (l *layout) time(cell string) (float64, error) {
	value, err := l.number(cell)
	if err == nil {
		return value, nil
	}
	date, err := time.Parse(time.RFC3339Nano, strings.Replace(cell, " ", "T", 1))
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a time: give a plain number, or a date with its zone such as 2024-05-01T12:00:00.5Z", cell)
	}
	l.secondsPerUnit = 1
	return float64(date.UnixMicro()) / 1e6, nil
}
