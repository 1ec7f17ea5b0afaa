// Package health follows one sensor from usable to benched and back: when it ran, what its clock says, whether it
// has gone silent, stuck or been reported, and when to probe it. Whether it tells the truth is for package monitor.
package health

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// Hardware is what switching a sensor involves.
type Hardware struct {
	Period    time.Duration // Between readings. Zero measures it.
	AlwaysOn  bool
	WarmUp    time.Duration
	MinOnTime time.Duration

	PowerWatts float64
}

// Counts says what became of a sensor's readings. Package scheduler explains its fields.
type Counts struct {
	Received, Fused, Withdrawn, Ignored, Untimely, Invalid, Refused uint64
}

// Sensor is all that has been learned of whether one sensor works.
type Sensor struct {
	Hardware
	Habits
	Index  int
	Feed   *Feed
	Device *Device
	log    *journal.Journal

	// When it ran.
	Active     bool
	Working    bool // Active, and meant to be fused.
	switchedOn time.Duration
	earlierOn  []Interval // Within the late window.
	outages    []outage
	Reported   bool // A lasting failure report covered the last tick.

	// Its part in the running tick.
	removed, spoiled, contributed bool

	// Its readings.
	Stamps      RecentStamps
	Counts      Counts
	LastRefusal string
	LastFused   time.Duration
	repeats     repeatWatch
	track       track
	point       point

	standing
}

// NewSensor returns a usable sensor that is off, as a member of a feed and of a device.
func NewSensor(index int, hardware Hardware, habits Habits, feed *Feed, device *Device, log *journal.Journal) *Sensor {
	s := &Sensor{
		Hardware: hardware, Habits: habits, Index: index, Feed: feed, Device: device, log: log,
		switchedOn: journal.Never, LastFused: journal.Never,
		standing: standing{usableSince: journal.Never, LastHeard: journal.Never, NextProbe: journal.Never},
	}
	feed.Members, device.Members = append(feed.Members, s), append(device.Members, s)
	return s
}

// Interval is the times from its start up to, but not including, its end.
type Interval struct{ From, Until time.Duration }

func (i Interval) contains(t time.Duration) bool { return i.From <= t && t < i.Until }

// ReadyAt is when the sensor and its device have warmed up.
func (s *Sensor) ReadyAt() time.Duration { return max(s.switchedOn+s.WarmUp, s.Device.readyAt()) }

// ColdStart is how long it takes to warm up with its device.
func (s *Sensor) ColdStart() time.Duration { return max(s.WarmUp, s.Device.WarmUp) }

// ReadyIn is how long from now it would be warm, if it runs in the coming tick.
func (s *Sensor) ReadyIn() time.Duration {
	switch {
	case s.Active:
		return max(0, s.ReadyAt()-s.log.Now)
	case s.Device.On:
		return max(s.WarmUp, s.Device.readyAt()-s.log.Now)
	default:
		return s.ColdStart()
	}
}

// ShortestRun is the least time for which it and its device can be switched on.
func (s *Sensor) ShortestRun() time.Duration { return max(s.MinOnTime, s.Device.MinOnTime) }

// HeldByHardware reports whether it must stay on for its minimum time, or until its warm-up has been of use.
func (s *Sensor) HeldByHardware() bool {
	warmingUp := s.ColdStart() > 0 && s.log.Now <= s.ReadyAt() && !s.Reported
	return s.Active && (s.log.Now < s.switchedOn+s.MinOnTime || warmingUp)
}

// Cadence is the time between its readings, or zero if that is not known.
func (s *Sensor) Cadence() time.Duration {
	if s.Period > 0 {
		return s.Period
	}
	return s.Feed.cadence.period
}

// Delay is how old its readings usually are when they arrive.
func (s *Sensor) Delay() time.Duration { return s.Feed.latency }

// Switch applies a tick's decision.
func (s *Sensor) Switch(active, working bool, window time.Duration) {
	now := s.log.Now
	switch {
	case active && !s.Active:
		s.switchedOn = now
	case !active && s.Active:
		s.earlierOn = append(s.earlierOn, Interval{s.ReadyAt(), now})
	}
	s.Active, s.Working = active, working
	for len(s.earlierOn) > 0 && s.earlierOn[0].Until < now-window {
		s.earlierOn = slices.Delete(s.earlierOn, 0, 1)
	}

	s.trial.heard = s.trial.heard && active
	s.trial.running = active && s.State != Usable && !s.Reported
}

// ranAt reports whether the sensor was on and warm at a time.
func (s *Sensor) ranAt(t time.Duration) bool {
	return s.Active && t >= s.ReadyAt() ||
		slices.ContainsFunc(s.earlierOn, func(on Interval) bool { return on.contains(t) })
}

// Screen counts a reading, and reports whether it is new and from a time at which the sensor was meant to run.
func (s *Sensor) Screen(stamped time.Duration, timely bool, stamps *RecentStamps) bool {
	s.Counts.Received++
	switch {
	case !timely && s.Active:
		s.Counts.Untimely++
		s.LastRefusal, s.complaint = "a stamp is far from the clock", "its stamps are far from the clock"
	case !timely || !s.ranAt(stamped) || s.outAt(stamped):
		s.Counts.Ignored++
	case !stamps.admit(stamped):
		s.Counts.Untimely++
		s.LastRefusal, s.complaint = "a stamp is repeated", "its stamps do not advance"
	default:
		return true
	}
	return false
}

// Fused notes that a reading went into the estimate.
func (s *Sensor) Fused() {
	s.Counts.Fused++
	s.contributed, s.doubtful, s.LastFused = true, false, s.log.Now
}

// Refused notes that a valid reading did not.
func (s *Sensor) Refused(reason string) {
	s.Counts.Refused++
	s.LastRefusal = reason
	if s.State == Usable {
		s.spoiled, s.doubtful = true, true
	}
}

// EndTick reports whether the sensor was removed from the tick that ends: it was working, and failed.
func (s *Sensor) EndTick() (removed bool) {
	removed = s.removed || s.Working && s.spoiled && !s.contributed
	s.removed, s.spoiled, s.contributed = false, false, false
	return removed
}
