package scheduler

import (
	"fmt"
	"math"
	"time"
)

const (
	never   = time.Duration(math.MinInt64 / 2) // Halved, so that differences of times do not overflow.
	forever = time.Duration(math.MaxInt64 / 2)

	// A stamp may be this far ahead of its arrival, as when a simulated clock is published in steps.
	futureTolerance = 100 * time.Millisecond

	// A source that had good stamps must keep a new offset this long before it is believed.
	// Drivers are known to fall to 1980 for two seconds and come back.
	newOffsetTime     = 3 * time.Second
	newOffsetReadings = 3
	offsetJitter      = 250 * time.Millisecond

	// One that falls behind by only a little more likely has a backlog than another clock, and its readings are
	// as old as they say. That offset is believed much later, unless the position depends on it.
	maxBacklog  = 10 * time.Second
	backlogTime = 30 * time.Second

	// Readings closer than this count as one, which also bounds the work that a flood can cause.
	minReadingSpacing = 4 * time.Millisecond
)

// Stamp places a message in time.
type Stamp struct {
	Taken   time.Duration // On the sender's clock. Zero means unknown.
	Arrived time.Duration // On the scheduler's clock.
}

// sourceClock translates one source's stamps to the scheduler's clock.
type sourceClock struct {
	offset  time.Duration
	latency time.Duration // Typical, from taken to arrived.
	trusted bool          // Some stamp has been good.

	// A run of wild stamps that agree with each other.
	runLength int
	runSince  time.Duration
	runLag    time.Duration // The least lag is the one with the least transport delay in it.
}

// translate returns when a message was taken, or false if its stamp is wild. One wild stamp changes nothing else.
func (c *sourceClock) translate(stamp Stamp, window time.Duration, canWait func() bool) (time.Duration, bool) {
	if stamp.Taken == 0 {
		return stamp.Arrived, true
	}

	lag := stamp.Arrived - stamp.Taken
	plausible := func(lag time.Duration) bool { return lag >= -futureTolerance && lag <= window }
	switch {
	case plausible(lag - c.offset):
		if c.offset != 0 {
			// Follow the least lag, and creep upwards by 1 ms a second, faster than any crystal drifts.
			c.offset = min(lag, c.offset+(stamp.Arrived-c.runSince)/1000)
			c.runSince = stamp.Arrived
		}
	case plausible(lag):
		c.offset = 0
	case c.extendRun(stamp.Arrived, lag, canWait):
		c.offset, c.runSince = c.runLag, stamp.Arrived
	default:
		return 0, false
	}

	age := max(0, lag-c.offset)
	if !c.trusted {
		c.latency = age
	}
	c.latency += (age - c.latency) / 8
	c.trusted, c.runLength = true, 0
	return stamp.Arrived - age, true
}

// extendRun notes a wild stamp, and reports whether the run now amounts to a steady clock offset.
func (c *sourceClock) extendRun(arrived, lag time.Duration, canWait func() bool) bool {
	if c.runLength == 0 || (lag-c.runLag).Abs() > offsetJitter {
		c.runLength, c.runSince, c.runLag = 0, arrived, lag
	}
	c.runLength++
	c.runLag = min(c.runLag, lag)

	needed := newOffsetTime
	if behind := lag - c.offset; behind > 0 && behind < maxBacklog && canWait() {
		needed = backlogTime
	}
	return c.runLength >= newOffsetReadings && (!c.trusted || arrived-c.runSince >= needed)
}

// place advances the scheduler's clock to a message's arrival and returns when the message was taken.
func (s *Scheduler) place(clock *sourceClock, stamp Stamp, source string) (time.Duration, bool) {
	s.advance(stamp.Arrived)
	stamp.Arrived = s.now

	before := clock.offset
	taken, ok := clock.translate(stamp, s.config.LateWindow, func() bool { return s.covered(horizontal, nil) })
	if clock.offset != 0 && (clock.offset-before).Abs() > futureTolerance {
		s.announce(Warning, NoSensor, fmt.Sprintf(
			"%s stamps its messages %+.3f s from this clock; correcting for that", source, -clock.offset.Seconds()))
	}
	return taken, ok && s.timeline.reaches(taken)
}

// recentStamps remembers the last few times at which a source's readings were taken.
type recentStamps struct {
	times [8]time.Duration
	count int
}

// admit notes a time, or returns false if a reading has had it already.
func (r *recentStamps) admit(taken time.Duration) bool {
	for _, earlier := range r.times[:min(r.count, len(r.times))] {
		if (taken - earlier).Abs() < minReadingSpacing {
			return false
		}
	}
	r.times[r.count%len(r.times)] = taken
	r.count++
	return true
}

// cadence measures the time between a source's readings.
type cadence struct {
	period time.Duration // Zero until known.
	fixed  bool          // The period is configured.
	last   time.Duration
}

func newCadence(configured time.Duration) cadence {
	return cadence{period: configured, fixed: configured > 0, last: never}
}

// beat notes a reading. A gap counts only if the source ran all through it, that is since runningSince.
func (c *cadence) beat(taken, runningSince time.Duration) {
	gap := taken - c.last
	if gap < minReadingSpacing {
		return
	}
	continuous := c.last != never && c.last >= runningSince && gap <= firstReadingTimeout
	c.last = taken

	switch {
	case c.fixed || !continuous:
	case c.period == 0:
		c.period = gap
	default:
		c.period += (gap - c.period) / 8
	}
}
