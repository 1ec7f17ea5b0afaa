package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
)

const (
	// How long a filter that nothing can locate again has to stay under the limit. What it loses is lost for good.
	horizon = time.Minute

	// As a filter's σ grows it also parts from the main one, by about this many times as much.
	partingSigmas = 1.5

	// More of a camera's or a radio's sensors would add to a forecast's cost, and little to its result.
	maxForeseen = 4
)

// foresee works out what a device would deliver and draw: with the sensors that ran last, or else with any.
func (p *Planner) foresee(d *device) {
	d.streams, d.voices, d.watts = d.streams[:0], d.voices[:0], d.PowerWatts
	for _, ranLast := range [...]bool{true, false} {
		for _, s := range d.sensors {
			if s.Usable() && (s.lastRan == d.LastOn) == ranLast && len(d.voices) < maxForeseen &&
				p.affords(d.watts+s.PowerWatts) {
				d.voices, d.watts = append(d.voices, s), d.watts+s.PowerWatts
			}
		}
		if len(d.voices) > 0 {
			break
		}
	}

	p.readings = p.readings[:0]
	for _, s := range d.voices {
		p.readings = s.Instrument.Expect(p.readings, p.Main)
	}
	if len(d.voices) > 1 && d.voices[0].Feed.Shared {
		p.readings[0] = belief.Combine(p.readings)
		p.readings = p.readings[:1]
	}
	heard := slices.ContainsFunc(d.voices, func(s *Sensor) bool { return s.Active && s.LastHeard >= s.ReadyAt() })

	// What took one device may have taken others. Those that were off have to show that they still work.
	staying := slices.ContainsFunc(d.sensors, func(s *Sensor) bool { return s.Usable() && !s.Leaving })
	proven := heard || slices.ContainsFunc(d.sensors, func(s *Sensor) bool { return s.LastHeard >= p.lastFailure })
	d.reliable = staying && proven

	for i := range p.readings {
		s := d.voices[0]
		d.streams = append(d.streams, belief.Stream{Reading: p.readings[i], Period: p.period(s), Idle: !heard})
		s.Instrument.Foresee(&d.streams[i], p.forecast.Velocity)
	}
}

func (p *Planner) period(s *Sensor) time.Duration { return cmp.Or(s.Cadence(), p.TickPeriod) }

// staleness is how old a running device's newest reading can be.
func (p *Planner) staleness(d *device) time.Duration {
	s := d.voices[0]
	return p.period(s) + s.Delay() + s.Instrument.Latency
}

// lead is the time to the last tick that a device's first reading would miss, if it started in the next.
func (p *Planner) lead(d *device) time.Duration {
	return (p.TickPeriod + d.voices[0].ColdStart() + p.staleness(d)).Truncate(p.TickPeriod)
}

// burst is the shortest run that brings a reading.
func (p *Planner) burst(d *device) time.Duration {
	s := d.voices[0]
	return max(s.ShortestRun(), s.ColdStart()+max(p.period(s), p.TickPeriod))
}

// outlook forecasts one term of a protection level.
type outlook struct {
	*Planner
	plane belief.Plane
	term  integrity.Term // As at the end of the forecast so far.
}

// serves reports whether the term's filter would take a device's readings.
func (o *outlook) serves(d *device) bool {
	return d.able() && o.takes(o.term.Hypothesis, d.voices[0], o.plane)
}

// locatedBy reports whether they would tell it where the vehicle is.
func (o *outlook) locatedBy(d *device) bool { return o.serves(d) && d.streams[0].Locates(o.plane) }

// reliesOn reports whether they would also go on doing so.
func (o *outlook) reliesOn(d *device) bool { return o.locatedBy(d) && d.reliable }

// listen sets which devices deliver from here on.
func (o *outlook) listen(runs func(*device) bool) {
	o.streams = o.streams[:0]
	for _, d := range o.devices {
		for i := 0; i < len(d.streams) && runs(d) && o.serves(d); i++ {
			o.streams = append(o.streams, &d.streams[i])
		}
	}
}

func (o *outlook) begin(term integrity.Term, runs func(*device) bool) {
	o.term = term
	o.listen(runs)
	o.bank.CopyTo(o.forecast.Filter(), term.Hypothesis, o.log.Now)
	o.forecast.Begin(o.bank.Excluders(o.Heading).Has(term.Hypothesis), o.plane, o.streams)
}

func (o *outlook) step(span time.Duration) (levelMeters float64) {
	o.forecast.Step(span, o.streams)
	o.term = withSigma(o.term, o.forecast.Sigma())
	return o.term.Meters()
}

// withSigma returns a term once its filter's σ has changed.
func withSigma(t integrity.Term, sigmaMeters float64) integrity.Term {
	if sigmaMeters > t.SigmaMeters {
		t.SeparationMeters += partingSigmas * (sigmaMeters - t.SigmaMeters)
	} else {
		t.SeparationMeters *= sigmaMeters / t.SigmaMeters
	}
	t.SigmaMeters = sigmaMeters
	return t
}

// settle returns the term's peak between readings, once some devices that locate it have run for a while.
func (o *outlook) settle(term integrity.Term, runs func(*device) bool) (levelMeters float64) {
	const readings = 3
	var freshest *device
	for _, d := range o.devices {
		if o.term = term; runs(d) && o.locatedBy(d) && (freshest == nil || o.staleness(d) < o.staleness(freshest)) {
			freshest = d
		}
	}
	o.begin(term, runs)
	for range readings {
		o.forecast.Step(o.period(freshest.voices[0]), o.streams)
	}
	peak := withSigma(term, o.forecast.SigmaAfter(o.staleness(freshest)))
	o.term = withSigma(term, o.forecast.Sigma())
	return peak.Meters()
}

// lasts goes on in ever longer steps, and returns how long the term stays under a limit, up to the horizon.
func (o *outlook) lasts(limitMeters float64) (elapsed time.Duration) {
	const firstStep, growth = 300 * time.Millisecond, 2
	for before := o.term.Meters(); before <= limitMeters && elapsed < horizon; {
		span := min(max(firstStep, growth*elapsed), horizon-elapsed)
		after := o.step(span)
		if after > limitMeters {
			return elapsed + time.Duration(float64(span)*(limitMeters-before)/(after-before))
		}
		before, elapsed = after, elapsed+span
	}
	return elapsed
}
