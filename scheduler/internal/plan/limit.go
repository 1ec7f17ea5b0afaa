package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// limited reports whether there is a protection limit, so that only the devices run that it takes.
func (p *Planner) limited() bool { return p.LimitMeters != [2]float64{} }

// able reports whether a device has a sensor that could deliver.
func (d *device) able() bool { return len(d.voices) > 0 }

// pinCrew runs the devices that the protection limits need in this tick.
func (p *Planner) pinCrew() {
	for _, plane := range belief.Planes {
		if p.terms[plane] = p.terms[plane][:0]; p.LimitMeters[plane] > 0 {
			p.listDecisiveTerms(plane)
		}
	}
	p.reviewCrew()

	for _, plane := range belief.Planes {
		p.allOut[plane] = p.LimitMeters[plane] > 0 &&
			(p.review.strained[plane] || !p.Levels[plane].Available || p.monitor.InDoubt(plane))
	}
	p.pinWitnesses(p.allOut[belief.Horizontal] || p.review.overdrawn)
	for _, plane := range belief.Planes {
		o := outlook{Planner: p, plane: plane}
		for _, term := range p.terms[plane] {
			if !p.allOut[plane] {
				o.callInTime(term)
			}
		}
	}
	for _, d := range p.byBurst {
		if d.role == steady {
			d.lastSteady = p.log.Now
		}

		// One that is let go runs on for as long as it would take to start again, which at worst doubles that cost.
		if d.role == steady || d.On && p.log.Now < d.lastSteady+d.voices[0].ColdStart() {
			p.pinDevice(d)
		}
	}
	for _, plane := range belief.Planes {
		o := outlook{Planner: p, plane: plane}
		for _, d := range p.byBurst {
			if p.allOut[plane] && o.serves(d) {
				p.pinDevice(d)
			}
		}
	}
}

// listDecisiveTerms finds those that can decide a level, now or soon. One that is no larger than that of a wider cause
// cannot: its subfilter takes all that the other does.
func (p *Planner) listDecisiveTerms(plane belief.Plane) {
	covers := func(wide, narrow integrity.Term) bool {
		return wide.Meters() >= narrow.Meters() && p.bank.Cause(wide.Hypothesis).Includes(p.bank.Cause(narrow.Hypothesis))
	}
	for _, term := range p.Levels[plane].Terms {
		if terms := p.terms[plane]; !slices.ContainsFunc(terms, func(other integrity.Term) bool { return covers(other, term) }) {
			p.terms[plane] = append(slices.DeleteFunc(terms, func(other integrity.Term) bool { return covers(term, other) }), term)
		}
	}
}

// rankByBurst lists the able devices, with the one whose shortest run takes the least energy first.
func (p *Planner) rankByBurst() {
	p.byBurst = p.byBurst[:0]
	for _, d := range p.devices {
		if d.able() {
			p.byBurst = append(p.byBurst, d)
		}
	}
	slices.SortStableFunc(p.byBurst, func(a, b *device) int {
		return cmp.Compare(a.watts*p.burst(a).Seconds(), b.watts*p.burst(b).Seconds())
	})
}

// callInTime runs a device that can locate a term's filter, if starting it a tick later would be too late.
// If one that delivers is not enough, the next on call joins it.
func (o *outlook) callInTime(term integrity.Term) {
	o.term = term
	if !slices.ContainsFunc(o.byBurst, o.reliesOn) {
		// The filter may be about to lose the last of them, and what it knows then has to do for a long time.
		for _, d := range o.byBurst {
			if o.locatedBy(d) {
				o.pinDevice(d)
			}
		}
		return
	}

	hasRelief := slices.ContainsFunc(o.byBurst, func(d *device) bool { return d.role == onCall && o.locatedBy(d) })
	for _, d := range o.byBurst {
		if d.role == steady || d.role == resting && hasRelief || !o.locatedBy(d) {
			continue
		}
		if !d.wanted {
			o.begin(term, func(d *device) bool { return (d.role == steady || d.wanted) && d.delivers() })
			if max(term.Meters(), o.step(o.lead(d))) <= usableShare*o.LimitMeters[o.plane] {
				return
			}
			o.pinDevice(d)
		}
		if d.wanted && !d.delivers() {
			return
		}
		hasRelief = true
	}
}

// delivers reports whether a device has been heard since it last started.
func (d *device) delivers() bool { return d.able() && !d.streams[0].Idle }

// pinDevice makes sure that a device runs. The policy may add more of its sensors.
func (p *Planner) pinDevice(d *device) {
	var best *Sensor
	for _, s := range d.sensors {
		if s.Usable() && (best == nil || s.precedes(best)) {
			best = s
		}
	}
	if !best.pinned {
		best.witness = p.pin(best)
	}
	d.wanted = best.pinned
}

// pinHelpers runs, for each pinned sensor that cannot deliver alone, one of those that it needs.
func (p *Planner) pinHelpers() {
	for i := range p.sensors {
		s := &p.sensors[i]
		if !s.pinned {
			continue
		}
		var best *Sensor
		for _, index := range s.Instrument.Helpers {
			if helper := &p.sensors[index]; helper.Usable() && (best == nil || helper.precedes(best)) {
				best = helper
			}
		}
		if best != nil {
			p.pin(best)
		}
	}
}

// precedes prefers a sensor that runs anyway, and then the one that was heard last.
func (s *Sensor) precedes(other *Sensor) bool {
	if s.pinned != other.pinned {
		return s.pinned
	}
	if s.Active != other.Active {
		return s.Active
	}
	return s.LastHeard > other.LastHeard
}

// mayProbe keeps the probes of one device to about a tenth of the crew's power. While a limit is in danger any probe
// that is due may run, and a device that runs anyway can be probed for nothing.
func (p *Planner) mayProbe(s *Sensor) bool {
	const probeShare, probeTime, longestRest = 0.1, 700 * time.Millisecond, 30 * time.Second
	d := s.device
	switch {
	case s.Hidden || d.wanted || d.able():
		return !s.Hidden && d.wanted
	case d.On:
		return s.OnTrial()
	case !s.ProbeDue() || p.allOut != [2]bool{}:
		return s.ProbeDue()
	}
	joules := (d.PowerWatts + s.PowerWatts) * max(s.ShortestRun(), s.ColdStart()+probeTime).Seconds()
	rested := p.log.Now - d.LastOn
	return rested >= longestRest || probeShare*p.review.watts*rested.Seconds() >= joules
}

// judgeReach says when a limit has been missed for so long that every device has had its chance.
func (p *Planner) judgeReach() {
	const patience = 2 * time.Second
	for _, plane := range belief.Planes {
		level, limit := p.Levels[plane], p.LimitMeters[plane]
		if limit == 0 || level.Available && level.Meters <= limit {
			if p.outOfReach[plane] && limit > 0 {
				p.log.Say(journal.Notice, journal.NoSensor, "the protection limit of the %v is held again", plane)
			}
			p.missedFor[plane], p.outOfReach[plane] = 0, false
			continue
		}

		p.missedFor[plane] += p.TickPeriod
		if !p.outOfReach[plane] && p.missedFor[plane] > patience+p.longestWarmUp {
			p.outOfReach[plane] = true
			p.log.Say(journal.Warning, journal.NoSensor,
				"the %v is beyond its protection limit of %.4g m: no set of sensors holds it, so the best one runs",
				plane, limit)
		}
	}
}
