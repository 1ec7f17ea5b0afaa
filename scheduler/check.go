package scheduler

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

const (
	// A sensor has drifted when the average of its misses is this many of their standard deviations.
	// Averaging removes the noise but not the errors that are correlated in time, so the bound does not shrink.
	driftSigma  = 4.0
	trendWeight = 0.2 // Of each reading in that average.
)

// finding is what is wrong with a reading in one plane.
type finding struct {
	fault  fault
	meters float64
}

func (f finding) describe(sensor *sensor, p plane) string {
	switch {
	case !sensor.proven[p]:
		return fmt.Sprintf("its %v is %.1f m from that of the sensors that came first", p, f.meters)
	case f.fault == drift:
		return fmt.Sprintf("its %v drifted %.1f m from the other sensors", p, f.meters)
	default:
		return fmt.Sprintf("its %v jumped by %.1f m", p, f.meters)
	}
}

// check fuses a usable sensor's reading unless it shows a jump or a drift.
func (s *Scheduler) check(sensor *sensor, r *reading, c *comparison, prior *estimator.Filter) {
	trend := r3.Add(sensor.trend, r3.Scale(trendWeight, r3.Sub(c.miss, sensor.trend)))
	surprise, abrupt := sensor.track.test(sensor.Kind, r)

	var findings [2]finding
	for _, p := range planes {
		if r.has[p] {
			findings[p] = s.examine(sensor, c, p, trend, abrupt && p == r.mainPlane())
		}
	}

	switch {
	case findings == [2]finding{}:
		sensor.trend, sensor.lastResidual, sensor.dispute = trend, c.residual, dispute{}
		sensor.track.extend(r)
		s.fuse(sensor, r)
	case findings[horizontal].fault != none:
		s.refuse(sensor, r, c, horizontal, findings[horizontal])
	case r.has[horizontal] && !s.covered(horizontal, sensor):
		// A bad height is no reason to give up the only source of position.
		sensor.trend.X, sensor.trend.Y, sensor.lastResidual = trend.X, trend.Y, c.residual
		sensor.track.extend(r)
		sensor.lastRefusal = "its height disagrees with the estimate"
		if !s.resolve(sensor, r, c, prior, [2]bool{vertical: true}) {
			r.has[vertical] = false
			s.fuse(sensor, r)
		}
	case s.isTerrainStep(sensor, r, findings[vertical]):
		s.stepTerrain(sensor, r, surprise, sensor.relevelled(c, prior))
	default:
		s.refuse(sensor, r, c, vertical, findings[vertical])
	}
}

func (s *Scheduler) examine(sensor *sensor, c *comparison, p plane, trend r3.Vec, abrupt bool) finding {
	// A jump comes from nowhere. When the vehicle turns harder than the model allows, the residual builds up.
	const maxNewPart = 2.0 / 3
	gated := c.distance[p] > s.gates[p]
	newPart := p.length(r3.Sub(c.residual, sensor.lastResidual))
	builtUp := newPart < max(maxNewPart*p.length(c.residual), math.Sqrt(s.gates[p])*c.sigma[p])

	switch {
	case abrupt || gated && (!builtUp || s.covered(p, sensor)):
		return finding{jump, p.length(c.residual)}
	case !gated && p.length(trend) <= driftSigma*c.missSigma[p]:
	case !s.covered(p, sensor):
		s.doubtPrediction(sensor)
	case !s.winsTie(sensor, p):
		return finding{drift, p.length(trend)}
	}
	return finding{}
}

// winsTie is for two sensors that drift apart with no third to tell which is right. The one listed first is kept.
func (s *Scheduler) winsTie(sensor *sensor, p plane) bool {
	rivals := 0
	for i := range s.sensors {
		other := &s.sensors[i]
		if other == sensor || !other.covers(p) {
			continue
		}
		if i < sensor.index || !other.active || p.length(other.trend) < readmitSigma*other.opinion.missSigma[p] {
			return false
		}
		rivals++
	}
	return rivals == 1
}

