package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
)

const (
	// The crew is chosen again this often, and at once when a limit changes or a device comes or goes.
	reviewEvery = time.Second

	// The shares of a limit that a plan may use. The rest is for the noise in |x − xₕ|, which no forecast knows.
	// A device that runs is let go only with more to spare, or it would be started again at once.
	usableShare  = 0.92
	releaseShare = 0.85

	// A device that would save less than this share of the power keeps running. That is cheap cover for a failure.
	leastSaving = 0.05
)

// A role is a device's part in holding the protection limits.
type role int

const (
	resting role = iota
	onCall       // It runs in bursts, each just in time.
	steady
)

// review is the search for the crew that holds the limits with the least power. It starts from every device running,
// and lets each go in turn, the dearest first, if the limits still hold and the mean power falls.
// It may take several ticks. Meanwhile the crew in force stays, unless it can no longer be trusted: then the search's
// best so far takes over, which is safe at every stage.
type review struct {
	due      time.Duration
	limits   [2]float64
	underWay bool
	urgent   bool
	queue    []*device // Those that have yet to be tried.
	best     prospect

	strained [2]bool // Not even all devices together hold a plane's limit with the usual margin.

	// Of the crew in force:
	watts     float64 // On average.
	overdrawn bool    // It does not all fit within α and the power budget.
}

// prospect is what a crew would achieve.
type prospect struct {
	watts float64
	lasts [2]time.Duration // For how long it holds each plane's limit, up to the horizon.
}

// reviewCrew goes on with the search for as long as the tick's budget of forecasts allows.
func (p *Planner) reviewCrew() {
	if !p.review.underWay { // Crews that are compared have to be flown at one speed.
		p.forecast.Velocity = p.Main.Velocity()
	}
	p.noteFailures()
	r, changed := &p.review, p.review.limits != p.LimitMeters
	for plane, limit := range p.LimitMeters {
		r.urgent = r.urgent || limit > 0 && (limit < r.limits[plane] || r.limits[plane] == 0)
	}
	for _, d := range p.devices {
		wasAble, wasReliable := d.able(), d.reliable
		p.foresee(d)
		changed = changed || d.able() != wasAble || d.reliable != wasReliable
		r.urgent = r.urgent || d.role != resting && (wasAble && !d.able() || wasReliable && !d.reliable)
	}
	p.rankByBurst()

	p.forecast.Steps = 0
	if changed || !r.underWay && p.log.Now >= r.due {
		p.beginReview()
	}
	for len(r.queue) > 0 && p.forecast.Steps < p.LookAheadBudget {
		p.tryWithout(r.queue[len(r.queue)-1])
		r.queue = r.queue[:len(r.queue)-1]
	}
	if r.underWay && (r.urgent || len(r.queue) == 0) {
		p.appointProposed()
	}
	if len(r.queue) == 0 {
		r.underWay, r.urgent = false, false
	}
}

func (p *Planner) appointProposed() {
	devices, peakWatts := 0, 0.0
	for _, d := range p.devices {
		if d.role = d.proposed; d.role != resting {
			devices, peakWatts = devices+1, peakWatts+d.watts
		}
	}
	p.review.watts, p.review.overdrawn = p.review.best.watts, devices > p.Alpha || !p.affords(peakWatts)
}

func (p *Planner) noteFailures() {
	failures := 0
	for _, d := range p.devices {
		if !slices.ContainsFunc(d.sensors, func(s *Sensor) bool { return !s.Reported && s.State != health.Benched }) {
			failures++
		}
	}
	if failures > p.failures {
		p.lastFailure = p.log.Now
	}
	p.failures = failures
}

