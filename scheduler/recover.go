package scheduler

import (
	"fmt"
	"math"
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
)

// dispute is a run of readings that disagree with the estimate, but agree with each other.
type dispute struct {
	streak
	residual     r3.Vec
	contradicted bool
	lastOpposed  time.Duration

	// A new level must not only be steady from one reading to the next, but stay put.
	levelMeters float64
	levelSince  time.Duration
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
	if d.count == 0 || r.has[vertical] && math.Abs(c.residual.Z-d.levelMeters) > math.Sqrt2*driftSigma*c.sigma[vertical] {
		d.levelMeters, d.levelSince = c.residual.Z, r.taken
	}
	d.extend(r.taken)
	d.residual = c.residual

	main := vertical
	if disputed[horizontal] {
		main = horizontal
	}
	b := s.vote(sensor, main)
	if !b.won {
		d.contradicted, d.lastOpposed, sensor.wrongBy = true, s.now, c.residual
	}
	waiting := len(b.opponents) == 0 && d.contradicted && s.now-d.lastOpposed < contradictedResetDelay
	hasLevel := sensor.Kind == GPS || sensor.relative()

	switch {
	case d.count < minAgreeingReadings || r.taken-d.since < resetDelay:
		return false
	case b.won && !waiting:
		s.benchOutvoted(b, c, main)
		s.resetTo(sensor, r, c, prior, disputed)
	case main == vertical && hasLevel && r.taken-d.levelSince >= relevelDelay:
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
