// Package report draws the result of a replay or a simulated flight as one self-contained HTML page.
//
// Feed every tick to a Run, which keeps a summary of bounded size however long the flight is. Then
// put the runs and the words into a Report and write it. The page has no scripts and loads nothing,
// and all text in it is escaped.
package report

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/protection"
)

// Report is the content of the page, from top to bottom. Empty parts are left out.
type Report struct {
	Title    string // What was flown, such as the name of the recording.
	Subtitle string

	Verdict  string // One sentence.
	Grade    Grade
	Notes    []string
	Figures  []Figure
	Warnings []string

	Views  []View // Several become tabs, of which the first is open. At most six.
	Marks  []Mark
	Sweeps []Sweep
	Trades []Trade // Drawn if there are several.
	Tables []Table
}

// Grade says at a glance how a flight went.
type Grade string

// The grades.
const (
	Clean    Grade = "clean"
	Degraded Grade = "degraded" // A sensor or a protection limit gave trouble, and the position held.
	Failed   Grade = "failed"   // A limit was missed, the position was lost, or the error left its protection level.
)

// Figure is a headline number.
type Figure struct {
	Label, Value string
}

// View is the pictures of one run: its track, its sensors, its protection levels, its power and its error.
type View struct {
	Name      string // For its tab.
	Reference string // What the estimate is compared with, such as "ground truth".
	Run       *Run
	Faults    []Fault
	Gaps      []Gap
	Integrity protection.Summary
	Energy    *energy.Summary // Nil if no power is given.
}

// Gap is a stretch in which the log lost messages.
type Gap struct {
	Start, End time.Duration // As in Tick.Time.
}

// Fault is an injected fault, which is drawn above the sensors that it hit.
type Fault struct {
	Label      string
	Sensors    []string
	Start, End time.Duration // As in Tick.Time.
}

// DescribeUntried continues "the flight ends before", for one or more faults that start after its end.
func DescribeUntried(late []Fault) string {
	first := slices.MinFunc(late, func(a, b Fault) int { return cmp.Compare(a.Start, b.Start) })
	words := fmt.Sprintf("%s at %g s", first.Label, first.Start.Seconds())
	if len(late) == 1 {
		return "a fault, which is not tried: " + words
	}
	return fmt.Sprintf("%d faults, which are not tried; the first is %s", len(late), words)
}

// Mark is a named place on the track, such as a landmark or the pad.
type Mark struct {
	Name     string
	Position r3.Vec
}

// Sweep is one chart of error against α.
type Sweep struct {
	Title           string
	Lines           []Line
	ToleranceMeters float64 // Drawn as a level unless it is zero.
}

// Line is one policy in a Sweep.
type Line struct {
	Name   string
	Points []Point // In order of α.
}

// Point is the result of one run.
type Point struct {
	Alpha       int
	ErrorMeters float64
	Lost        bool // The run had no position for much of the time, so its error says little.
}

// Trade is what one run drew, and the protection that it had for that.
type Trade struct {
	Name      string
	Policy    string
	MeanWatts float64
	Integrity *protection.Summary
}

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	styleText string
)

var beforeUnit = regexp.MustCompile(`([0-9]) (%|m\b|s\b|Wh?\b)`)

// sentence keeps each number on one line with its unit.
func sentence(text string) string {
	return beforeUnit.ReplaceAllString(printable.Line(text), "$1\u00a0$2")
}

// Write writes the page.
func (r *Report) Write(to io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{"text": printable.Line, "sentence": sentence}).Parse(pageText)
	if err != nil {
		return err
	}

	content := struct {
		*Report
		Style       template.CSS
		Drawn       []drawnView
		SweepCharts []*chart
		TradeCharts []*chart
	}{Report: r, Style: template.CSS(styleText)}
	for _, view := range r.Views {
		content.Drawn = append(content.Drawn, drawView(view, r.Marks))
	}
	content.SweepCharts, content.TradeCharts = drawSweeps(r.Sweeps), drawTrades(r.Trades)

	return page.Execute(to, content)
}
