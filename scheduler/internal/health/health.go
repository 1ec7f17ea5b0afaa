package health

import (
	"cmp"
	"fmt"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

const (
	// A sensor is silent after two and a half of its periods, but no sooner than this.
	minSilence = 500 * time.Millisecond

	// How long to wait for a sensor whose rate is not known. Slower ones need a configured period.
	firstReadingTimeout = 2500 * time.Millisecond

	// The wait between probes doubles from the first to the last, and starts again after a spell of good work.
	firstBackOff = time.Second
	lastBackOff  = 4 * time.Second
	forgiveAfter = 10 * time.Second

	// After the probe of one member of a shared feed finds nothing, the others wait this long.
	lookingRest = time.Second
)

// State says whether a sensor can be selected, as far as is known on board.
type State int

// The states, as package scheduler numbers and explains them.
const (
	Usable State = iota
	OutOfView
	Benched
)

// Fault is the way in which a benched sensor failed.
type Fault int

// The faults.
const (
	noFault Fault = iota
	silence
	invalid
	Stuck
	Lie
)

// standing is a sensor's state, and what leads to the next.
type standing struct {
	State       State
	Reason      string
	explained   bool
	Hidden      bool // It cannot be in view, going by the estimate.
	fault       Fault
	usableSince time.Duration

	// Silence.
	owed      time.Duration // Running time since its last valid reading.
	LastHeard time.Duration
	complaint string // What was wrong with the messages that did come in that time.
	invalids  journal.Streak
	doubtful  bool // Its last valid reading was refused.

	// The way back.
	trial     trial
	NextProbe time.Duration
	backOff   time.Duration
}

// trial is one probe: the sensor runs, and its readings are compared with the estimate but not fused.
type trial struct {
	running bool
	heard   bool
	number  int // Of the probes that failed before it.
}

// Usable reports whether the sensor can be selected now.
func (s *Sensor) Usable() bool { return s.State == Usable && !s.Reported }

// Lied reports whether it is benched for what it said, and not for saying nothing.
func (s *Sensor) Lied() bool { return s.fault == Lie }

// Available reports whether it could run and deliver, whatever is thought of what it says.
func (s *Sensor) Available() bool {
	isBack := s.fault != Stuck && s.log.Now-s.LastHeard <= s.patience()
	return !s.Reported && (s.State == Usable || s.Lied() || isBack)
}

// Doubtful reports whether its last valid reading was refused.
func (s *Sensor) Doubtful() bool { return s.doubtful }

// OnTrial reports whether a probe is under way.
func (s *Sensor) OnTrial() bool { return s.trial.running }

// ProbeDue reports whether it may take a slot from the usable sensors.
func (s *Sensor) ProbeDue() bool { return s.log.Now >= max(s.NextProbe, s.Feed.nextLook) }

// Delivered notes a valid reading.
func (s *Sensor) Delivered() {
	s.owed, s.LastHeard, s.complaint, s.invalids = 0, s.log.Now, "", journal.Streak{}
	s.trial.heard = true
	if s.State == OutOfView {
		s.Readmit("it is seen")
	}
}

// Reject drops a reading that says nothing of the position. It is no sign of life.
func (s *Sensor) Reject(taken time.Duration, reason string, detect bool) {
	s.Counts.Invalid++
	s.spoiled, s.LastRefusal, s.complaint = true, reason, reason
	if !detect || !s.invalids.Extend(taken) {
		return
	}

	if s.State == Usable {
		s.Bench(invalid, reason)
	} else {
		s.Reason = reason
		s.FailProbe()
	}
}

// Listen charges some of the time that has just passed to a running sensor, and acts if it has owed a reading for
// too long. A sensor that is switched off or warming up owes nothing.
func (s *Sensor) Listen(elapsed time.Duration, detect bool) {
	if !s.Active {
		return
	}
	now := s.log.Now
	s.owed += max(0, min(elapsed, now-max(s.ReadyAt(), s.LastHeard)))
	patience := s.patience()
	if s.owed <= patience {
		return
	}

	absent := s.Feed.Shared && s.complaint == ""
	unseen := absent && (s.Feed.Quiet || now-s.Feed.lastMessage <= patience/2)
	switch {
	case unseen && (s.State == Usable || s.fault == silence):
		s.setAside(OutOfView, noFault, "the camera does not see it")
	case s.State != Usable:
		s.FailProbe()
	case !detect:
	case absent:
		// Trying the landmarks of a silent camera in turn would keep the other sensors off.
		for _, member := range s.Feed.Members {
			if member.State == Usable {
				member.Bench(silence, "its camera is silent")
			}
		}
	case s.LastHeard == journal.Never && s.complaint == "":
		s.Bench(silence, "it has not given a single reading")
	default:
		s.Bench(silence, cmp.Or(s.complaint, fmt.Sprintf("it was silent for %.1f s", s.owed.Seconds())))
	}
}

// patience is how long a running sensor may owe a reading.
func (s *Sensor) patience() time.Duration {
	period := s.Cadence()
	patience := max(minSilence, period*5/2) + s.Feed.latency

	// It may have come back at a lower rate, so some probes listen for longer.
	const longProbeEvery = 4
	slower := s.State == Benched && !s.Feed.Shared && (s.trial.heard || s.trial.number%longProbeEvery == longProbeEvery-1)
	if period == 0 || slower {
		return max(patience, firstReadingTimeout)
	}
	return patience
}

// Responsive reports whether the sensor is usable and has not run out of patience.
func (s *Sensor) Responsive() bool { return s.Usable() && s.owed <= s.patience() }

// OwesAnswer reports whether switching a working sensor off would leave a question open.
func (s *Sensor) OwesAnswer(tick time.Duration) bool {
	if !s.Working || !s.Responsive() {
		return false
	}
	period, running := s.Cadence(), s.log.Now-s.ReadyAt()
	if period == 0 {
		return running < firstReadingTimeout // How often does it deliver?
	}

	// A sensor slower than the tick might otherwise be off whenever it is due.
	notYetDue := period > tick*5/4 && running < period && s.LastHeard < s.ReadyAt()
	overdue := s.owed > max(period, tick)*3/2+s.Feed.latency
	suspect := s.doubtful && !s.Feed.Shared || s.invalids.Count > 0 ||
		s.Repeating() && s.log.Now-s.repeats.changed < witnessTime
	return notYetDue || overdue || suspect
}

// Bench takes a failing sensor out of the selection. That is a realized removal, like a reported one.
func (s *Sensor) Bench(fault Fault, reason string) {
	if s.State == Benched {
		s.fault, s.Reason = fault, reason
		return
	}
	s.removed = s.removed || s.Working
	s.setAside(Benched, fault, reason)
}

// Explain replaces the reason of a benched sensor with a better one, and may say so.
func (s *Sensor) Explain(reason string, aloud bool) {
	if s.State != Benched {
		return
	}
	if aloud && !s.explained {
		s.log.Say(journal.Warning, s.Index, "%s", reason)
	}
	s.Reason, s.explained = reason, true
}

// Hide says whether the sensor is out of view by the estimate, so that no slot is spent on finding that out.
func (s *Sensor) Hide(hidden bool) {
	switch {
	case hidden && s.State == Usable:
		s.setAside(OutOfView, noFault, "it lies outside the camera's field of view")
	case s.Hidden && !hidden && s.State == OutOfView:
		s.Readmit("it lies inside the camera's field of view")
	}
	s.Hidden = hidden
}

func (s *Sensor) setAside(state State, fault Fault, reason string) {
	if state == Benched {
		s.log.Say(journal.SensorOut, s.Index, "benched: %s", reason)
	} else {
		s.log.Say(journal.ViewChange, s.Index, "out of view: %s", reason)
	}

	if s.State == Usable && s.log.Now-s.usableSince >= forgiveAfter {
		s.backOff = 0
	}
	s.State, s.fault, s.Reason, s.explained, s.trial.number = state, fault, reason, false, 0
	s.endTrial()
}

// Readmit makes a sensor usable, if it is not.
func (s *Sensor) Readmit(reason string) {
	switch s.State {
	case Usable:
		return
	case OutOfView:
		s.log.Say(journal.ViewChange, s.Index, "in view: %s", reason)
	default:
		s.log.Say(journal.SensorBack, s.Index, "readmitted: %s", reason)

		// One member shows that the feed is back, so the others that went with it need not wait.
		s.Feed.nextLook = s.log.Now
		for _, member := range s.Feed.Members {
			if member.fault == s.fault {
				member.NextProbe = min(member.NextProbe, s.log.Now)
			}
		}
	}
	s.State, s.fault, s.Reason, s.usableSince = Usable, noFault, "", s.log.Now
	s.trial, s.invalids, s.doubtful, s.owed = trial{}, journal.Streak{}, false, 0
}

// Disagreed notes a probe's reading that does not fit the estimate.
func (s *Sensor) Disagreed() {
	s.Refused("it still disagrees with the estimate")
	if s.State == Benched && s.fault != Lie {
		s.Reason = "it is back, but disagrees with the estimate"
	}
}

// FailProbe ends a probe, and backs off until the next.
func (s *Sensor) FailProbe() {
	if !s.trial.running {
		return // A late reading of a probe that is over.
	}
	if s.Feed.Shared {
		s.Feed.nextLook = s.log.Now + lookingRest
	}
	s.trial.number++
	s.endTrial()
}

func (s *Sensor) endTrial() {
	s.backOff = min(max(2*s.backOff, firstBackOff), lastBackOff)
	s.NextProbe = s.log.Now + s.backOff
	s.trial = trial{number: s.trial.number}
	s.owed, s.invalids, s.doubtful = 0, journal.Streak{}, false
}
