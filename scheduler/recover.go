package scheduler

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

const (
	// How long a sensor must disagree steadily before the filter resets to it.
	resetDelay = 2 * time.Second

	// How long the filter coasts before it resets to a sensor that others had contradicted. The landmarks leave
	// the view just before touchdown, and that is no time to start believing a spoofed GPS.
	contradictedResetDelay = 7 * time.Second

	// How long a height must disagree steadily before that is put down to the level it measures from.
	relevelDelay = 5 * time.Second

	// A benched sensor's last reading speaks for it until its next probe.
	opinionLifetime = 2 * lastBackOff
)

// opinion is where a sensor last put the vehicle, relative to the estimate.
type opinion struct {
	time      time.Duration
	has       [2]bool
	miss      r3.Vec
	missSigma [2]float64
}

func (o *opinion) note(now time.Duration, r *reading, c *comparison) {
	*o = opinion{time: now, has: r.has, miss: c.miss, missSigma: c.missSigma}
}

// dispute is a run of readings that disagree with the estimate, but agree with each other.
type dispute struct {
	streak
	residual     r3.Vec
	contradicted bool
	lastOpposed  time.Duration
}

// resolve is the recovery that every gate needs. It takes a reading that disagrees in the disputed planes, and
// reports whether it ended the dispute by resetting the filter or by moving the sensor's level.
func (s *Scheduler) resolve(sensor *sensor, r *reading, c *comparison, prior *estimator.Filter, disputed [2]bool) bool {
	d := &sensor.dispute
	for _, p := range planes {
		if p.length(r3.Sub(c.residual, d.residual)) > math.Sqrt(2*s.gates[p])*c.sigma[p] && r.has[p] {
			d.streak = streak{}
		}
	}
	d.extend(r.taken)
	d.residual = c.residual
	lasted := r.taken - d.since

	main := vertical
	if disputed[horizontal] {
		main = horizontal
	}
	opponents, wins := s.vote(sensor, main)
	if !wins {
		d.contradicted, d.lastOpposed, sensor.wrongBy = true, s.now, c.residual
	}
	waiting := len(opponents) == 0 && d.contradicted && s.now-d.lastOpposed < contradictedResetDelay
	hasLevel := sensor.Kind == GPS || sensor.relative()

	switch {
	case d.count < minAgreeingReadings || lasted < resetDelay:
		return false
	case wins && !waiting:
		for _, opponent := range opponents {
			s.bench(opponent, drift, fmt.Sprintf("its %v is outvoted by %s and others", main, sensor.Name))
			opponent.wrongBy = r3.Scale(-1, c.residual)
		}
		s.resetTo(sensor, r, c, prior, disputed)
	case main == vertical && hasLevel && lasted >= relevelDelay:
		s.announce(Notice, sensor.index, fmt.Sprintf(
			"its height has been a steady %+.1f m from the other sensors; taking that as its offset", c.miss.Z))
		s.readmit(sensor, "its height is steady, at a new offset")
		s.fuse(sensor, r, sensor.relevelled(c, prior)...)
	default:
		return false
	}
	sensor.dispute, sensor.trend = dispute{}, r3.Vec{}
	return true
}

// resetTo moves the estimate to a reading in the disputed planes.
func (s *Scheduler) resetTo(sensor *sensor, r *reading, c *comparison, prior *estimator.Filter, disputed [2]bool) {
	if disputed[horizontal] && disputed[vertical] && s.covered(vertical, sensor) {
		disputed[vertical], r.has[vertical] = false, false // The height is contradicted still.
	}

	var restarts []restart
	for _, p := range planes {
		if !disputed[p] {
			continue
		}
		s.announce(FilterReset, sensor.index, fmt.Sprintf(
			"the %v is reset by %.1f m to this sensor, which is steady and which no healthy sensor contradicts",
			p, p.length(c.residual)))
		restarts = p.restarts(c, restarts)

		// All that the others taught the filter was relative to the old estimate.
		for i := range s.sensors {
			other := &s.sensors[i]
			other.trend, other.opinion.time, other.dispute = r3.Vec{}, never, dispute{}
			other.nextProbe = min(other.nextProbe, s.now)
			if other == sensor {
				continue
			}
			restarts = other.forgetOffsets(p, restarts)
			if state := other.offsets[up]; p == vertical && other.relative() {
				restarts = append(restarts, restart{state, prior.Mean(state), square(unknownLevelSigmaMeters)})
			}
			other.hasDatum = other.hasDatum && (p != vertical || other.state != Usable)
		}
	}

	s.readmit(sensor, "the estimate is reset to it")
	s.fuse(sensor, r, restarts...)
}

// vote returns the healthy sensors that side with the estimate against a challenger,
// and whether the challenger and those that side with it have more votes.
func (s *Scheduler) vote(challenger *sensor, p plane) (opponents []*sensor, wins bool) {
	// Every other height is measured from some level of its own, so the first landmark's has the last word.
	if p == vertical && challenger.Kind == Landmark && !s.usedMapHeight {
		return nil, true
	}

	supporters := []*sensor{challenger}
	for i := range s.sensors {
		switch other := &s.sensors[i]; {
		case other == challenger:
		case s.supports(other, challenger, p):
			supporters = append(supporters, other)
		case other.covers(p):
			opponents = append(opponents, other)
		}
	}

	notGPS := func(s *sensor) bool { return s.Kind != GPS }
	mixed := slices.ContainsFunc(supporters, notGPS) || slices.ContainsFunc(opponents, notGPS)
	return opponents, s.countVotes(supporters, mixed) > s.countVotes(opponents, mixed)
}

// supports reports whether a sensor lately put the vehicle where the challenger does, and not at the estimate.
func (s *Scheduler) supports(other, challenger *sensor, p plane) bool {
	theirs, ours := &other.opinion, &challenger.opinion
	if s.now-theirs.time > opinionLifetime || !theirs.has[p] || other.announced || other.fault == stuck {
		return false
	}
	apart := p.length(r3.Sub(theirs.miss, ours.miss))
	return apart < p.length(theirs.miss) && p.length(theirs.miss) > readmitSigma*theirs.missSigma[p] &&
		apart < driftSigma*math.Hypot(theirs.missSigma[p], ours.missSigma[p])
}

// countVotes gives one vote to sensors that one fault can take together: a failure group or,
// against sensors of another kind, all GPS receivers, since one spoofer reaches them all.
func (s *Scheduler) countVotes(voters []*sensor, mixed bool) (votes int) {
	for i, voter := range voters {
		together := func(earlier *sensor) bool {
			return mixed && voter.Kind == GPS && earlier.Kind == GPS ||
				slices.ContainsFunc(s.config.Groups, func(group []int) bool {
					return slices.Contains(group, voter.index) && slices.Contains(group, earlier.index)
				})
		}
		if !slices.ContainsFunc(voters[:i], together) {
			votes++
		}
	}
	return votes
}
