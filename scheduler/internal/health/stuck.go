package health

import (
	"cmp"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/portable"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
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

// repeatWatch follows one sensor's run of equal values.
type repeatWatch struct {
	raw     [3]float64
	changed time.Duration // When it last differed.
	run     int           // Repeats since then.
	lasted  time.Duration
	values  int
}

// repeatRecord tells a stuck feed from one that repeats itself for good reason: a coarse sensor at rest,
// a driver that publishes faster than it measures, or a simulator without noise.
type repeatRecord struct {
	changes int
	repeats int  // In the runs that have ended.
	noisy   bool // Its readings have jittered by more than rounding and smooth motion explain.
}

// chance is that of a run, if the feed repeated itself as often as it has so far.
func (r *repeatRecord) chance(run int) float64 {
	return portable.Pow((float64(r.repeats)+0.5)/float64(r.repeats+r.changes), float64(run))
}

// Repeats notes the values of a reading, as the sensor sent them. It reports whether they are those of the one before.
func (s *Sensor) Repeats(raw [3]float64, taken time.Duration) bool {
	w, record := &s.repeats, &s.Feed.repeats
	if w.values > 0 && raw == w.raw {
		w.run, w.lasted = w.run+1, taken-w.changed
		return true
	}
	record.changes, record.repeats = record.changes+1, record.repeats+min(w.run, maxRepeatsLearned)
	*w = repeatWatch{raw: raw, changed: taken, values: w.values + 1}

	const minSamples = 5
	if s.track.samples >= minSamples {
		record.noisy = s.track.jitter > cmp.Or(belief.Square(s.SmoothMeters), s.point.claimed/100)
	}
	return false
}

// Repeating reports whether the sensor's latest reading was a repeat.
func (s *Sensor) Repeating() bool { return s.repeats.run > 0 }

// MayBeAtRest reports whether a repeat could be the truth, going by the sensor's own readings alone.
func (s *Sensor) MayBeAtRest() bool {
	w, record := &s.repeats, &s.Feed.repeats
	return (w.values == 1 || w.lasted > witnessTime) && !(record.noisy && record.chance(w.run) < stuckChance)
}

// Lively reports whether the sensor is delivering fresh values.
func (s *Sensor) Lively() bool {
	return s.repeats.values > 1 && s.log.Now-s.repeats.changed < witnessTime
}

// JudgeRepeat reports whether a repeat must not be fused, and says why if the sensor is stuck. Fusing a stuck value
// would hold the estimate still, and so hide the very motion that gives it away.
//
// It is witnessed if another sensor is lively in its plane, and far if it is outside the gate.
func (s *Sensor) JudgeRepeat(witnessed, far bool) (stale bool, stuckBecause string) {
	w, record := &s.repeats, &s.Feed.repeats
	lasted, moving := w.lasted, witnessed && far

	switch {
	case s.fault == Stuck:
		s.FailProbe()
	case slices.ContainsFunc(s.Feed.Members, func(other *Sensor) bool { return other.fault == Stuck && other.Repeating() }):
		stuckBecause = "it is stuck, like another landmark of its camera"
	case lasted >= minStuckTime && record.noisy && record.chance(w.run) < stuckChance:
		stuckBecause = "it is stuck: a noisy signal became constant"
	case lasted >= minStuckTime && moving && record.chance(w.run) < stuckChanceMoving:
		stuckBecause = "it is stuck: constant while the other sensors move"
	case !witnessed && (w.values == 1 || lasted > witnessTime), s.State != Usable && !moving:
		return false, "" // As far as anyone can tell, the vehicle stands still.
	}
	s.Counts.Refused++
	s.LastRefusal = "a value is repeated"
	return true, stuckBecause
}
