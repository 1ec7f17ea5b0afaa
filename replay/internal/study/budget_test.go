package study_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// powers come to 6.25 W, and the camera has ten landmarks.
var powers = []string{"gps0.power: 0.5", "gps1.power: 0.5", "altimeter.power: 0.25", "camera.power: 5.0", "alpha: 13"}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-3*want }

func TestACameraDrawsItsPowerOnceHoweverManyLandmarksRun(t *testing.T) {
	path, options := fly(t, 10*time.Second, powers...)
	options.Policies, options.OutFolder = []string{"random"}, t.TempDir()
	options.Alphas = []int{2}
	result := run(t, path, options)
	main, ticks := result.Runs[0], readTicks(options.OutFolder)

	var joules, cameraSeconds float64
	for i, tick := range ticks[:len(ticks)-1] {
		step, watts := ticks[i+1].number("elapsed")-tick.number("elapsed"), 0.0
		for name, own := range map[string]float64{"gps0": 0.5, "gps1": 0.5, "altimeter": 0.25, "landmark": 5} {
			if strings.Contains(tick["active"], name) {
				watts += own
			}
		}
		if tick.number("power") != watts {
			t.Fatalf("%s draw %s W", tick["active"], tick["power"])
		}
		if joules += watts * step; watts >= 5 {
			cameraSeconds += step
		}
	}

	if !near(main.Energy.WattHours, joules/3600) || !near(main.Energy.Share, joules/(6.25*result.Seconds)) ||
		!near(float64(main.EnergyJoules), joules) || !near(float64(main.Devices[0].EnergyJoules), 5*cameraSeconds) {
		t.Errorf("the ticks give %v J and %v s of the camera; the run has %+v and %+v", joules, cameraSeconds, main.Energy, main.Devices)
	}
	wantText(t, words(result), "Wh of all sensors on")
	wantText(t, readFile(options.OutFolder, results.ReportFile), "power (W)", "Power against protection")
}

func TestNothingIsSaidOfWattsWhereNoPowerIsGiven(t *testing.T) {
	path, options := fly(t, 3*time.Second)
	options.OutFolder = t.TempDir()
	var terminal strings.Builder
	run(t, path, options).Print(&terminal)

	all := terminal.String() + readFile(options.OutFolder, results.ReportFile) + readFile(options.OutFolder, results.SummaryFile)
	for _, word := range []string{"Wh\u00a0", " Wh ", "(Wh)", "(W)", "_wh", "and power", "limit held"} {
		if strings.Contains(all, word) {
			t.Errorf("the results speak of %q", word)
		}
	}
	if power := readTicks(options.OutFolder)[5]["power"]; power != "" {
		t.Errorf("a tick draws %s W", power)
	}
}

func TestBudgetsAreSweptAndAllSensorsStayUnbound(t *testing.T) {
	path, options := fly(t, 10*time.Second, append(powers, "power_budget: 1.0")...)
	options.Alphas, options.PowerBudgets, options.ToleranceMeters = nil, []float64{0.75, 1, 6.25}, 50
	result := run(t, path, options)

	if len(result.Runs) != 4 || result.Runs[0].PowerWatts != 1 {
		t.Fatalf("there are %d runs, and the main one is %+v", len(result.Runs), result.Runs[0].Variant)
	}
	for _, r := range result.Runs[:3] {
		if r.Policy != "resilient" || r.Energy.PeakWatts > r.PowerWatts || r.Energy.PeakWatts < r.PowerWatts-0.5 {
			t.Errorf("%+v draws %+v", r.Variant, r.Energy)
		}
	}
	if all := find(t, result, "all", 13); all.Budget != (study.Budget{}) || all.Energy.Share != 1 {
		t.Errorf("%+v draws %+v", all.Variant, all.Energy)
	}
	// The smaller budgets are within the tolerance too, but without the camera nothing checks the receivers.
	wantText(t, words(result), "The cheapest run within the tolerance (resilient, α = 13, β = 1, budget 6.25 W)")
}

func TestTheShareOfTimeThatALimitIsHeldAgreesWithTheTicks(t *testing.T) {
	path, options := fly(t, 10*time.Second, powers...)
	options.Alphas, options.HorizontalLimits, options.OutFolder = nil, []float64{0.01, 30}, t.TempDir()
	options.Limits.Protection.MinLimitHeld = new(0.9)
	result := run(t, path, options)

	var held float64
	ticks := readTicks(options.OutFolder)
	for _, tick := range ticks {
		if tick["protection_horizontal"] != "" && tick.number("protection_horizontal") <= 30 {
			held++
		}
	}
	loose, strict, all := result.Runs[0], result.Runs[1], find(t, result, "all", 13)
	if !near(*loose.Integrity.LimitHeld, held/float64(len(ticks))) || *strict.Integrity.LimitHeld != 0 || !result.Passed {
		t.Errorf("%v of %d ticks hold 30 m; the runs say %v, and %v of 1 cm", held, len(ticks),
			*loose.Integrity.LimitHeld, *strict.Integrity.LimitHeld)
	}
	if *all.Integrity.LimitHeld < 0.9 || all.Energy.Share != 1 {
		t.Errorf("all sensors hold the main run's limit %v of the time, and draw %+v", *all.Integrity.LimitHeld, all.Energy)
	}
}

func TestOtherPoliciesAreAddedOnlyWhereTheyChooseTheDevices(t *testing.T) {
	path, options := fly(t, time.Second, append(powers, "power_budget: 5.5")...)
	options.Policies, options.Alphas = nil, nil
	for _, c := range []struct {
		limits []float64
		runs   int // With all sensors.
	}{{nil, 4 + 1}, {[]float64{20, 30}, 2 + 1}} {
		options.HorizontalLimits = c.limits
		if runs := len(run(t, path, options).Runs); runs != c.runs {
			t.Errorf("the limits %v make %d runs, want %d", c.limits, runs, c.runs)
		}
	}
}

func TestABudgetThatCannotBeTriedIsAnError(t *testing.T) {
	for want, c := range map[string]struct {
		parameters     []string
		budgets, limit []float64
	}{
		"--power-budget needs the power":  {budgets: []float64{2}},
		"there is none for":               {parameters: []string{"gps0.power: 0.5"}, limit: []float64{8}},
		"what is always on draws 0.5 W":   {parameters: append(powers, "gps0.always_on: true"), budgets: []float64{0.25, 2}},
		"must be finite and not negative": {parameters: powers, budgets: []float64{math.NaN()}},
	} {
		path, options := fly(t, time.Second, c.parameters...)
		options.PowerBudgets, options.HorizontalLimits = c.budgets, c.limit
		if _, err := try(t.Context(), path, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}
