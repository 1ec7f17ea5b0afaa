package scheduler

import (
	"fmt"
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
)

// receive does for any message what comes before its values: it returns when the reading was taken,
// and whether it counts.
func (s *Scheduler) receive(index int, stamp Stamp, kind Kind) (*sensor, time.Duration, bool) {
	sensor := s.sensorOfKind(index, kind)
	taken, timely := s.place(&sensor.clock, stamp, sensor.Name)
	if !sensor.screen(taken, timely, &sensor.stamps) {
		return sensor, taken, false
	}
	sensor.cadence.beat(taken, sensor.readyAt())
	return sensor, taken, true
}

func (s *Scheduler) sensorOfKind(index int, kind Kind) *sensor {
	sensor := &s.sensors[index]
	if sensor.Kind != kind {
		panic(fmt.Sprintf("scheduler: sensor %s is of kind %d, not %d", sensor.Name, sensor.Kind, kind))
	}
	return sensor
}

// screen counts a reading, and reports whether it is new and from a time at which the sensor was meant to run.
func (s *sensor) screen(taken time.Duration, timely bool, stamps *recentStamps) bool {
	s.counts.Received++
	switch {
	case !timely && s.active:
		s.counts.Untimely++
		s.lastRefusal, s.complaint = "a stamp is far from the clock", "its stamps are far from the clock"
	case !timely || !s.ranAt(taken) || s.outAt(taken):
		s.counts.Ignored++
	case !stamps.admit(taken):
		s.counts.Untimely++
		s.lastRefusal, s.complaint = "a stamp is repeated", "its stamps do not advance"
	default:
		return true
	}
	return false
}

// weigh decides what a valid reading is worth, and fuses it if it is.
func (s *Scheduler) weigh(sensor *sensor, r *reading) {
	sensor.delivered(s.now)
	if !s.located && !r.has[horizontal] {
		return // A height means nothing until there is a position for it.
	}

	first, end := r.axes()
	r.claimed = r.noise[first][first]
	excess := sensor.track.excess(r)
	for axis := first; axis < end; axis++ {
		r.noise[axis][axis] += excess
	}

	prior := s.timeline.at(r.taken)
	c := compare(sensor, r, prior)
	sensor.lastNoise = r.noise
	if s.config.DetectFaults && s.isStaleRepeat(sensor, r, &c) {
		return
	}

	switch {
	case r.has[horizontal] && horizontal.lost(prior):
		s.locate(sensor, r, &c, vertical.lost(prior))
	case sensor.unlevelled(prior):
		s.readmit(sensor, "it gave a first reading")
		s.fuse(sensor, r, sensor.relevelled(&c, prior)...)
	default:
		if s.findDatum(sensor, r, &c) {
			c = compare(sensor, r, prior)
		}
		s.judge(sensor, r, &c, prior)
	}
}

func (s *Scheduler) judge(sensor *sensor, r *reading, c *comparison, prior *estimator.Filter) {
	if sensor.state == OutOfView {
		s.readmit(sensor, "it is seen")
	}
	if !s.config.DetectFaults {
		s.fuse(sensor, r)
		return
	}

	p := r.mainPlane()
	sensor.gateMeters = math.Sqrt(s.gates[p]) * c.sigma[p]
	sensor.opinion.note(s.now, r, c)
	if sensor.state == Usable {
		s.check(sensor, r, c, prior)
	} else {
		s.probe(sensor, r, c, prior)
	}
}

// mainPlane is the plane for which the sensor is carried.
func (r *reading) mainPlane() plane {
	if r.has[horizontal] {
		return horizontal
	}
	return vertical
}

// fuse adds a reading to the timeline, after restarting any states that it is to set afresh.
func (s *Scheduler) fuse(sensor *sensor, r *reading, restarts ...restart) {
	step := s.timeline.add(r.taken, sensor.index)
	step.restarts = append(step.restarts, restarts...)
	step.measurement = r.measurement(sensor)

	sensor.counts.Fused++
	sensor.contributed, sensor.strikes, sensor.levelled = true, streak{}, s.now
	for _, p := range planes {
		if r.has[p] {
			sensor.proven[p] = true
		}
	}
	s.usedMapHeight = s.usedMapHeight || sensor.Kind == Landmark && r.has[vertical]
}

// locate starts the position from a reading when there is none to compare it with.
func (s *Scheduler) locate(sensor *sensor, r *reading, c *comparison, heightToo bool) {
	if s.located && !s.valid && r.claimed < square(lostSigmaMeters) {
		s.announce(FilterReset, sensor.index, "the lost position starts again from this sensor")
	}
	s.located = true
	s.readmit(sensor, "it gives a position, and no other sensor does")

	restarts := horizontal.restarts(c, nil)
	if heightToo && r.has[vertical] {
		restarts = vertical.restarts(c, restarts)
		sensor.hasDatum = true
	}
	s.fuse(sensor, r, restarts...)
}

// restarts appends what moves the estimate in this plane to a reading, and forgets its speed.
func (p plane) restarts(c *comparison, restarts []restart) []restart {
	estimate, residual := components(c.estimate), components(c.residual)
	for axis, end := p.axes(); axis < end; axis++ {
		restarts = append(restarts,
			restart{estimator.PositionState + axis, estimate[axis] + residual[axis], square(unknownPositionSigmaMeters)},
			restart{estimator.VelocityState + axis, 0, square(unknownSpeedSigma)})
	}
	return restarts
}

// relevelled puts the whole of a height's residual down to the level that the sensor measures from.
// It returns what the filter has to restart for that.
func (s *sensor) relevelled(c *comparison, prior *estimator.Filter) []restart {
	state := s.offsets[up]
	if s.relative() {
		return []restart{{state, prior.Mean(state) + c.residual.Z, square(unknownLevelSigmaMeters)}}
	}

	s.datumMeters += c.miss.Z
	if state == 0 {
		return nil
	}
	return []restart{{state, 0, square(s.VerticalOffset.SigmaMeters)}}
}

// findDatum looks at the first height of a GPS. Drivers mix up sea level and the ellipsoid, which differ by tens
// of metres, so a first height far from the estimate is put down to that. It reports whether it moved the datum.
func (s *Scheduler) findDatum(sensor *sensor, r *reading, c *comparison) bool {
	if sensor.Kind != GPS || sensor.hasDatum || !r.has[vertical] || c.distance[horizontal] > s.gates[horizontal] {
		return false
	}
	sensor.hasDatum = true

	const datumSigma = 3
	if sensor.offsets[up] == 0 || c.distance[vertical] < datumSigma*datumSigma {
		return false
	}
	sensor.datumMeters += c.residual.Z
	s.announce(Notice, sensor.index, fmt.Sprintf(
		"its height is %+.1f m from the estimate; taking that as a different datum", sensor.datumMeters))
	return true
}
