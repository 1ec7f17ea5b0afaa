package scheduler

import (
	"math"
	"time"
)

const (
	minStuckTime = 300 * time.Millisecond

	// A sensor is a witness of motion for this long after a reading that differed from its last.
	witnessTime = 1200 * time.Millisecond

	// How unlikely a run of repeats must be for that sensor: by itself, and when other sensors show motion.
	stuckChance       = 1e-9
	stuckChanceMoving = 1e-3

	// One long rest must not teach us that the sensor always repeats itself.
	maxRepeatsLearned = 10
)

// repeatWatch tells a stuck sensor from one that repeats itself for good reason: a coarse one at rest,
// a driver that publishes faster than it measures, or a simulator without noise.
type repeatWatch struct {
	raw     [3]float64
	changed time.Duration // When it last differed.
	run     int           // Repeats since then.
	changes int
	earlier int // Repeats in the earlier runs.
}

// note reports whether a reading is a repeat of the one before.
func (w *repeatWatch) note(r *reading) bool {
	if w.changes > 0 && r.raw == w.raw {
		w.run++
		return true
	}
	w.earlier += min(w.run, maxRepeatsLearned)
	w.raw, w.changed, w.run = r.raw, r.taken, 0
	w.changes++
	return false
}

// chance is that of the present run, if the sensor repeated itself as often as it has so far.
func (w *repeatWatch) chance() float64 {
	return math.Pow((float64(w.earlier)+0.5)/float64(w.earlier+w.changes), float64(w.run))
}

// isStaleRepeat reports whether a reading is a repeat that must not be fused, and benches a stuck sensor.
// Fusing a stuck value would hold the estimate still, and so hide the very motion that gives it away.
func (s *Scheduler) isStaleRepeat(sensor *sensor, r *reading, c *comparison) bool {
	w := &sensor.repeats
	if !w.note(r) {
		return false
	}

	p, lasted := r.mainPlane(), r.taken-w.changed
	witnessed := s.witnessed(p, sensor)
	moving := witnessed && c.distance[p] > s.gates[p]

	switch {
	case sensor.state == Benched && sensor.fault == stuck:
		s.failProbe(sensor)
	case lasted >= minStuckTime && sensor.isNoisy(r) && w.chance() < stuckChance:
		s.bench(sensor, stuck, "it is stuck: a noisy signal became constant")
	case lasted >= minStuckTime && moving && w.chance() < stuckChanceMoving:
		s.bench(sensor, stuck, "it is stuck: constant while the other sensors move")
	case !witnessed && (w.changes == 1 || lasted > witnessTime), sensor.state != Usable && !moving:
		return false // As far as anyone can tell, the vehicle stands still.
	}
	sensor.counts.Refused++
	sensor.lastRefusal = "a value is repeated"
	return true
}

// isNoisy reports whether the sensor's readings have jittered by more than rounding and smooth motion explain.
func (s *sensor) isNoisy(r *reading) bool {
	const minSamples = 5
	smoothMeters := math.Sqrt(r.claimed) / 10
	if s.Kind == Rangefinder {
		smoothMeters = 0.008 // The most that rounding to centimeters can leave.
	}
	return s.track.samples >= minSamples && s.track.jitter > square(smoothMeters)
}

// witnessed reports whether some other usable sensor is delivering fresh values in a plane.
func (s *Scheduler) witnessed(p plane, except *sensor) bool {
	for i := range s.sensors {
		other := &s.sensors[i]
		if other != except && other.covers(p) && other.repeats.changes > 1 && s.now-other.repeats.changed < witnessTime {
			return true
		}
	}
	return false
}
