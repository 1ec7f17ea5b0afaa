package scheduler

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Failure is a report from outside that a sensor failed, or works again.
type Failure struct {
	Sensor int

	// Duration keeps the sensor out from the report's stamp on. Zero is the paper's removal: it takes the
	// readings of the one tick in which the stamp falls, and leaves the sensor free to be selected.
	Duration time.Duration

	Clear  bool // Ends the sensor's reported failures at the stamp instead.
	Reason string
}

const (
	// A report that is further than this from its arrival was stamped on some other clock.
	reportHorizon = time.Hour

	maxOutages = 64 // For one sensor, beyond one for each tick of the late window.
)

// outage is a time in which a sensor's readings do not count.
type outage struct {
	interval
	oneTick bool // A one-tick removal lasts forever until the next tick ends it.
	reason  string
}

// Report takes in a failure report. Readings that it covers and that are already fused come out again,
// as far back as [Config.LateWindow].
func (s *Scheduler) Report(stamp Stamp, failure Failure) {
	s.advance(stamp.Arrived)
	sensor := &s.sensors[failure.Sensor]

	from := cmp.Or(stamp.Taken, s.now)
	if (from - s.now).Abs() > reportHorizon {
		s.announce(Warning, sensor.index, "a failure report is stamped over an hour from this clock; taking it as of now")
		from = s.now
	}

	switch {
	case failure.Clear:
		s.clearFailures(sensor, from)
	case from+min(failure.Duration, reportHorizon) < min(s.now-s.config.LateWindow, s.lastTick()):
		s.announce(Warning, sensor.index, fmt.Sprintf(
			"a failure report came %.1f s late, too late to take readings back", (s.now-from).Seconds()))
	case failure.Duration > 0:
		s.addOutage(sensor, outage{
			interval: interval{from, from + min(failure.Duration, forever-max(from, 0))},
			reason:   cmp.Or(failure.Reason, "a failure was reported"),
		})
	default:
		s.addOutage(sensor, outage{interval: s.tickAround(from), oneTick: true})
	}
}

// tickAround returns the span of the tick in which a time falls. The running tick has no end yet,
// and a time that is not past may still turn out to belong to a later one.
func (s *Scheduler) tickAround(t time.Duration) interval {
	next, _ := slices.BinarySearch(s.recentTicks, t+1)
	switch {
	case t >= s.now:
		return interval{t, forever}
	case next == len(s.recentTicks):
		return interval{min(t, s.lastTick()), forever}
	case next == 0:
		return interval{t, s.recentTicks[0]}
	default:
		return interval{s.recentTicks[next-1], s.recentTicks[next]}
	}
}

func (s *Scheduler) addOutage(sensor *sensor, added outage) {
	s.takeBack(sensor, added.interval)

	// Reporters repeat themselves, so an outage that touches another of its kind extends it.
	for i := range sensor.outages {
		o := &sensor.outages[i]
		mergeable := o.oneTick == added.oneTick && (!o.oneTick || o.interval == added.interval)
		if mergeable && o.from <= added.until && added.from <= o.until {
			o.from, o.until, o.reason = min(o.from, added.from), max(o.until, added.until), added.reason
			return
		}
	}

	sensor.outages = append(sensor.outages, added)
	if limit := maxOutages + len(s.recentTicks); len(sensor.outages) > limit {
		// Those nearest to now matter most.
		slices.SortStableFunc(sensor.outages, func(a, b outage) int {
			return cmp.Compare(a.distanceFrom(s.now), b.distanceFrom(s.now))
		})
		if sensor.outages[len(sensor.outages)-1].from > s.now {
			s.announce(Warning, sensor.index, "too many failures are scheduled; dropping the last")
		}
		sensor.outages = sensor.outages[:limit]
	}
}

func (i interval) distanceFrom(t time.Duration) time.Duration { return max(0, i.from-t, t-i.until) }

// takeBack withdraws the readings that a sensor took in an interval, and counts that as a removal.
func (s *Scheduler) takeBack(sensor *sensor, span interval) {
	if withdrawn := s.timeline.withdraw(sensor.index, span.from, span.until); withdrawn > 0 {
		sensor.counts.Withdrawn += withdrawn
		sensor.removed = sensor.removed || span.from < s.lastTick() // The next tick sees to the running one.
		sensor.track.points = 0
	}
}

func (s *Scheduler) clearFailures(sensor *sensor, at time.Duration) {
	sensor.outages = slices.DeleteFunc(sensor.outages, func(o outage) bool { return o.from >= at })
	for i := range sensor.outages {
		sensor.outages[i].until = min(sensor.outages[i].until, at)
	}

	// What was found on board has to be disproved on board, but there is no reason to wait.
	sensor.nextProbe = s.now
}

// reviewOutages closes the tick that ends now, and reports whether the sensor was out during any of it.
func (s *Scheduler) reviewOutages(sensor *sensor) (wasOut bool) {
	ending := interval{s.lastTick(), s.now}
	for i := range sensor.outages {
		o := &sensor.outages[i]
		if o.oneTick && o.until == forever && o.from < s.now {
			o.interval = ending
			s.takeBack(sensor, ending)
		}
		wasOut = wasOut || o.from < ending.until && ending.from < o.until
	}
	sensor.outages = slices.DeleteFunc(sensor.outages, func(o outage) bool { return o.until < s.now-s.config.LateWindow })

	reason, out := sensor.reportedAt(s.now)
	switch {
	case out && !sensor.announced:
		s.announce(SensorOut, sensor.index, "out: "+reason)
	case !out && sensor.announced:
		s.announce(SensorBack, sensor.index, "back: the reported failure is over")
	}
	sensor.announced = out
	return wasOut
}

// reportedAt returns the reason of a lasting failure that covers a time.
func (s *sensor) reportedAt(t time.Duration) (reason string, out bool) {
	for _, o := range s.outages {
		if !o.oneTick && o.contains(t) {
			return o.reason, true
		}
	}
	return "", false
}

// outAt reports whether any report covers a time.
func (s *sensor) outAt(t time.Duration) bool {
	return slices.ContainsFunc(s.outages, func(o outage) bool { return o.contains(t) })
}