// doubtPrediction is for a disagreement that no other sensor can settle. The fault may then just as well lie in
// what steers the prediction.
func (s *Scheduler) doubtPrediction(sensor *sensor) {
	s.suspendInput()
	s.suspendVelocity(sensor)
}

// refuse drops a reading. One may be a spike; a run of them benches the sensor.
func (s *Scheduler) refuse(sensor *sensor, r *reading, c *comparison, p plane, f finding) {
	sensor.counts.Refused++
	sensor.spoiled, sensor.lastRefusal = true, "a reading is too far from the estimate, or from the one before"
	if !sensor.strikes.extend(r.taken) {
		return
	}

	// A precise rangefinder that drifts takes the estimate with it, and it is the others that look wrong.
	if b := s.vote(sensor, p); b.won && b.onlyLevelsOppose {
		s.benchOutvoted(b, c, p)
		s.undoInfluence(b.opponents[0], c, p, drift)
		return
	}

	s.bench(sensor, f.fault, f.describe(sensor, p))
	sensor.wrongBy = c.residual
	if !s.covered(p, sensor) {
		s.doubtPrediction(sensor)
	}
	s.undoInfluence(sensor, c, p, f.fault)
}

// undoInfluence forgets the offset that a failing sensor taught the filter. A drift also dragged the position,
// and the other sensors' offsets with it, so those are freed to settle where the remaining sensors put them.
func (s *Scheduler) undoInfluence(failing *sensor, c *comparison, p plane, f fault) {
	filter := s.timeline.at(s.now)
	step := s.timeline.add(s.now, NoSensor)
	step.restarts = failing.forgetOffsets(p, step.restarts)
	if f != drift || !s.covered(p, failing) {
		return
	}

	for axis, end := p.axes(); axis < end; axis++ {
		loosened := filter.Variance(axis) + square(p.length(c.miss))
		step.restarts = append(step.restarts, restart{axis, filter.Mean(axis), loosened})
	}
	for i := range s.sensors {
		other := &s.sensors[i]
		other.trend, other.strikes = r3.Vec{}, streak{}
		step.restarts = other.forgetOffsets(p, step.restarts)
	}
}

// forgetOffsets appends what returns the sensor's small offsets in a plane to how they started.
func (s *sensor) forgetOffsets(p plane, restarts []restart) []restart {
	for axis, end := p.axes(); axis < end && !s.relative(); axis++ {
		if s.offsets[axis] != 0 {
			restarts = append(restarts, restart{s.offsets[axis], 0, square(s.offsetModel(axis).SigmaMeters)})
		}
	}
	return restarts
}

// isTerrainStep reports whether a rangefinder's jump is the edge of a table or a wall. Terrain steps now and
// then; a sensor that steps all the time is broken.
func (s *Scheduler) isTerrainStep(sensor *sensor, r *reading, f finding) bool {
	const maxStepsInARow = 3
	if !sensor.relative() || f.fault != jump || f.meters > sensor.MaxStepMeters {
		return false
	}
	if r.taken-sensor.lastStep > 2*max(sensor.cadence.period, 50*time.Millisecond) {
		sensor.stepsInARow = 0
	}
	sensor.lastStep = r.taken
	sensor.stepsInARow++
	return sensor.stepsInARow <= maxStepsInARow
}

func (s *Scheduler) stepTerrain(sensor *sensor, r *reading, surprise r3.Vec, restarts []restart) {
	sensor.track.shift(surprise)
	sensor.track.extend(r)
	s.fuse(sensor, r, restarts...)
}

// streak is a run of readings of one sort.
type streak struct {
	count int
	since time.Duration
}

// extend adds a reading, and reports whether the run is now too long to be a glitch.
func (k *streak) extend(t time.Duration) bool {
	const glitchTime = 250 * time.Millisecond
	if k.count == 0 {
		k.since = t
	}
	k.count++
	return k.count >= 2 && t-k.since >= glitchTime
}
