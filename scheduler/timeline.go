package scheduler

import (
	"slices"
	"sort"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

const (
	// What is assumed of a vehicle that nothing has located.
	unknownPositionSigmaMeters = 300.0
	unknownSpeedSigma          = 10.0 // [m/s]

	// Beyond this uncertainty the position counts as lost, and the next reading starts it afresh.
	lostSigmaMeters = 100.0

	// maxSteps bounds memory under a flood of readings: the late window then shrinks.
	maxSteps = 2048

	// An acceleration input holds for this long unless another follows.
	inputLifetime = 250 * time.Millisecond
)

// timeline is the filter with its recent past. Steps stand in the order of their stamps, each with the
// belief after it, so a late step can go in, or a failed one come out, and the rest is computed again.
// That work waits until someone asks for an estimate.
type timeline struct {
	config  *Config
	offsets []estimator.Offset

	base     belief // Before the first step. Nothing earlier can change.
	steps    []*step
	computed int // The beliefs of steps[:computed] are up to date.
	spare    []*step
	scratch  belief
}

// belief is the estimate at one time, and the acceleration that carries it on from there.
type belief struct {
	time         time.Duration
	filter       *estimator.Filter
	acceleration r3.Vec
	inputUntil   time.Duration
}

// step is anything that changes the belief. Its parts apply in this order.
type step struct {
	sensor       int // Whose failure would withdraw it, or NoSensor.
	restarts     []restart
	measurement  estimator.Measurement // None has no rows.
	hasInput     bool
	acceleration r3.Vec
	after        belief
}

// restart replaces what is known of one state.
type restart struct {
	state          int
	mean, variance float64
}

func newTimeline(config *Config, offsets []estimator.Offset, start time.Duration) *timeline {
	t := &timeline{config: config, offsets: offsets}
	t.base = belief{time: start, filter: t.newFilter(), inputUntil: start}
	t.scratch.filter = t.newFilter()
	return t
}

func (t *timeline) newFilter() *estimator.Filter {
	return estimator.NewFilter(unknownPositionSigmaMeters, unknownSpeedSigma, t.offsets)
}

// reaches reports whether a step can still be added at that time.
func (t *timeline) reaches(at time.Duration) bool { return at >= t.base.time }

// at returns the estimate at a time, from all steps up to and including it. It is valid until the next call.
func (t *timeline) at(when time.Duration) *estimator.Filter {
	count := t.countUntil(when)
	t.compute(count)
	t.predict(&t.scratch, t.before(count), when)
	return t.scratch.filter
}

// add returns a new, empty step for the caller to fill at once.
func (t *timeline) add(when time.Duration, sensor int) *step {
	if len(t.steps) == maxSteps {
		t.settle(1)
	}

	var s *step
	if last := len(t.spare) - 1; last >= 0 {
		s, t.spare = t.spare[last], t.spare[:last]
	} else {
		s = &step{after: belief{filter: t.newFilter()}}
	}
	s.sensor, s.restarts, s.measurement.Rows, s.hasInput = sensor, s.restarts[:0], 0, false
	s.after.time = max(when, t.base.time)

	index := t.countUntil(s.after.time)
	t.steps = slices.Insert(t.steps, index, s)
	t.computed = min(t.computed, index)
	return s
}

// withdraw takes out a sensor's steps in [from, until), and returns how many held a reading.
func (t *timeline) withdraw(sensor int, from, until time.Duration) (readings uint64) {
	kept := t.countUntil(from - 1)
	for _, s := range t.steps[kept:] {
		if s.sensor != sensor || s.after.time >= until {
			t.steps[kept] = s
			kept++
			continue
		}
		t.spare = append(t.spare, s)
		t.computed = min(t.computed, kept)
		if s.measurement.Rows > 0 {
			readings++
		}
	}
	t.steps = t.steps[:kept]
	return readings
}

// settleBefore makes the steps before a time final, and frees them.
func (t *timeline) settleBefore(when time.Duration) { t.settle(t.countUntil(when - 1)) }

func (t *timeline) settle(count int) {
	if count == 0 {
		return
	}
	t.compute(count)
	last := t.steps[count-1]
	t.base, last.after = last.after, t.base

	t.spare = append(t.spare, t.steps[:count]...)
	t.steps = slices.Delete(t.steps, 0, count)
	t.computed -= count
}

func (t *timeline) countUntil(when time.Duration) int {
	if n := len(t.steps); n == 0 || t.steps[n-1].after.time <= when {
		return n
	}
	return sort.Search(len(t.steps), func(i int) bool { return t.steps[i].after.time > when })
}

func (t *timeline) before(index int) *belief {
	if index == 0 {
		return &t.base
	}
	return &t.steps[index-1].after
}

func (t *timeline) compute(count int) {
	for ; t.computed < count; t.computed++ {
		s := t.steps[t.computed]
		t.predict(&s.after, t.before(t.computed), s.after.time)

		for _, r := range s.restarts {
			s.after.filter.Restart(r.state, r.mean, r.variance)
		}
		if s.measurement.Rows > 0 {
			_ = s.after.filter.Update(&s.measurement) // Checked on arrival; a bad one would change nothing.
		}
		if s.hasInput {
			s.after.acceleration, s.after.inputUntil = s.acceleration, s.after.time+inputLifetime
		}
	}
}

// predict sets dst to the belief src, carried forward to a time.
func (t *timeline) predict(dst, src *belief, when time.Duration) {
	dst.time, dst.acceleration, dst.inputUntil = when, src.acceleration, src.inputUntil
	dst.filter.CopyFrom(src.filter)
	if when <= src.time {
		return
	}

	// The position is lost long before this, so a gap of years need not overflow anything.
	const longestCoastSeconds = 1000
	inputEnd := min(max(src.inputUntil, src.time), when)
	dst.filter.Predict((inputEnd - src.time).Seconds(), estimator.Motion{
		Acceleration: src.acceleration, AccelerationNoise: t.config.InputNoise, PositionNoise: t.config.PositionNoise,
	})
	dst.filter.Predict(min((when-inputEnd).Seconds(), longestCoastSeconds), estimator.Motion{
		AccelerationNoise: t.config.AccelerationNoise, PositionNoise: t.config.PositionNoise,
	})

	// An axis that nothing observes stops growing here, which keeps the covariance well conditioned.
	for axis := range 3 {
		if dst.filter.Variance(axis) > 4*square(unknownPositionSigmaMeters) {
			dst.filter.Restart(estimator.PositionState+axis, src.filter.Mean(axis), square(unknownPositionSigmaMeters))
			dst.filter.Restart(estimator.VelocityState+axis, 0, square(unknownSpeedSigma))
		}
	}
}

func square(x float64) float64 { return x * x }
