package scheduler

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
)

// sensor is a configured sensor and all that the scheduler has learned of it.
type sensor struct {
	*Sensor
	index   int
	offsets [3]int // Its offset's state on each axis, or zero.

	// When it ran.
	active     bool
	working    bool // Active, and meant to be fused.
	switchedOn time.Duration
	earlierOn  []interval // Within the late window.
	outages    []outage
	removed    bool // It failed while working, since the last tick.
	announced  bool // Its reported failure has been announced, and its end has not.

	// How its readings come.
	clock        sourceClock
	stamps       recentStamps
	cadence      cadence
	lastNoise    [3][3]float64 // To predict the next reading's. Zero where that is not known.
	reportsNoise bool          // A landmark whose detector gives a covariance.
	noted        notice

	// The height of a GPS is on a datum of its own until its first reading shows how that differs.
	datumMeters float64
	hasDatum    bool
	levelled    time.Duration // When it was last fused, or given the chance.
	velocity    velocityStream

	health
	repeats repeatWatch
	track   track
	counts  Counts
}

// interval is the times from its start up to, but not including, its end.
type interval struct{ from, until time.Duration }

func (i interval) contains(t time.Duration) bool { return i.from <= t && t < i.until }

// notice is a set of things that are said once for each sensor.
type notice uint8

const (
	noticeNoAccuracy notice = 1 << iota
	noticeFloor
	noticeHectopascals
)

// newSensors also lays out the filter's offset states.
func newSensors(configs []Sensor) ([]sensor, []estimator.Offset) {
	var offsets []estimator.Offset
	sensors := make([]sensor, len(configs))
	for i := range sensors {
		s := &sensors[i]
		*s = sensor{
			Sensor: &configs[i], index: i, switchedOn: never, levelled: never, cadence: newCadence(configs[i].Period),
		}
		s.health = newHealth()
		s.velocity = velocityStream{name: s.Name + "'s velocity", last: never, suspendedUntil: never}

		for axis := s.firstAxis(); axis <= up; axis++ {
			if model := s.offsetModel(axis); model != (estimator.Offset{}) {
				s.offsets[axis] = estimator.OffsetState + len(offsets)
				offsets = append(offsets, model)
			}
		}
	}
	return sensors, offsets
}

// firstAxis is east for a sensor of position, and up for a sensor of height alone.
func (s *sensor) firstAxis() int {
	if s.Kind == GPS || s.Kind == Landmark {
		return east
	}
	return up
}

func (s *sensor) offsetModel(axis int) estimator.Offset {
	if axis == up {
		return s.VerticalOffset
	}
	return s.Offset
}

// relative reports whether the sensor tells only changes of height, from a level that has to be estimated.
func (s *sensor) relative() bool { return s.firstAxis() == up && s.offsets[up] != 0 }

// unlevelled reports whether that level is still to be found.
func (s *sensor) unlevelled(filter *estimator.Filter) bool {
	return s.relative() && filter.Variance(s.offsets[up]) > square(unknownLevelSigmaMeters/2)
}

// readyAt is when the sensor has warmed up.
func (s *sensor) readyAt() time.Duration { return s.switchedOn + s.WarmUp }

// switchTo applies a tick's decision.
func (s *sensor) switchTo(active bool, now, window time.Duration) {
	switch {
	case active && !s.active:
		s.switchedOn = now
	case !active && s.active:
		s.earlierOn = append(s.earlierOn, interval{s.readyAt(), now})
	}
	s.active = active

	for len(s.earlierOn) > 0 && s.earlierOn[0].until < now-window {
		s.earlierOn = slices.Delete(s.earlierOn, 0, 1)
	}
}

// ranAt reports whether the sensor was on and warm at a time.
func (s *sensor) ranAt(t time.Duration) bool {
	return s.active && t >= s.readyAt() ||
		slices.ContainsFunc(s.earlierOn, func(on interval) bool { return on.contains(t) })
}
