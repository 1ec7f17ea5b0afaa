package sim_test

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sensorselector/sensor-selector/internal/programtest"
	"github.com/sensorselector/sensor-selector/sim"
)

// Any two of these check each other to well within the limit, and one alone has no witness.
const trackers = `
/**/sensor_selector:
  ros__parameters:
    protection_limit: {horizontal: 20.0}
    acceleration: {source: imu}
    sensors: [near, far]
    near: {type: pose, rate: 10.0, power: 1.0}
    far: {type: pose, rate: 10.0, power: 4.0}
`

const (
	shortRoute = "route: [[0, 0, 2], [70, 0, 2]]\n"
	shadow     = "faults: [{kind: dropout, sensors: near, zone: [[10, -9], [65, -9], [65, 9], [10, 9]]}]\n"
)

func predict(t *testing.T, options sim.PreflightOptions) *sim.Prediction {
	t.Helper()
	prediction, err := sim.Preflight(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return prediction
}

func TestPreflightTellsWhereALimitIsLostAndExitsWith2(t *testing.T) {
	vehicle, out := writeScenario(t, trackers), t.TempDir()
	run := func(scenario string, more ...string) (string, int) {
		command := exec.Command(programtest.Path(t),
			append([]string{"preflight", writeScenario(t, scenario), "--params", vehicle, "--out", out}, more...)...)
		output, _ := command.Output() // The status is returned.
		return string(output), command.ProcessState.ExitCode()
	}

	if text, status := run(shortRoute + `phases: [{name: "<b>\e[2J"}]`); status != 0 ||
		!strings.Contains(text, "near") || !strings.Contains(text, "limits hold") || strings.Contains(text, "\x1b") {
		t.Errorf("status %d with both:\n%s", status, text)
	}

	text, status := run(shortRoute+shadow, "--json")
	var p sim.Prediction
	if err := json.Unmarshal([]byte(text), &p); err != nil || status != 2 || p.Holds || len(p.Excesses) == 0 {
		t.Fatalf("status %d and error %v in the shadow:\n%s", status, err, text)
	}
	e := p.Excesses[0]
	for _, other := range p.Excesses {
		if other.EndSeconds-other.StartSeconds > e.EndSeconds-e.StartSeconds {
			e = other
		}
	}
	if e.From[0] < 10 || e.From[0] > 50 || e.To[0] < 60 || e.LimitedBy != "far" || *p.Integrity.LimitHeld > 0.9 {
		t.Errorf("the limit is lost in %+v", e)
	}
	page, err := os.ReadFile(p.Report)
	if _, noTicks := os.Stat(filepath.Join(out, "ticks.csv")); err != nil || noTicks != nil ||
		!strings.Contains(string(page), "cannot be held") || !strings.Contains(string(page), `class="line over"`) {
		t.Errorf("the report lacks the verdict or its place on the map; errors %v and %v", err, noTicks)
	}
}

func TestTheTradeStudyFindsTheCheapestCandidateThatHolds(t *testing.T) {
	p := predict(t, sim.PreflightOptions{
		Options: sim.Options{Scenario: writeScenario(t, shortRoute+shadow), ParametersFile: writeScenario(t, trackers), Seed: 1},
		CandidatesFile: writeScenario(t, `
/**/sensor_selector:
  ros__parameters:
    protection_limit: {horizontal: 0.1}
    sensors: [far, spare, baro]
    spare: {type: pose, rate: 10.0, power: 2.0}
    baro: {power: 0.01}
`),
	})
	var holding []string
	for _, option := range slices.Concat(p.Trade.Without, p.Trade.With) {
		if option.Holds {
			holding = append(holding, option.Change)
		}
	}
	if len(p.Trade.Without) != 2 || len(p.Trade.With) != 2 || !slices.Equal(holding, []string{"spare"}) {
		t.Errorf("%v hold, of %+v", holding, p.Trade)
	}
	if best := p.Trade.Cheapest; best == nil || !slices.Equal(best.Devices, []string{"far", "spare"}) || best.FittedWatts != 6 {
		t.Errorf("the cheapest is %+v", best)
	}
}

func TestACandidateReceiverIsUnderTheSameSky(t *testing.T) {
	p := predict(t, sim.PreflightOptions{
		Options: sim.Options{Seed: 1, Scenario: writeScenario(t,
			"start: [0, 0, 5]\nequipment: [gps]\nfaults: [{kind: dropout, sensors: [gps0, gps1]}]")},
		CandidatesFile: writeScenario(t, "/**: {ros__parameters: {sensors: [gnss]}}"),
	})
	if with := p.Trade.With[0].Integrity.Horizontal; len(with.Unchecked) > 0 || with.Availability > 0 {
		t.Errorf("it gives a position: %+v", with)
	}
}

func TestCandidatesThatCannotBeTriedAreRefused(t *testing.T) {
	for parameters, want := range map[string]string{
		"{sensors: [near]}":                  "has no candidate",
		"{sensors: [baro]}":                  "set baro.power",
		"{sensors: [baro], baro: {powr: 1}}": "mine.yaml:1: unknown parameter baro.powr",
	} {
		_, err := sim.Preflight(t.Context(), sim.PreflightOptions{
			Options:        sim.Options{Scenario: writeScenario(t, shortRoute), ParametersFile: writeScenario(t, trackers)},
			CandidatesFile: writeScenario(t, "sensor_selector: {ros__parameters: "+parameters+"}"),
		})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func TestAPredictionIsLikeTheFlight(t *testing.T) {
	options := sim.Options{Seed: 1, Scenario: writeScenario(t, shortRoute+"equipment: [gps, motion_capture]\n"+
		"parameters: {gps0: {power: 1}, gps1: {power: 1}, mocap: {power: 1}}")}
	p := predict(t, sim.PreflightOptions{Options: options})
	options.Seed++
	flown := fly(t, options)
	for name, pair := range map[string][2]float64{
		"time":         {p.FlightSeconds, flown.FlightSeconds},
		"energy":       {p.Energy.WattHours, flown.Energy.WattHours},
		"median level": {p.Integrity.Horizontal.MedianMeters, flown.Integrity.Horizontal.MedianMeters},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 0.25 {
			t.Errorf("the %s is predicted as %.3g, and flown as %.3g", name, pair[0], pair[1])
		}
	}
}

func BenchmarkPreflight(b *testing.B) {
	for name, trade := range map[string]bool{"15 minutes": false, "with a trade study": true} {
		b.Run(name, func(b *testing.B) {
			options := sim.Options{
				Scenario: "testdata/survey.yaml", ParametersFile: "../examples/bridge/vehicle.yaml", Seed: 1, Out: b.TempDir(),
			}
			for b.Loop() {
				if _, err := sim.Preflight(b.Context(), sim.PreflightOptions{Options: options, Trade: trade}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
