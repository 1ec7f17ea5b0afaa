package scheduler

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

const (
	// Getting back in is harder than staying in: the average miss must be well inside the bound for a drift.
	readmitSigma = 0.6 * driftSigma

	minAgreeingReadings = 3
	minAgreeingTime     = time.Second // After a jump or a drift. A sensor that only went quiet need not wait.

	// After a landmark's probe finds nothing, the slot goes back to the usable sensors for this long.
	lookingRest = time.Second
)

// trial is one probe: the sensor runs, and its readings are compared with the estimate but not fused.
type trial struct {
	running  bool
	number   int // Of the probes that failed before it.
	heard    bool
	agreeing streak
	missSum  r3.Vec // Over the agreeing readings.
}

// probe looks at a benched sensor's reading.
func (s *Scheduler) probe(sensor *sensor, r *reading, c *comparison, prior *estimator.Filter) {
	sensor.track.extend(r) // If it has only become noisy, this learns how much.
	t := &sensor.trial
	missSum := r3.Add(t.missSum, c.miss)
	meanMiss := r3.Scale(1/float64(t.agreeing.count+1), missSum)
	lied := sensor.fault == jump || sensor.fault == drift

	var disputed [2]bool
	for _, p := range planes {
		// With nothing else to hold it, the gate widens until it takes in the very fault that closed it.
		stillWrong := lied && !s.covered(p, sensor) && p.length(sensor.wrongBy) > gpsStepMeters &&
			p.length(r3.Sub(c.residual, sensor.wrongBy)) < p.length(c.residual)
		biased := t.agreeing.count+1 >= minAgreeingReadings && p.length(meanMiss) > readmitSigma*c.missSigma[p]
		disputed[p] = r.has[p] && (c.distance[p] > s.gates[p] || biased || stillWrong)
	}

	needed := !s.covered(r.mainPlane(), sensor)
	if needed && r.has[horizontal] && !disputed[horizontal] && disputed[vertical] {
		disputed[vertical], r.has[vertical] = false, false // Its height can be settled once it is back.
	}

	if disputed != [2]bool{} {
		t.agreeing, t.missSum = streak{}, r3.Vec{}
		if !s.resolve(sensor, r, c, prior, disputed) {
			s.failReading(sensor, r, needed)
		}
		return
	}

	t.agreeing.extend(r.taken)
	t.missSum, sensor.strikes = missSum, streak{}
	convincing := t.agreeing.count >= minAgreeingReadings &&
		(!lied || needed || r.taken-t.agreeing.since >= minAgreeingTime)
	if convincing || needed && !lied {
		s.readmit(sensor, "it agrees with the estimate again")
		s.fuse(sensor, r)
	}
}

// failReading ends a probe that keeps disagreeing, unless the vehicle has nothing better to listen to.
func (s *Scheduler) failReading(sensor *sensor, r *reading, needed bool) {
	sensor.counts.Refused++
	sensor.lastRefusal = "it still disagrees with the estimate"
	if sensor.fault != jump && sensor.fault != drift {
		sensor.reason = "it is back, but disagrees with the estimate"
	}

	// An average that fails takes several readings to fail again, so such a probe is ended by its length.
	tooLong := s.now-sensor.readyAt() > 2*minAgreeingTime
	if (sensor.strikes.extend(r.taken) || tooLong) && !needed {
		s.failProbe(sensor)
	}
}

func (s *Scheduler) failProbe(sensor *sensor) {
	if !sensor.trial.running {
		return // A late reading of a probe that is over.
	}
	if sensor.Kind == Landmark {
		s.planner.nextLook = s.now + lookingRest
	}
	sensor.trial.number++
	s.endTrial(sensor)
}

// endTrial backs off until the next probe.
func (s *Scheduler) endTrial(sensor *sensor) {
	sensor.backOff = min(max(2*sensor.backOff, firstBackOff), lastBackOff)
	sensor.nextProbe = s.now + sensor.backOff
	sensor.trial = trial{number: sensor.trial.number}
	sensor.owed, sensor.strikes = 0, streak{}
}
