package scenario

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
)

const sample = `version: 1
description: >
  Two
  lines.
start: [1, -2, 3.5]
parameters:
  alpha: 3
  gps0: {always_on: yes, mount: [0, 0, 0.1]}
faults:
  - {kind: attack}
criteria:
  touchdown_error_m: 0.5
phases:
  - {name: approach, start: 2, within_m: 9, power_budget: 3, protection_limit: {vertical: 4}}
`

func TestParse(t *testing.T) {
	got, err := Parse("s", []byte(sample))
	want := &Scenario{
		Description: "Two lines.",
		Start:       r3.Vec{X: 1, Y: -2, Z: 3.5},
		Equipment:   site.StandardEquipment,
		Parameters: []param.Setting{
			{Key: "alpha", Value: int64(3), Source: "s:7"},
			{Key: "gps0.always_on", Value: true, Source: "s:8"},
			{Key: "gps0.mount", Value: []float64{0, 0, 0.1}, Source: "s:8"},
		},
		Phases: []Phase{{Name: "approach", Start: 2 * time.Second, WithinMeters: 9, Parameters: []param.Setting{
			{Key: PowerBudget, Value: 3.0, Source: "s:14"}, {Key: VerticalLimit, Value: 4.0, Source: "s:14"},
		}}},
		Faults:   []fault.Fault{{Kind: fault.Attack, Source: "s:10"}},
		Criteria: Criteria{TouchdownErrorMeters: 0.5, TouchdownSpeed: 1, FlightTime: 2 * time.Minute},
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("error %v, and -want +got:\n%s", err, diff)
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"equipment: [gps, odometer]":          `s:1: unknown item of equipment "odometer"; did you mean "odometry"?`,
		"criteria: {hold_s: 3}":               "s:1: hold_s needs the outcome hold",
		"equipment: []":                       "s:1: equipment must name at least one of gps, altimeter",
		"pilot: {disagreement_m: 3}":          "s:1: in_doubt is missing",
		"criteria: {outcome: hold}":           "s:1: the outcome hold needs a pilot that listens",
		"just words":                          "s:1: the file must be a mapping",
		"version: 1\nstart: [0, 0, -5]":       "s:2: start must be at least 1 m above the ground",
		"version: 1\nstart: [0, 0, high]":     `s:2: an item of start must be a number from -5000 to 5000, not "high"`,
		"criteria:\n  touchdown_error: 1":     `s:2: unknown key "touchdown_error"; did you mean "touchdown_error_m"?`,
		"criteria:\n  flight_time_s: 1e6":     "s:2: flight_time_s must be at most 3600",
		"parameters:\n  beta: 1\n  alpha:":    "s:3: alpha is missing",
		"parameters:\n  sensors: [gps0, 1]":   `s:2: "sensors"`,
		"parameters: &loop\n  again: *loop":   "s:2: ",
		"version: 1\nfaults:\n- kind: meteor": `s:3: unknown kind "meteor"; the choices are dropout, loss`,

		"speed: 3":                             "s:1: speed needs a route",
		"route: [[0, 0, 9]]\nspeed: 300":       "s:2: speed must be a number from 0.1 to 30",
		"route: [[0, 0, 9]]\nstart: [1, 1, 9]": "s:2: start and route cannot both be given",
		"route: missing.plan":                  "s:1: route must be a list of waypoints or a QGroundControl plan: open missing.plan",
		"wind: [0, 50]":                        "s:1: an item of wind must be a number from -20 to 20",

		"phases: [{start: 3}]":                                  "s:1: name is missing",
		"phases: [{name: a, alpha: 3}]":                         `s:1: unknown key "alpha"`,
		"phases: [{name: a, power_budget: -1}]":                 "s:1: power_budget must be a number from 0 to",
		"phases: [{name: a, protection_limit: 8}]":              "s:1: protection_limit must be a mapping",
		"phases:\n- {name: a}\n- {name: a, start: 1}":           `s:3: there is already a phase called "a"`,
		"phases:\n- {name: a, start: 9}\n- {name: b, start: 2}": `s:3: the phase "b" needs within_m, or a start after 9 s`,
		"criteria: {energy_share: 50}":                          "s:1: energy_share must be a number from 0.001 to 1",
	} {
		if _, err := Parse("s", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q\n got %v\nwant %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add("route: [[0, 0, 0], {at: [9, 0, 9], hold_s: 2}]\nground: {slope: [0.1, 0]}\nphases: [{name: a, zone: [[0, 0], [1, 0], [0, 1]]}]")
	f.Add("parameters: {a: &a {b: 1, c: 2}, d: &d {e: *a, f: *a, <<: *a}, g: &g {h: *d, i: *g}}")
	f.Add("parameters: " + strings.Repeat("{a: ", 100) + strings.Repeat("}", 100))
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Parse("s", []byte(text)); err != nil && !strings.HasPrefix(err.Error(), "s:") {
			t.Errorf("no place in %q", err)
		}
	})
}
