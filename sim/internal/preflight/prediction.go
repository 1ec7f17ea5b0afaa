package preflight

import (
	"context"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/internal/flight"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
)

// A flight is cut into about so many sections. Each phase also begins one.
const (
	sections        = 16
	shortestSection = 5 * time.Second
)

// Prediction is the answer for the vehicle as it is.
type Prediction struct {
	Scenario string `json:"scenario"`
	Seed     uint64 `json:"seed"`            // Of the rehearsal that is shown.
	Draws    *Draws `json:"draws,omitempty"` // Nil if there was no other.
	Forecast
	FlightSeconds float64 `json:"flight_time_s"`

	// GainedSeconds is how long the vehicle hovers on what its sensors save against all of them on.
	GainedSeconds *float64 `json:"flight_time_gained_s,omitempty"`
	HoverWatts    float64  `json:"hover_power_w"`

	Sections []*Section           `json:"sections"`
	Phases   []flight.PhaseResult `json:"phases,omitempty"`
	Untried  []string             `json:"untried,omitempty"`
	Trade    *Trade               `json:"trade,omitempty"`
	Report   string               `json:"report,omitempty"` // The path of report.html.

	log *flight.Log
}

// Section is a part of the flight within one phase.
type Section struct {
	StartSeconds float64    `json:"start_s"`
	From         [3]float64 `json:"from_m"` // East, north and up.
	Phase        string     `json:"phase"`
	Horizontal   Worst      `json:"horizontal"`
	Vertical     Worst      `json:"vertical"`
	MeanWatts    float64    `json:"mean_w"`

	// Running has the share of the time for each device that runs at all.
	Running map[string]float64 `json:"running"`

	ticks int
}

// Predict rehearses a plan with the node's configuration.
func Predict(ctx context.Context, plan flight.Plan, config *node.Config, hoverWatts float64) (*Prediction, error) {
	seed, draws, err := draw(ctx, plan, config)
	if err != nil {
		return nil, err
	}
	plan.Setup.Seed = seed
	p := &Prediction{Scenario: plan.Setup.Scenario, Seed: seed, Draws: draws, HoverWatts: hoverWatts, Sections: []*Section{}}
	span, deviceOf := max(duration(&plan)/sections, shortestSection).Round(time.Second), map[string]string{}
	for _, device := range rig.Devices(&config.Scheduler) {
		for _, sensor := range device.Sensors {
			deviceOf[sensor] = device.Name
		}
	}

	var current *Section
	forecast, log, err := rehearse(ctx, plan, config, func(t *record.Tick, phase *flight.Phase, _ *Forecast) bool {
		now := t.Elapsed.Seconds()
		if current == nil || current.Phase != phase.Name || now-current.StartSeconds >= span.Seconds() {
			current = &Section{StartSeconds: now, From: t.Reference.OrNaN(), Phase: phase.Name, Running: map[string]float64{}}
			p.Sections = append(p.Sections, current)
		}
		current.add(t, deviceOf)
		return true
	})
	if err != nil {
		return nil, err
	}

	for _, s := range p.Sections {
		s.MeanWatts /= float64(s.ticks)
		for name := range s.Running {
			s.Running[name] /= float64(s.ticks)
		}
	}
	r := &log.Result
	p.Forecast, p.log, p.FlightSeconds, p.Phases, p.Untried = *forecast, log, r.FlightSeconds, r.Phases, r.Untried
	if used := p.Energy; used != nil {
		p.GainedSeconds = new(p.FlightSeconds * (used.AllOnWatts - used.MeanWatts) / (hoverWatts + used.MeanWatts))
	}
	return p, nil
}

// duration returns about how long a flight takes.
func duration(plan *flight.Plan) time.Duration {
	const approachSpeed, flare = 1.5, 5 * time.Second // [m/s]
	s := plan.Scenario
	if s.Pilot.Route != nil {
		return s.Pilot.Route.Duration()
	}
	return time.Duration(r3.Norm(r3.Sub(s.Start, s.Pilot.Pad))/approachSpeed*float64(time.Second)) + flare
}

// add sums up what Predict later turns into means.
func (s *Section) add(t *record.Tick, deviceOf map[string]string) {
	d, integrity := t.Decision, t.Integrity()
	s.Horizontal.add(&integrity.Horizontal, d.Estimate.Valid)
	s.Vertical.add(&integrity.Vertical, d.Estimate.Valid)
	s.MeanWatts += d.PowerWatts
	s.ticks++

	var counted []string
	for _, sensor := range d.Active {
		if name := deviceOf[d.Sensors[sensor].Name]; !slices.Contains(counted, name) {
			counted = append(counted, name)
			s.Running[name]++
		}
	}
}

func (p *Prediction) isLimited() bool { return p.HeldShare != nil }
