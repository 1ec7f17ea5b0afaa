package flight

import (
	"fmt"
	"math"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
)

// Setup says what was flown.
type Setup struct {
	Scenario       string `json:"scenario"`
	Simulator      string `json:"simulator"`
	Seed           uint64 `json:"seed"`
	Policy         string `json:"policy"`
	Alpha          int    `json:"alpha"`
	Beta           int    `json:"beta"`
	FaultDetection bool   `json:"fault_detection"`
}

func (s Setup) String() string {
	detection := "off"
	if s.FaultDetection {
		detection = "on"
	}
	return fmt.Sprintf("simulator %s, seed %d, policy %s, α = %d, β = %d, fault detection %s",
		s.Simulator, s.Seed, s.Policy, s.Alpha, s.Beta, detection)
}

// Result is the outcome of a flight. Errors are horizontal and measured against the truth.
type Result struct {
	Setup
	Passed bool     `json:"passed"`
	Missed []string `json:"missed"` // The criteria, in words.

	// If the vehicle did not land, the error and the speed are those at the end.
	Landed               bool    `json:"landed"`
	TouchdownErrorMeters float64 `json:"touchdown_error_m"`
	TouchdownSpeed       float64 `json:"touchdown_speed_mps"`
	FlightSeconds        float64 `json:"flight_time_s"`

	*Estimate          // Nil if the node never had one.
	Outages   []Outage `json:"outages"`

	RealTimeFactor float64 `json:"real_time_factor"` // Without the start-up. The one figure that a seed does not fix.
	Report         string  `json:"report,omitempty"` // The path of report.html.

	Held      bool               `json:"held"` // The pilot waited as ordered, for the scenario's hold_s.
	Integrity protection.Summary `json:"integrity"`

	Energy *energy.Summary `json:"energy,omitempty"` // Nil if no power is given.
	Phases []PhaseResult   `json:"phases,omitempty"` // Those of the scenario that began.

	// Untried has a sentence for the scenario's faults, and one for its phases, that the flight ended before.
	Untried []string `json:"untried,omitempty"`

	Route *RouteResult `json:"route,omitempty"` // Nil if the scenario has none.
}

// RouteResult is how far along its route a flight came.
type RouteResult struct {
	Meters    float64 `json:"length_m"`
	TookOff   bool    `json:"took_off"`
	Completed bool    `json:"completed"` // It had passed every waypoint before the landing.
}

// Estimate is how far the node's position was from the truth, over all ticks.
type Estimate struct {
	LargestErrorMeters float64 `json:"estimate_error_m"`
	RMSErrorMeters     float64 `json:"estimate_rms_m"`
}

// Outage is a time in which the node held a sensor to have failed.
type Outage struct {
	Sensor       string   `json:"sensor"`
	StartSeconds float64  `json:"start_s"`
	EndSeconds   *float64 `json:"end_s"` // Nil if it lasted.
	Reason       string   `json:"reason"`
	FalseAlarm   bool     `json:"false_alarm"` // The sensor had no injected fault, and was in its range.
}

// check is one criterion, with what the flight showed.
type check struct {
	name, measured, limit string
	met                   bool
	missed                string // In words, for when it is not met.
}

func quantity(c protection.Check) check {
	unit, side := strings.TrimRight(" "+c.Unit, " "), "over"
	if c.IsMinimum {
		side = "under"
	}
	result := check{
		name: c.Name, measured: report.Number(c.Value) + unit, limit: fmt.Sprintf("%g%s", c.Limit, unit), met: c.Met(),
	}
	result.missed = fmt.Sprintf("%s %s %s", c.Name, side, result.limit)
	if math.IsNaN(c.Value) {
		result.missed = fmt.Sprintf("%s unknown, because %s", c.Name, c.WhyUnknown)
	}

	switch {
	case c.IsShare:
		result.measured, result.limit = report.FinePercent(c.Value), fmt.Sprintf("%.4g %%", 100*c.Limit)
	case c.Unit == "" && !math.IsNaN(c.Value):
		result.measured = fmt.Sprintf("%.0f", c.Value)
	}
	return result
}

