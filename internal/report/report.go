// Package report draws the record of a run as one self-contained HTML page, and puts it into words.
//
// The page loads nothing, and all text in it is escaped. It is whole without its script, which only adds the zoom and
// the cursor.
package report

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/record"
)

// Report is the content of the page, from top to bottom. Empty parts are left out.
type Report struct {
	Title    string // What was flown, such as the name of the recording.
	Subtitle string

	Verdict  string // One sentence.
	Grade    Grade
	Figures  []Figure
	Notes    []string // The evidence.
	Advice   []string
	Warnings []string

	Views          []View // Several become tabs, of which the first is open. At most six.
	Marks          []Mark
	Trades         []Trade // Drawn if there are several.
	Sweeps         []Sweep
	SweepReference string // What their errors are measured against.
	Tables         []Table

	Origin Origin
}

// Figure is a headline number.
type Figure struct {
	Label, Value string
}

// View is the pictures of one run: its track, its devices, its protection levels, its power and its error.
type View struct {
	Name      string      // For its tab.
	Reference string      // What the estimate is compared with, such as "ground truth".
	Run       *record.Run // It must have kept a trace.
	Phases    []Phase
	Faults    []Fault
	Gaps      []Gap
	Zones     [][][2]float64 // Polygons of east and north, in which faults or phases act.
}

// Phase is a part of a mission. It lasts until the next.
type Phase struct {
	Name  string
	Start time.Duration
}

// Gap is a stretch in which the log lost messages.
type Gap struct {
	Start, End time.Duration
}

// Fault is an injected fault.
type Fault struct {
	Label      string
	Sensors    []string
	Start, End time.Duration
}

func byStart(a, b Fault) int { return cmp.Compare(a.Start, b.Start) }

// DescribeUntried continues "the flight ends before", for one or more faults that start after its end.
func DescribeUntried(late []Fault) string {
	first := slices.MinFunc(late, byStart)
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
	//go:embed page.js
	scriptText string

	// These are the files of uPlot 1.6.32, as its npm package has them.
	//go:embed uplot/uPlot.iife.min.js
	libraryScript string
	//go:embed uplot/uPlot.min.css
	libraryStyle string
	//go:embed uplot/LICENSE
	libraryLicense string
)

var beforeUnit = regexp.MustCompile(`([0-9]) (%|m\b|s\b|Wh?\b)`)

// Write writes the page.
func (r *Report) Write(to io.Writer) error {
	withoutFolders := r.Origin.withoutFolders()
	text := func(words string) string { return printable.Line(withoutFolders(words)) }
	page, err := template.New("page").Funcs(template.FuncMap{
		"text": text, "lines": printable.Lines,
		// This keeps each number on one line with its unit.
		"sentence": func(words string) string { return beforeUnit.ReplaceAllString(text(words), "$1\u00a0$2") },
	}).Parse(pageText)
	if err != nil {
		return err
	}

	script := "/* uPlot\n" + libraryLicense + "*/\n" + libraryScript + "\n" + scriptText
	hash := sha256.Sum256([]byte(script))
	content := struct {
		*Report
		Style                    template.CSS
		Script                   template.JS
		ScriptHash, Parameters   string // The browser runs no script but the one with that hash.
		Drawn                    []*drawnView
		SweepCharts, TradeCharts []*chart
	}{
		Report: r, Style: template.CSS(libraryStyle + "\n" + styleText), Script: template.JS(script),
		ScriptHash: "sha256-" + base64.StdEncoding.EncodeToString(hash[:]), Parameters: r.Origin.parameters(),
		SweepCharts: drawSweeps(r.Sweeps), TradeCharts: drawTrades(r.Trades),
	}
	for _, view := range r.Views {
		content.Drawn = append(content.Drawn, drawView(view, r.Marks))
	}
	return page.Execute(to, content)
}
