package flight

import (
	"strings"
	"testing"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
)

func TestEachCriterionCanFailAFlightAlone(t *testing.T) {
	criteria := scenario.Criteria{TouchdownErrorMeters: 1, TouchdownSpeed: 0.5, EstimateErrorMeters: 2}
	good := &Estimate{LargestErrorMeters: 2}

	for want, result := range map[string]Result{
		"":                                {Landed: true, TouchdownErrorMeters: 1, TouchdownSpeed: 0.5, Estimate: good},
		"time to land over 0 s":           {Estimate: good},
		"touchdown error over 1 m":        {Landed: true, TouchdownErrorMeters: 1.01, Estimate: good},
		"touchdown speed over 0.5 m/s":    {Landed: true, TouchdownSpeed: 0.51, Estimate: good},
		"largest estimate error over 2 m": {Landed: true},
	} {
		result.judge(criteria)
		if result.Passed != (want == "") || want != "" && (len(result.Missed) != 1 || result.Missed[0] != want) {
			t.Errorf("got %q, want %q", result.Missed, want)
		}
	}
}

func TestEnergyAndTheLimitCanEachFailAFlight(t *testing.T) {
	criteria := scenario.Criteria{EnergyShare: 0.5, EnergyWattHours: 2, Protection: protection.Limits{MinLimitHeld: new(0.9)}}
	for want, c := range map[string]struct{ share, wattHours, held float64 }{
		"": {0.5, 2, 0.9},
		"energy as a share of all sensors on over 0.5": {0.51, 2, 0.9},
		"energy over 2 Wh": {0.5, 2.1, 0.9},
		"share of time that the protection limit is held under 0.9": {0.5, 2, 0.89},
	} {
		result := Result{
			Landed: true, Energy: &energy.Summary{Share: c.share, WattHours: c.wattHours},
			Integrity: protection.Summary{LimitHeld: &c.held},
		}
		if result.judge(criteria); strings.Join(result.Missed, ", ") != want {
			t.Errorf("got %q, want %q", result.Missed, want)
		}
	}
}

func TestHoldingPassesOnlyWhereTheScenarioSaysSo(t *testing.T) {
	held, landed, adrift := Result{Held: true}, Result{Landed: true}, Result{}
	offThePad := Result{Landed: true, TouchdownErrorMeters: 5}
	for outcome, want := range map[scenario.Outcome][4]bool{
		scenario.Land:       {false, true, false, false},
		scenario.Hold:       {true, false, false, false},
		scenario.LandOrHold: {true, true, false, false},
	} {
		for i, result := range []Result{held, landed, adrift, offThePad} {
			if result.judge(scenario.Criteria{Outcome: outcome, TouchdownErrorMeters: 1}); result.Passed != want[i] {
				t.Errorf("%s: %s", outcome, result.Verdict())
			}
		}
	}
}
