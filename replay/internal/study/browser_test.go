package study_test

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

func inBrowser(t *testing.T, result any, script, folder string) {
	t.Helper()
	if err := runScript(t, result, script, tool(t, "chromium"), filepath.Join(folder, results.ReportFile)); err != nil {
		t.Fatal(err)
	}
}

// layout is what measure-report.js finds on one medium.
type layout struct {
	FirstText                           string
	Complaints                          []string
	Overflow, LabelsOutside, HiddenRows int
	SmallestLabel                       float64
	TrackLines, DeviceRows, SweepLines  int
	Lanes, PaintedLanes, StillLanes     int
	ViewsByTab                          [][]int
}

func TestTheReportReadsOnADesktopOnAPhoneWithoutScriptsAndOnPaper(t *testing.T) {
	for name, recording := range map[string]func(*testing.T) string{
		"real":    func(t *testing.T) string { return bagtest.Shared(t, "ulog_quad_rangefinder") },
		"made up": func(t *testing.T) string { path, _ := fly(t, 20*time.Second); return path },
	} {
		t.Run(name, func(t *testing.T) {
			out := t.TempDir()
			result := run(t, recording(t), study.Options{OutFolder: out, ToleranceMeters: 2})

			var layouts map[string]layout
			inBrowser(t, &layouts, "measure-report.js", out)
			for _, medium := range []string{"desktop", "phone", "scriptless", "printed"} {
				t.Run(medium, func(t *testing.T) { checkLayout(t, medium, layouts[medium], result) })
			}
		})
	}
}

func checkLayout(t *testing.T, medium string, got layout, result *study.Result) {
	if !slices.Equal(strings.Fields(got.FirstText), strings.Fields(result.Verdict)) {
		t.Errorf("the page opens with %q", got.FirstText)
	}
	if got.Overflow > 0 || got.LabelsOutside > 0 || got.SmallestLabel < 10 || len(got.Complaints) > 0 {
		t.Errorf("the page is too wide, too small or not self-contained: %+v", got)
	}

	lines, drawnLanes := 2, got.PaintedLanes
	if result.Autopilot != nil {
		lines++
	}
	if medium == "scriptless" || medium == "printed" {
		drawnLanes = got.StillLanes
	}
	if got.TrackLines != lines || got.DeviceRows != len(result.Sensors) || got.SweepLines < 4 || got.Lanes < 4 ||
		drawnLanes != got.Lanes || got.PaintedLanes+got.StillLanes != got.Lanes {
		t.Errorf("a picture is missing, or there twice: %+v", got)
	}

	if medium == "printed" && got.HiddenRows > 0 || medium != "printed" && len(got.ViewsByTab) < 2 {
		t.Errorf("%d rows are folded away, and the tabs show %v", got.HiddenRows, got.ViewsByTab)
	}
	for tab, views := range got.ViewsByTab {
		if !slices.Equal(views, []int{tab}) {
			t.Errorf("tab %d shows the views %v", tab, views)
		}
	}
}

// sight is what explore-report.js finds after one step.
type sight struct {
	From, To                  float64
	Values, LimitedBy, States map[string]string
	Happening, Place          string
	Pictures                  []int // The size of each, which changes with what it shows.
}

func TestZoomingIntoAFaultShowsTheValuesOfTheTicks(t *testing.T) {
	path, options := fly(t, 40*time.Second, powers...)
	options.Alphas, options.OutFolder = []int{13}, t.TempDir()
	options.FaultsPath = bagtest.File(t, "faults.yaml", "- {kind: dropout, sensors: gps1, start: 20, duration: 5, announce: true}")
	run(t, path, options)
	ticks := readTicks(options.OutFolder)

	var got struct {
		Steps      struct{ Whole, Mouse, Undone, Link, Keys sight }
		Complaints []string
	}
	inBrowser(t, &got, "explore-report.js", options.OutFolder)
	whole, mouse, undone, link, keys := got.Steps.Whole, got.Steps.Mouse, got.Steps.Undone, got.Steps.Link, got.Steps.Keys

	if math.Abs(mouse.From-20) > 0.2 || math.Abs(mouse.To-25) > 0.2 || math.Abs(row(mouse.Values).number("elapsed")-22.5) > 0.2 {
		t.Errorf("dragging over the fault and pointing at its middle gives %+v", mouse)
	}
	if undone.From != 0 || undone.To != whole.To || len(got.Complaints) > 0 {
		t.Errorf("a double click leaves %v to %v s; the browser says %q", undone.From, undone.To, got.Complaints)
	}
	if steps := row(keys.Values).number("elapsed") - row(link.Values).number("elapsed"); math.Abs(steps-0.3) > 1e-6 ||
		link.From < 15 || link.To > 30 || math.Abs(2*(keys.To-keys.From)-(link.To-link.From)) > 1e-6 {
		t.Errorf("the link gives %+v, and three steps and a zoom %+v", link, keys)
	}

	for _, zoomed := range []sight{mouse, link, keys} {
		checkSight(t, zoomed, ticks)
		for i, size := range zoomed.Pictures {
			if size == whole.Pictures[i] || zoomed.Place == whole.Place {
				t.Errorf("chart %d or the track did not follow to %v s", i, zoomed.From)
			}
		}
	}
}

func checkSight(t *testing.T, got sight, ticks []row) {
	tick := ticks[slices.IndexFunc(ticks, func(r row) bool { return r["elapsed"] == got.Values["elapsed"] })]
	for _, column := range strings.Fields("east north up sigma_east sigma_north sigma_up power " +
		"protection_horizontal protection_vertical error_horizontal error_vertical") {
		if row(got.Values).number(column) != tick.number(column) {
			t.Errorf("at %s s the page has %s for %s, and ticks.csv %s", tick["elapsed"], got.Values[column], column, tick[column])
		}
	}
	for _, column := range []string{"horizontal_limited_by", "vertical_limited_by"} {
		if want := cmp.Or(tick[column], "noise"); got.LimitedBy[column] != want {
			t.Errorf("the page has %q for %s, want %q", got.LimitedBy[column], column, want)
		}
	}
	if tick["failed"] != "gps1" || !strings.HasPrefix(got.States["gps1"], "out") || got.States["camera"] != "on" ||
		!strings.Contains(got.Happening, "injected: dropout on gps1") {
		t.Errorf("the page has %v and %q for %v", got.States, got.Happening, tick)
	}
}
