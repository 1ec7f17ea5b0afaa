// Package preflight predicts the protection levels along a route, and which devices it takes to hold its limits.
//
// It has no model of the node. It rehearses the flight on the node's own code, and reads the record of that.
package preflight

import (
	"cmp"
	"context"
	"time"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/internal/flight"
	"github.com/sensorselector/sensor-selector/sim/internal/route"
)

// A limit holds unless the level is over it for longer than this at a stretch, or for more than this share of the
// time. The node has no notice of a fault or a phase, so it needs that long to find the one and to warm up for the other.
const (
	grace     = 3 * time.Second
	mostShare = 0.05
)

// maxExcesses bounds the list. The verdict counts all.
const maxExcesses = 200

var planeNames = [...]string{"horizontal", "vertical"}

// Forecast is what a rehearsal says of one set of devices.
type Forecast struct {
	Holds     bool               `json:"holds"`                    // True too if there is no limit.
	HeldShare *float64           `json:"held_in_flight,omitempty"` // Of the time under a limit, from take-off on.
	Integrity protection.Summary `json:"integrity"`
	Energy    *energy.Summary    `json:"energy,omitempty"` // Nil if no power is given.
	Excesses  []*Excess          `json:"over_limit"`

	longest *Excess // Nil if there is none.
}

// Excess is a stretch of the flight in which one plane's level is over its limit, or missing.
type Excess struct {
	Plane        string     `json:"plane"`
	StartSeconds float64    `json:"start_s"`
	EndSeconds   float64    `json:"end_s"`
	From         [3]float64 `json:"from_m"` // East, north and up.
	To           [3]float64 `json:"to_m"`
	Worst
}

func (e *Excess) seconds() float64 { return e.EndSeconds - e.StartSeconds }

// Worst is the tick with the largest level in some time.
type Worst struct {
	LevelMeters *float64 `json:"level_m"` // Nil if at some time there is none.
	LimitMeters float64  `json:"limit_m,omitempty"`
	LimitedBy   string   `json:"limited_by"` // Empty for "no fault", and where there is no position.
	Remedy      string   `json:"remedy,omitempty"`

	seen, hasPosition bool
}

func (w *Worst) add(p *protection.PlaneTick, hasPosition bool) {
	hasLevel := p.HasLevel && hasPosition
	if w.seen && (w.LevelMeters == nil || hasLevel && p.LevelMeters <= *w.LevelMeters) {
		return
	}
	*w = Worst{LimitMeters: p.LimitMeters, LimitedBy: p.LimitedBy, Remedy: p.Remedy, seen: true, hasPosition: hasPosition}
	if hasLevel {
		w.LevelMeters = new(p.LevelMeters)
	}
}

// judge follows the limits from take-off on.
type judge struct {
	Forecast
	from, tickPeriod time.Duration

	open            [2]*Excess
	limited, missed int // Ticks.
}

// takeOff also gives a flight that starts in the air the time to warm up.
func takeOff(plan *flight.Plan) time.Duration {
	if way := plan.Scenario.Pilot.Route; way != nil {
		return route.WaitBeforeTakeOff + way[0].Hold
	}
	return route.WaitBeforeTakeOff
}

func (j *judge) add(t *record.Tick) {
	integrity, hasPosition := t.Integrity(), t.Decision.Estimate.Valid
	for i, plane := range integrity.Planes() {
		if plane.LimitMeters == 0 || hasPosition && plane.Held() {
			j.open[i] = nil
			continue
		}
		if j.open[i] == nil {
			j.open[i] = &Excess{Plane: planeNames[i], StartSeconds: t.Elapsed.Seconds(), From: t.Reference.OrNaN()}
			if len(j.Excesses) < maxExcesses {
				j.Excesses = append(j.Excesses, j.open[i])
			}
		}
		e := j.open[i]
		e.EndSeconds, e.To = (t.Elapsed + j.tickPeriod).Seconds(), t.Reference.OrNaN()
		if e.add(plane, hasPosition); e.seconds() > cmp.Or(j.longest, &Excess{}).seconds() {
			j.longest = e
		}
	}

	if t.Limits.HorizontalMeters > 0 || t.Limits.VerticalMeters > 0 {
		j.limited++
	}
	if j.open != [2]*Excess{} {
		j.missed++
	}
}

func (f *Forecast) outlastsGrace() bool {
	const rounding = 1e-9
	return f.longest != nil && f.longest.seconds() > grace.Seconds()+rounding
}

// rehearse returns a forecast and the log behind it. The watcher sees the ticks from take-off on, and the forecast so far.
func rehearse(ctx context.Context, plan flight.Plan, config *node.Config,
	watch func(*record.Tick, *flight.Phase, *Forecast) bool,
) (*Forecast, *flight.Log, error) {
	j := &judge{Forecast: Forecast{Excesses: []*Excess{}}, from: takeOff(&plan), tickPeriod: plan.TickPeriod}
	log, err := flight.Rehearse(ctx, plan, config, func(t *record.Tick, phase *flight.Phase) bool {
		if t.Elapsed < j.from {
			return true
		}
		j.add(t)
		return watch(t, phase, &j.Forecast)
	})
	if err != nil {
		return nil, nil, err
	}
	j.Integrity, j.Energy = log.Result.Integrity, log.Result.Energy
	if j.limited > 0 {
		j.HeldShare = new(1 - float64(j.missed)/float64(j.limited))
	}
	j.Holds = !j.outlastsGrace() && float64(j.missed) <= mostShare*float64(j.limited)
	return &j.Forecast, log, nil
}
