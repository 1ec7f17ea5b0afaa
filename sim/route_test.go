package sim_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sensorselector/sensor-selector/sim"
)

// example returns the arguments that fly examples/bridge.
func example(t *testing.T, more ...string) []string {
	folder, err := filepath.Abs("../examples/bridge")
	if err != nil {
		t.Fatal(err)
	}
	return append([]string{filepath.Join(folder, "inspection.yaml"), "--params", filepath.Join(folder, "vehicle.yaml")}, more...)
}

func checkExample(t *testing.T, result *sim.Result) {
	t.Helper()
	var phases []string
	for _, phase := range result.Phases {
		phases = append(phases, phase.Name)
	}
	phases = slices.Compact(phases)
	if !result.Passed || !result.Route.Completed || len(result.Untried) > 0 || len(phases) < 3 || phases[len(phases)-1] != "transit" {
		t.Errorf("%s The phases are %v.", result.Verdict(), phases)
	}
}

func TestTheExampleFliesItsPlanFromTwoFiles(t *testing.T) {
	result, _ := sitl(t, example(t, "--in-process")...)
	checkExample(t, result)
}

func TestARouteEndsOnSlopingGroundInAWindAndAFaultKeepsToItsZone(t *testing.T) {
	result := fly(t, sim.Options{Scenario: writeScenario(t, `
route: [[0, 0, 6], [40, 0, 12]]
speed: 4
wind: [-8, 5]
ground: {slope: [0.2, 0]}
equipment: [motion_capture, gps]
parameters: {gps0: {always_on: true}}
faults:
  - {kind: dropout, sensors: gps0, announce: true, zone: [[10, -5], [22, -5], [22, 5], [10, 5]]}
  - {kind: nan, sensors: mocap, zone: [[10, 15], [22, 15], [22, 25]]}
`)})
	if !result.Passed || result.TouchdownErrorMeters > 0.5 || math.Abs(result.Route.Meters-50.45) > 0.01 || len(result.Untried) != 1 {
		t.Errorf("%s %+v", result.Verdict(), result.Route)
	}
	if o := result.Outages; len(o) != 1 || o[0].FalseAlarm || o[0].EndSeconds == nil || math.Abs(*o[0].EndSeconds-o[0].StartSeconds-3) > 0.5 {
		t.Errorf("12 m at 4 m/s give the outages %+v", o)
	}
}

func TestMeetingTheGroundOnTheWayIsNoLanding(t *testing.T) {
	result := fly(t, sim.Options{Scenario: writeScenario(t, `
route: [{at: [0, 0, 3], hold_s: 60}, [40, 0, 3], [0, 0, 3]]
equipment: [motion_capture]
faults: [{kind: drift, sensors: mocap, rate: 0.3, start: 8}]
`)})
	if !result.Landed || result.Route.Completed || !strings.Contains(result.Verdict(), "met the ground before the last waypoint") {
		t.Error(result.Verdict())
	}
}
