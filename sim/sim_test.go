package sim_test

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/sensorselector/sensor-selector/internal/testsize"
	"github.com/sensorselector/sensor-selector/sim"
)

// ignoreRun leaves out of a comparison what the seed does not fix.
var ignoreRun = cmpopts.IgnoreFields(sim.Result{}, "RealTimeFactor", "Report")

func fly(t *testing.T, options sim.Options) *sim.Result {
	t.Helper()
	result, err := sim.Fly(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// landings are the scenarios but the mission, which has its tests in compare.
func landings() []string {
	return slices.DeleteFunc(sim.Scenarios(), func(name string) bool { return name == "mission" })
}

// withoutTheCamera has the scenarios in which it lies. They end on GPS alone, or in the air.
var withoutTheCamera = []string{"camera-drift", "camera-freeze", "camera-jump", "compass-error"}

// meetsTheStandard holds all other scenarios to a landing on the pad, whatever their own criteria.
func meetsTheStandard(result *sim.Result) bool {
	return result.Passed && (landedOnPad(result) || slices.Contains(withoutTheCamera, result.Scenario))
}

func landedOnPad(result *sim.Result) bool {
	return result.Landed && result.TouchdownErrorMeters <= 1 && result.TouchdownSpeed < 1
}

func writeScenario(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "mine.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryScenarioLandsOnNineteenOfTwentySeedsWithoutAFalseAlarm(t *testing.T) {
	if len(sim.Scenarios()) < 6 {
		t.Fatalf("the scenarios are %v", sim.Scenarios())
	}
	for _, scenario := range landings() {
		t.Run(scenario, func(t *testing.T) {
			t.Parallel()
			misses, seeds := 0, testsize.Pick(4, 20)
			for seed := 1; seed <= seeds; seed++ {
				// Through the program, since the race detector would make these flights ten times slower.
				result, _ := sitl(t, scenario, "--in-process", "--seed", strconv.Itoa(seed))
				if !meetsTheStandard(result) {
					misses++
					t.Logf("seed %d: %s", seed, result.Verdict())
				}
				for _, outage := range result.Outages {
					if outage.FalseAlarm && scenario != "camera-drift" { // There the data cannot tell which is healthy.
						t.Errorf("seed %d: healthy %s at %g s: %s", seed, outage.Sensor, outage.StartSeconds, outage.Reason)
					}
				}
			}
			if misses > 1 {
				t.Errorf("%d of %d flights missed", misses, seeds)
			}
		})
	}
}

func TestGreedyWithoutDetectionLandsUnlessSomethingFails(t *testing.T) {
	naive := []string{"policy:=greedy", "fault_detection:=false"}
	if result := fly(t, sim.Options{Scenario: "nominal", Seed: 1, Parameters: naive}); !result.Passed {
		t.Errorf("nominal: %s", result.Verdict())
	}

	// It coasts on the accelerometer, and so now and then hits the pad by luck.
	const flights = 4
	landings := 0
	for seed := range uint64(flights) {
		if landedOnPad(fly(t, sim.Options{Scenario: "camera-blackout", Seed: seed + 1, Parameters: naive})) {
			landings++
		}
	}
	if landings > 1 {
		t.Errorf("camera-blackout: %d of %d flights landed on the pad", landings, flights)
	}
}

func TestSilentFaultsAreFoundAndExplained(t *testing.T) {
	for _, c := range []struct {
		scenario, sensor, reason string
		after, before            float64
	}{
		{"gps-spoofing", "gps0", "jumped", 3, 4},
		{"gps-spoofing", "gps1", "benched", 10, 20},
		{"altimeter-stuck", "altimeter", "stuck", 5, 6},
		{"camera-blackout", "landmark0", "silent", 14, 15},
	} {
		found := false
		outages := fly(t, sim.Options{Scenario: c.scenario, Seed: 1}).Outages
		for _, o := range outages {
			inTime := c.after <= o.StartSeconds && o.StartSeconds <= c.before
			found = found || o.Sensor == c.sensor && inTime && strings.Contains(o.Reason, c.reason) && o.EndSeconds == nil
		}
		if !found {
			t.Errorf("want %+v among %+v", c, outages)
		}
	}
}

func TestASeedRepeatsAFlightAndAnotherDoesNot(t *testing.T) {
	options := sim.Options{Scenario: "gps-jamming", Seed: 7, Parameters: []string{"policy:=random"}}
	first := fly(t, options)
	if diff := cmp.Diff(first, fly(t, options), ignoreRun); diff != "" {
		t.Error(diff)
	}
	options.Seed++
	if fly(t, options).TouchdownErrorMeters == first.TouchdownErrorMeters {
		t.Error("another seed landed on the same spot")
	}
}

func TestThePilotFollowsTheEstimateAndNotTheTruth(t *testing.T) {
	// With both receivers 8 m off from the start and no landmarks, nothing on board can know.
	result := fly(t, sim.Options{Scenario: writeScenario(t, `
faults:
  - {kind: jump, sensors: gps*, offset: [8, 0, 0]}
  - {kind: dropout, sensors: landmark*, announce: true}
`)})
	if !result.Landed || result.TouchdownErrorMeters < 6 || result.TouchdownErrorMeters > 10 {
		t.Error(result.Verdict())
	}
}

func TestAFlightThatRunsOutOfTimeMisses(t *testing.T) {
	result := fly(t, sim.Options{Scenario: writeScenario(t, "criteria: {flight_time_s: 3}")})
	if result.Landed || result.Passed || !slices.Equal(result.Missed, []string{"time to land over 3 s"}) {
		t.Errorf("%+v", result)
	}
}

func TestTheTimelineAndTheReportShowTheFlightAndKeepTextAsText(t *testing.T) {
	var timeline strings.Builder
	result := fly(t, sim.Options{Out: t.TempDir(), Progress: &timeline, Scenario: writeScenario(t, `
description: "<script>\e[2J"
faults: [{kind: dropout, sensors: gps0, start: 2, announce: true}]
`)})
	page, err := os.ReadFile(result.Report)
	if err != nil {
		t.Fatal(err)
	}

	for name, text := range map[string]string{"timeline": timeline.String(), "report": string(page)} {
		if !strings.Contains(text, "injected dropout") || strings.Contains(text, "\x1b") {
			t.Errorf("the %s is:\n%.3000s", name, text)
		}
	}
	if !strings.Contains(string(page), "from the middle of the pad") || strings.Contains(string(page), "<script>") {
		t.Error("the report lacks the verdict, or has the script")
	}
}

func TestBadInputIsRefusedBeforeAnythingIsWritten(t *testing.T) {
	for want, options := range map[string]sim.Options{
		`did you mean "gps-jamming"?`:            {Scenario: "gps-jaming"},
		`unknown simulator "gazeebo"; did you`:   {Scenario: "nominal", Simulator: "gazeebo"},
		"only the simulator gazebo has a window": {Scenario: "nominal", GUI: true},
		"speed must be at least":                 {Scenario: "nominal", Speed: -1},
		"rate must be at most 50 Hz":             {Scenario: "nominal", Parameters: []string{"rate:=100"}},
		"resilient":                              {Scenario: "nominal", Parameters: []string{"policy:=best"}},

		`mine.yaml:2: no sensor is called "gps7"`: {Scenario: writeScenario(t, "faults:\n- {kind: nan, sensors: gps7}")},
		"mine.yaml:3": {Scenario: writeScenario(t, "parameters:\n  beta: 1\n  alpha: -4")},
		"mine.yaml:3: use_sim_time cannot be changed": {Scenario: writeScenario(t,
			"parameters:\n  beta: 1\n  use_sim_time: no")},
		"mine.yaml:2: altimeter.topic cannot be changed:": {Scenario: writeScenario(t,
			"parameters:\n  altimeter: {topic: x}")},

		"too far for Gazebo's ground":           {Scenario: writeScenario(t, "start: [0, 151, 9]"), Simulator: sim.GazeboClassic},
		"a criterion on energy needs the power": {Scenario: writeScenario(t, "criteria: {energy_wh: 1}")},
		"limit_held needs a protection_limit":   {Scenario: writeScenario(t, "criteria: {limit_held: 0.9}")},
		`in the phase "late": `: {Scenario: writeScenario(t,
			"phases: [{name: late, start: 9, protection_limit: {horizontal: 8}}]")},
	} {
		options.Out = filepath.Join(t.TempDir(), "out")
		if _, err := sim.Fly(t.Context(), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
		if _, err := os.Stat(options.Out); err == nil {
			t.Errorf("%s: the output folder was made", want)
		}
	}
}

func TestAFailedFlightsHeadlineStartsWithTheFaultThatNothingCaught(t *testing.T) {
	result := fly(t, sim.Options{Out: t.TempDir(), Parameters: []string{"fault_detection:=false"}, Scenario: writeScenario(t, `
faults: [{kind: jump, sensors: gps0, start: 1, offset: [20, 0, 0]}]
criteria: {flight_time_s: 3}
`)})
	page, err := os.ReadFile(result.Report)
	_, headline, _ := strings.Cut(string(page), "<h1>")
	if err != nil || !strings.HasPrefix(headline, "In this flight a fault began at 1.0") {
		t.Errorf("the headline is %.300s (%v)", headline, err)
	}
}
