package sim_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sensorselector/sensor-selector/sim"
)

func TestEveryShippedParameterFileFlies(t *testing.T) {
	paths, _ := filepath.Glob("../params/*.yaml")
	if len(paths) < 5 {
		t.Fatalf("found only %v", paths)
	}
	for _, path := range paths {
		path, _ = filepath.Abs(path)
		result, _ := sitl(t, writeScenario(t, "start: [9, 0, 9]"), "--params", path, "--in-process")
		if result.Estimate == nil || result.LargestErrorMeters > 10 {
			t.Errorf("%s: %s %+v", path, result.Verdict(), result.Estimate)
		}
	}
}

func TestSensorsCanBeWorseThanTheNodeBelieves(t *testing.T) {
	recordings := filepath.Join(t.TempDir(), "flights")
	parameters := writeScenario(t, `
/**:
  ros__parameters:
    sensors: [rover]
    rover: {type: gps, topic: ublox/fix, sigma: 0.03, vertical_sigma: 0.05}
    autopilot: {output: mavros}
    record: `+recordings)

	const short = "start: [3, 0, 3]\n"
	stated := fly(t, sim.Options{ParametersFile: parameters, Scenario: writeScenario(t, short)})
	worse := fly(t, sim.Options{ParametersFile: parameters, Scenario: writeScenario(t,
		short+"actual: {rover: {sigma: 3, offset_sigma: 3}}\ncriteria: {flight_time_s: 5}")})
	if !stated.Passed || stated.RMSErrorMeters > 0.2 || worse.Estimate == nil || worse.RMSErrorMeters < 0.5 {
		t.Errorf("as stated: %s %+v\nworse: %+v", stated.Verdict(), stated.Estimate, worse.Estimate)
	}
	if _, err := os.Stat(recordings); err == nil {
		t.Error("a simulated flight was recorded among the real ones")
	}
}

func TestTheLimitsOfTheParameterFileLastThroughAPhaseThatLeavesThemOut(t *testing.T) {
	result := fly(t, sim.Options{
		ParametersFile: writeScenario(t, "/**: {ros__parameters: {sensors: [mocap], mocap.power: 1.0, protection_limit.vertical: 9.0}}"),
		Scenario:       writeScenario(t, "start: [0, 0, 2]\nphases: [{name: late, start: 1, power_budget: 5}]"),
	})
	if len(result.Phases) != 2 || result.Phases[0].VerticalLimitMeters != 9 || result.Phases[1].VerticalLimitMeters != 9 {
		t.Errorf("the phases are %+v", result.Phases)
	}
}

func TestAParameterFileThatCannotBeFlownIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"other_node: {ros__parameters: {alpha: 3}}":        "has no section for the node /sensor_selector",
		"sensor_selector:\n  ros__parameters: {alpha: -3}": "mine.yaml:2: alpha must be",
		"/**: {ros__parameters: {sensors: [gnss]}}":        "nothing named gps1 is declared",
	} {
		_, err := sim.Fly(t.Context(), sim.Options{Scenario: "gps-spoofing", ParametersFile: writeScenario(t, text)})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}
