package record

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// MaxStep is the longest that a tick counts for. A recording may pause for longer, and says nothing of that time.
const MaxStep = time.Minute

// Detail is the most ticks that a run keeps for its pictures.
type Detail int

// The kinds of run.
const (
	FiguresOnly Detail = 0 // One of many in a sweep. It keeps no incidents either.
	Sketch      Detail = 1 << 11
	Full        Detail = 1 << 16 // Every tick of 109 minutes at 10 Hz.
)

// Run sums up ticks in bounded memory.
type Run struct {
	Ticks   int
	Elapsed time.Duration // Of the last tick.

	Integrity protection.Tally
	Energy    energy.Meter
	Sensors   []Usage
	Devices   []Usage // The cameras and the radios.

	// These are nil with FiguresOnly.
	Incidents *Incidents
	Trace     *Trace

	watts float64 // Since the last tick.
}

// New returns the record of a run that has not ticked yet.
func New(config *scheduler.Config, detail Detail) *Run {
	r := &Run{Energy: energy.Meter{AllOnWatts: energy.AllOnWatts(config)}}
	for _, sensor := range config.Sensors {
		r.Sensors = append(r.Sensors, Usage{Name: sensor.Name, Watts: sensor.PowerWatts})
	}
	for _, device := range config.Devices() {
		r.Devices = append(r.Devices, Usage{Name: device.Name, Watts: device.PowerWatts, Sensors: device.Sensors})
	}
	if detail != FiguresOnly {
		r.Incidents, r.Trace = &Incidents{Out: make([]Spells, len(r.Sensors))}, newTrace(detail, len(r.Sensors)+len(r.Devices))
	}
	return r
}

// Add takes in the next tick, and keeps no reference to it.
func (r *Run) Add(t *Tick) {
	d, integrity := t.Decision, t.Integrity()
	var step time.Duration
	if r.Ticks > 0 {
		step = min(t.Elapsed-r.Elapsed, MaxStep)
	}
	r.Hold(step)
	r.Ticks, r.Elapsed, r.watts = r.Ticks+1, t.Elapsed, d.PowerWatts
	r.Integrity.Add(t.Elapsed, d.Estimate.Valid, &integrity)

	for i := range r.Sensors {
		r.Sensors[i].add(step, d.Sensors[i].Active, d.Sensors[i].State == scheduler.Usable)
	}
	for i := range r.Devices {
		// A camera that is off because it would see nothing saves as much as any other.
		r.Devices[i].add(step, d.Devices[i].Active, !allOut(d, r.Devices[i].Sensors))
	}
	if r.Trace != nil {
		r.Incidents.add(t, step, &integrity)
		r.Trace.add(t, &integrity)
	}
}

// Hold counts the energy of the last tick's active set for some time. A run that goes on after its last tick calls it.
func (r *Run) Hold(span time.Duration) {
	r.Energy.Add(span, r.watts)
	for _, all := range [...][]Usage{r.Sensors, r.Devices} {
		for i := range all {
			if all[i].on {
				all[i].OnTime += span
			}
		}
	}
}

func allOut(d *scheduler.Decision, sensors []int) bool {
	return !slices.ContainsFunc(sensors, func(i int) bool { return !d.Sensors[i].State.Failed() })
}

// A sensor that is off for less than this at a stretch has given up its slot, and saved no power.
const minRest = 2 * time.Second

// Usage is how much a sensor, a camera or a radio ran. Probes and warm-ups count.
type Usage struct {
	Name    string
	Watts   float64 // Its own: a landmark's does not hold its camera's.
	Sensors []int   // Those of a camera or a radio.

	OnTicks, Switches int
	OnTime            time.Duration

	// How long it was off though it could have run, in stretches of minRest or more.
	Rest, LongestRest time.Duration

	on, begun bool
	resting   time.Duration
}

// Joules returns its own energy.
func (u *Usage) Joules() float64 { return u.Watts * u.OnTime.Seconds() }

// add takes in the step up to a tick, and what that tick decides.
func (u *Usage) add(step time.Duration, on, couldRun bool) {
	before := u.resting
	if u.resting += step; u.on || !couldRun {
		u.resting = 0
	}
	if u.resting >= minRest {
		if u.Rest += step; before < minRest {
			u.Rest += before
		}
		u.LongestRest = max(u.LongestRest, u.resting)
	}

	if on != u.on && u.begun {
		u.Switches++
	}
	if u.on, u.begun = on, true; on {
		u.OnTicks++
	}
}