var yesOrNo = map[bool]string{true: "yes", false: "no"}

func (r *Result) checks(criteria scenario.Criteria) (checks []check) {
	within := func(name, unit string, value, limit float64) check {
		return quantity(protection.Check{Name: name, Unit: unit, Value: value, Limit: limit})
	}

	if criteria.Outcome == scenario.Hold || criteria.Outcome == scenario.LandOrHold && r.Held {
		checks = append(checks, check{"held", yesOrNo[r.Held], "yes", r.Held, "the pilot did not hold"})
	} else {
		landing := within("time to land", "s", r.FlightSeconds, criteria.FlightTime.Seconds())
		landing.met = r.Landed
		checks = append(checks, landing)
	}
	if r.Landed && r.Route != nil {
		flown := r.Route.Completed
		checks = append(checks, check{"route flown", yesOrNo[flown], "yes", flown, "it met the ground before the last waypoint"})
	}
	if r.Landed {
		checks = append(checks,
			within("touchdown error", "m", r.TouchdownErrorMeters, criteria.TouchdownErrorMeters),
			within("touchdown speed", "m/s", r.TouchdownSpeed, criteria.TouchdownSpeed))
	}
	if criteria.EstimateErrorMeters > 0 {
		largest := math.Inf(1)
		if r.Estimate != nil {
			largest = r.LargestErrorMeters
		}
		checks = append(checks, within("largest estimate error", "m", largest, criteria.EstimateErrorMeters))
	}
	for _, c := range criteria.Protection.Checks(&r.Integrity) {
		checks = append(checks, quantity(c))
	}

	used := r.Energy.OrUnknown()
	for _, c := range []protection.Check{
		{Name: "energy as a share of all sensors on", Value: used.Share, Limit: criteria.EnergyShare, IsShare: true},
		{Name: "energy", Unit: "Wh", Value: used.WattHours, Limit: criteria.EnergyWattHours},
	} {
		if c.WhyUnknown = "the flight ended before its first tick"; c.Limit > 0 {
			checks = append(checks, quantity(c))
		}
	}
	return checks
}

func (r *Result) judge(criteria scenario.Criteria) {
	r.Missed = []string{}
	for _, c := range r.checks(criteria) {
		if !c.met {
			r.Missed = append(r.Missed, c.missed)
		}
	}
	r.Passed = len(r.Missed) == 0
}

// Protection says how large the protection levels were, in a sentence for each plane, and in one more how long a
// limit was held, if there was one.
func (r *Result) Protection() []string {
	return append(report.DescribeProtection(&r.Integrity), report.DescribeLimit(&r.Integrity)...)
}

// Verdict is the result in a sentence, followed by what the flight ended before.
func (r *Result) Verdict() string {
	return printable.Line(strings.Join(append([]string{r.outcome()}, r.Untried...), " "))
}

func (r *Result) outcome() string {
	outcome := fmt.Sprintf("Landed %.2f m from the middle of the pad at %.2f m/s after %.1f s",
		r.TouchdownErrorMeters, r.TouchdownSpeed, r.FlightSeconds)
	if !r.Landed {
		outcome = fmt.Sprintf("Still in the air after %.1f s, %.1f m to the side of the pad",
			r.FlightSeconds, r.TouchdownErrorMeters)
	}
	if r.Route != nil && !r.Route.TookOff {
		outcome = fmt.Sprintf("Still on the ground after %.1f s", r.FlightSeconds)
	}
	if r.Held {
		outcome = fmt.Sprintf("Holding after %.1f s, because the suspects disagree", r.FlightSeconds)
	}
	if r.Passed {
		return outcome + ": passed."
	}
	return outcome + ": missed the criteria (" + strings.Join(r.Missed, ", ") + ")."
}