func (p *Planner) beginReview() {
	r := &p.review
	r.underWay, r.due, r.limits, r.queue = true, p.log.Now+reviewEvery, p.LimitMeters, r.queue[:0]
	for _, d := range p.devices {
		if d.proposed = resting; d.able() {
			d.proposed = steady
			if !slices.ContainsFunc(d.sensors, func(s *Sensor) bool { return s.AlwaysOn }) {
				r.queue = append(r.queue, d)
			}
		}
	}
	// Of two alike, the one that is off goes first.
	slices.SortStableFunc(r.queue, func(a, b *device) int {
		return cmp.Or(cmp.Compare(a.watts, b.watts), cmp.Compare(b.role, a.role))
	})

	r.strained = [2]bool{}
	r.best = p.assess(usableShare, prospect{})
	for _, plane := range belief.Planes {
		const tolerance = 0.9
		r.strained[plane] = r.best.lasts[plane] == 0
		if r.best.lasts[plane] < horizon {
			r.best.lasts[plane] = time.Duration(tolerance * float64(r.best.lasts[plane]))
		}
	}
}

func (p *Planner) tryWithout(d *device) {
	r, share := &p.review, usableShare
	if d.role == steady {
		share = releaseShare
	}

	d.proposed = resting
	trial := p.assess(share, r.best)
	if trial.watts > (1-leastSaving)*r.best.watts || trial.lasts[belief.Horizontal] < r.best.lasts[belief.Horizontal] ||
		trial.lasts[belief.Vertical] < r.best.lasts[belief.Vertical] {
		d.proposed = steady
		return
	}

	r.best.watts = trial.watts
	for _, other := range p.devices {
		if other.duty > 0 {
			other.proposed = onCall
		} else if other.proposed == onCall {
			other.proposed = resting
		}
	}
}

func isProposed(d *device) bool { return d.proposed == steady }

// assess forecasts the proposed crew, and gives up once it falls short of another.
func (p *Planner) assess(share float64, rival prospect) (a prospect) {
	for _, d := range p.devices {
		d.duty = 0
	}
	for _, plane := range belief.Planes {
		o := outlook{Planner: p, plane: plane}
		a.lasts[plane] = o.assess(share*p.LimitMeters[plane], rival.lasts[plane])
		if a.lasts[plane] < rival.lasts[plane] {
			return a
		}
	}
	for _, d := range p.devices {
		if isProposed(d) {
			a.watts += d.watts
		}
		a.watts += d.duty * d.watts
	}
	return a
}

// assess returns for how long the proposed crew holds a limit. A plane with none just keeps a source running.
func (o *outlook) assess(limitMeters float64, needed time.Duration) time.Duration {
	switch {
	case limitMeters == 0 && slices.ContainsFunc(o.devices, o.keepsEstimate):
		return horizon
	case limitMeters == 0 || needed == 0 && o.review.strained[o.plane] || !o.Levels[o.plane].Available:
		return 0
	}

	lasts := horizon
	for _, term := range o.terms[o.plane] {
		if lasts = min(lasts, o.sustain(term, limitMeters)); lasts < needed || lasts == 0 {
			break
		}
	}
	return lasts
}

func (o *outlook) keepsEstimate(d *device) bool {
	return isProposed(d) && o.serves(d) && (o.plane == belief.Vertical || o.locatedBy(d))
}

// sustain returns for how long the proposed crew holds one term under a limit, and charges the bursts that it takes.
func (o *outlook) sustain(term integrity.Term, limitMeters float64) time.Duration {
	o.term = term
	located := slices.ContainsFunc(o.devices, func(d *device) bool { return isProposed(d) && o.reliesOn(d) })
	if located && o.settle(term, isProposed) <= limitMeters {
		return horizon
	}

	for _, d := range o.byBurst {
		if isProposed(d) || !o.reliesOn(d) ||
			o.settle(term, func(other *device) bool { return other == d || isProposed(other) }) > limitMeters {
			continue
		}
		o.listen(isProposed)
		rest := max(0, o.lasts(limitMeters)-o.lead(d)+o.TickPeriod)
		d.duty = max(d.duty, float64(o.burst(d))/float64(o.burst(d)+rest))
		return horizon
	}

	if located {
		return 0
	}
	o.begin(term, func(d *device) bool { return isProposed(d) && !o.locatedBy(d) })
	return o.lasts(limitMeters)
}
