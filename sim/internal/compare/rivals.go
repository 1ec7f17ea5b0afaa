package main

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
)

// device is what a rival switches.
type device rig.Device

func devicesOf(s *scenario.Scenario) (devices []device, err error) {
	config, err := node.Configure(rig.NodeName, append(rig.Equipped(rig.Shipped().Stated, s.Equipment), s.Parameters...))
	if err != nil {
		return nil, err
	}

	for _, d := range rig.Devices(&config.Scheduler) {
		devices = append(devices, device(d))
	}
	return devices, nil
}

// setup is one way to fly the mission.
type setup struct {
	label      string
	parameters []string
	rests      []rest
}

// rest is a time for which a device is kept off. It is flown as an announced dropout: the node then neither runs nor
// probes the device, and holds nothing against it afterwards.
type rest struct {
	Sensors  []string `yaml:"sensors"`
	Start    float64  `yaml:"start"`
	Duration float64  `yaml:"duration,omitempty"` // Zero is to the end.
	Kind     string   `yaml:"kind"`
	Announce bool     `yaml:"announce"`
}

func (d device) rest(from, span time.Duration) rest {
	return rest{Sensors: d.Sensors, Start: from.Seconds(), Duration: span.Seconds(), Kind: "dropout", Announce: true}
}

// unlimited takes the budget and the limits from the node. The limits remain the measure of its flight.
func unlimited(more ...string) []string {
	return append([]string{scenario.PowerBudget + ":=0", scenario.HorizontalLimit + ":=0", scenario.VerticalLimit + ":=0"}, more...)
}

// allSensors counts on a mission whose α has room for them.
func allSensors() setup { return setup{label: "All sensors on", parameters: unlimited()} }

func budgeted(policy string, watts float64) setup {
	return setup{
		label:      fmt.Sprintf("`%s` within %.3g W", policy, watts),
		parameters: unlimited("policy:="+policy, fmt.Sprintf("%s:=%f", scenario.PowerBudget, watts)),
	}
}

// deviceSet has a bit for each device.
type deviceSet uint

func everything(devices []device) deviceSet { return 1<<len(devices) - 1 }

func (set deviceSet) has(index int) bool { return set>>index&1 == 1 }

func (set deviceSet) describe(devices []device) string {
	switch set {
	case 0:
		return "none"
	case everything(devices):
		return "all"
	}
	var names []string
	for i, d := range devices {
		if set.has(i) {
			names = append(names, d.Name)
		}
	}
	return strings.Join(names, ", ")
}

func fixedSet(devices []device, set deviceSet) setup {
	s := timetable(devices, []turn{{set, 0, forever}})
	s.label = set.describe(devices)
	return s
}

const forever = time.Duration(math.MaxInt64)

// turn is a time in which a set runs.
type turn struct {
	set         deviceSet
	from, until time.Duration
}

// timetable runs each device in its turns, which are in order and may overlap.
func timetable(devices []device, turns []turn) setup {
	s := setup{parameters: unlimited()}
	for i, d := range devices {
		var idleSince time.Duration
		for _, t := range turns {
			if !t.set.has(i) {
				continue
			}
			if t.from > idleSince {
				s.rests = append(s.rests, d.rest(idleSince, t.from-idleSince))
			}
			idleSince = max(idleSince, t.until)
		}
		if idleSince != forever {
			s.rests = append(s.rests, d.rest(idleSince, 0))
		}
	}
	return s
}

// leadIn is how long a round robin starts with everything on. A level can be carried only from a start that the
// witnesses saw.
const leadIn = 4 * time.Second

// roundRobin runs each device for the same share of every cycle, with their turns spread evenly over it.
func roundRobin(devices []device, share float64, cycle, flightTime time.Duration) setup {
	s := setup{label: fmt.Sprintf("a cycle of %g s", cycle.Seconds()), parameters: unlimited()}
	off := time.Duration((1 - share) * float64(cycle))
	for i, d := range devices {
		first := leadIn - cycle + cycle*time.Duration(i)/time.Duration(len(devices))
		for from := first; from < flightTime; from += cycle {
			if start := max(from, leadIn); from+off-start >= time.Millisecond {
				s.rests = append(s.rests, d.rest(start, from+off-start))
			}
		}
	}
	return s
}
