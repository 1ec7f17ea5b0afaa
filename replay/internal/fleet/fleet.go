// Package fleet replays every flight in a folder, and makes one table of them.
package fleet

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// What a replay of a folder writes.
const (
	TableFile     = "flights.csv"
	IndexFile     = "index.html"
	reportsFolder = "reports"
)

// unreadable is the grade of a flight that could not be replayed.
const unreadable report.Grade = "unreadable"

// Result has a row for each flight, the worst first.
type Result struct {
	Passed     bool     `json:"passed"` // No flight missed a limit.
	Unreadable int      `json:"unreadable"`
	Flights    []Flight `json:"flights"`
}

// Flight is all that is kept of one replay, so that memory does not grow with their number.
type Flight struct {
	Name    string       `json:"flight"` // Its path within the folder.
	Grade   report.Grade `json:"grade"`
	Passed  bool         `json:"passed"`
	Verdict string       `json:"verdict"` // Or why it could not be replayed.
	Report  string       `json:"report,omitempty"`

	*Figures // Nil if it could not be replayed.
}

// Figures are those of a flight's main run.
type Figures struct {
	Seconds           study.Figure `json:"duration_s"`
	Availability      study.Figure `json:"availability"`
	Failures          int          `json:"failures"`
	OutSeconds        study.Figure `json:"out_s"` // Summed over the sensors.
	LevelAvailability study.Figure `json:"protection_availability"`
	MedianLevelMeters study.Figure `json:"protection_median_m"`
	RMSMeters         study.Figure `json:"rms_m"`
	MaxMeters         study.Figure `json:"max_m"`
	Reference         string       `json:"reference"` // What those two are measured against.
	WattHours         study.Figure `json:"energy_wh"`
}

// Run replays the flights one after another, each into a folder of its own. A flight that fails is a row, and no error.
// The options' Progress counts thousandths of a flight.
func Run(ctx context.Context, folder string, flights []string, options study.Options) (*Result, error) {
	result, taken := &Result{Passed: true}, map[string]bool{}
	for i, flight := range flights {
		name, err := filepath.Rel(folder, flight)
		if err != nil {
			return nil, err
		}

		own, row := options, Flight{Name: filepath.ToSlash(name)}
		if options.OutFolder != "" {
			place := path.Join(reportsFolder, folderName(row.Name, taken))
			own.OutFolder, row.Report = filepath.Join(options.OutFolder, place), path.Join(place, results.ReportFile)
		}
		if options.Progress != nil {
			own.Progress = func(done, total int) { options.Progress(1000*i+1000*done/max(total, 1), 1000*len(flights)) }
		}

		switch replayed, err := replay(ctx, flight, own); {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			row.Grade, row.Verdict, row.Report = unreadable, study.OriginOf(flight, own).WithoutFolders(err.Error()), ""
			result.Unreadable++
		default:
			row.Grade, row.Passed, row.Verdict, row.Figures = replayed.Grade, replayed.Passed, replayed.Verdict, figuresOf(replayed)
			result.Passed = result.Passed && row.Passed
		}
		result.Flights = append(result.Flights, row)
	}

	slices.SortStableFunc(result.Flights, func(a, b Flight) int { return slices.Compare(b.harm(), a.harm()) })
	if options.OutFolder == "" {
		return result, nil
	}
	return result, result.write(folder, options)
}

func replay(ctx context.Context, path string, options study.Options) (*study.Result, error) {
	recorded, err := playback.Open(ctx, path, nil)
	if err != nil {
		return nil, err
	}
	defer recorded.Close()
	return study.Run(ctx, recorded, options)
}

var unsafeInName = regexp.MustCompile(`^[^\pL\d]+|[^\pL\d._-]+`)

// folderName returns a name that any file system and any link takes, and that differs from all before by more than case.
func folderName(flight string, taken map[string]bool) string {
	const maxRunes = 50
	letters := []rune(unsafeInName.ReplaceAllString(flight, "_"))
	stem := string(letters[max(0, len(letters)-maxRunes):])

	name := stem
	for number := 2; taken[strings.ToLower(name)]; number++ {
		name = fmt.Sprintf("%s-%d", stem, number)
	}
	taken[strings.ToLower(name)] = true
	return name
}

func figuresOf(r *study.Result) *Figures {
	main := &r.Runs[0]
	errors := cmp.Or(main.FromFixes, &main.Error)
	f := &Figures{
		Seconds: study.Figure(r.Seconds), Availability: main.Availability,
		LevelAvailability: study.Figure(main.Integrity.Horizontal.Availability),
		MedianLevelMeters: study.Figure(main.Integrity.Horizontal.TypicalMeters()),
		RMSMeters:         errors.RMS, MaxMeters: errors.Max, Reference: r.Reference,
		WattHours: study.Figure(main.Energy.OrUnknown().WattHours),
	}
	if main.FromFixes != nil {
		f.Reference = "gps_fixes"
	}
	for _, sensor := range main.Sensors {
		f.Failures += sensor.Failures
		f.OutSeconds += sensor.FailedShare * f.Seconds
	}
	return f
}

var grades = []report.Grade{report.Clean, report.Degraded, unreadable, report.Failed}

// harm orders flights: by grade, then by a missed limit, the time for which sensors were out, and that without a position.
func (f *Flight) harm() []float64 {
	harm := []float64{float64(slices.Index(grades, f.Grade)), 0}
	if !f.Passed {
		harm[1] = 1
	}
	if f.Figures == nil {
		return harm
	}
	return append(harm, float64(f.OutSeconds), float64((1-f.Availability)*f.Seconds))
}
