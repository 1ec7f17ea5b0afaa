package scheduler

import (
	"cmp"
	"slices"
	"time"
)

// pinSlots hands out the slots that are not the policy's to choose, most binding first, so that the
// active set stays within α even when α is lowered in flight. It reports whether fewer than α sensors are usable.
func (s *Scheduler) pinSlots() (short bool) {
	p := s.planner
	clear(p.pinned)
	p.free = s.config.Alpha

	for _, mustRun := range [...]func(*Scheduler, *sensor) bool{
		(*Scheduler).alwaysOn, (*Scheduler).heldByHardware, (*Scheduler).owesAnswer,
	} {
		for i := range s.sensors {
			if sensor := &s.sensors[i]; !p.pinned[i] && p.free > 0 && mustRun(s, sensor) {
				p.pin(sensor)
			}
		}
	}
	s.pinStaleLevel()

	usable, unpinned := 0, 0
	for i := range s.sensors {
		if s.sensors[i].usable() {
			usable++
			if !p.pinned[i] {
				unpinned++
			}
		}
	}
	s.pinProbes(p.free - unpinned)
	return usable < s.config.Alpha
}

func (p *planner) pin(sensor *sensor) {
	p.pinned[sensor.index] = true
	p.free--
}

func (s *Scheduler) alwaysOn(sensor *sensor) bool { return sensor.AlwaysOn }

// heldByHardware keeps a sensor on for its minimum time, and until its warm-up has been of use.
func (s *Scheduler) heldByHardware(sensor *sensor) bool {
	warmingUp := sensor.WarmUp > 0 && s.now <= sensor.readyAt() && !sensor.announced
	return sensor.active && (s.now < sensor.switchedOn+sensor.MinOnTime || warmingUp)
}

// owesAnswer keeps a usable sensor on while switching it off would leave a question open.
func (s *Scheduler) owesAnswer(sensor *sensor) bool {
	if !sensor.usable() || sensor.owed > s.patience(sensor) {
		return false
	}
	if sensor.Kind == GPS && (s.origin.frame == nil || !s.valid) {
		return true // Where are we?
	}
	if !sensor.working {
		return false
	}

	period, running := s.period(sensor), s.now-sensor.readyAt()
	if period == 0 {
		return running < firstReadingTimeout // How often does it deliver?
	}

	// A sensor slower than the tick might otherwise be off whenever it is due.
	notYetDue := period > s.config.TickPeriod*5/4 && running < period && sensor.lastHeard < sensor.readyAt()
	overdue := sensor.owed > max(period, s.config.TickPeriod)*3/2+s.clockOf(sensor).latency
	suspect := sensor.strikes.count > 0 || sensor.repeats.run > 0 && s.now-sensor.repeats.changed < witnessTime
	return notYetDue || overdue || suspect
}

// pinStaleLevel now and then runs an idle rangefinder or barometer. The level that it measures from wanders
// while it is off, so its next reading would only find that again. A policy looks one tick ahead, and would never see
// what the readings after that one are worth.
func (s *Scheduler) pinStaleLevel() {
	const idleTime, idlePerRun = 5 * time.Second, 10
	for i := range s.sensors {
		sensor := &s.sensors[i]
		stale := s.now-sensor.levelled > idleTime+idlePerRun*max(sensor.WarmUp, sensor.MinOnTime)
		if stale && s.valid && sensor.relative() && sensor.usable() && !s.planner.pinned[i] && s.planner.free > 0 {
			s.planner.pin(sensor)
			sensor.levelled = s.now
			return
		}
	}
}

// pinProbes spends the spare slots on looking for the sensors that are not usable. If there are none,
// one probe that is due may take a slot from the usable sensors.
func (s *Scheduler) pinProbes(spare int) {
	p := s.planner
	p.waiting = p.waiting[:0]
	probing := false
	for i := range s.sensors {
		switch sensor := &s.sensors[i]; {
		case sensor.state == Usable || sensor.announced || sensor.AlwaysOn:
		case p.pinned[i]:
			probing = true
		default:
			p.waiting = append(p.waiting, sensor)
		}
	}

	slices.SortStableFunc(p.waiting, func(a, b *sensor) int {
		return cmp.Or(cmp.Compare(s.probeRank(a), s.probeRank(b)), cmp.Compare(a.nextProbe, b.nextProbe))
	})
	for i, sensor := range p.waiting {
		mayDisplace := i == 0 && !probing && s.probeRank(sensor) < notDue
		if p.free > 0 && (i < spare || mayDisplace) {
			p.pin(sensor)
		}
	}
}

// The order in which sensors are probed.
const (
	underWay = iota
	due
	dueLandmark // There are many, and one dead camera must not delay the return of a GPS.
	notDue
	hopeless
)

func (s *Scheduler) probeRank(sensor *sensor) int {
	switch {
	case sensor.hidden:
		return hopeless
	case sensor.trial.running:
		return underWay
	case s.now < sensor.nextProbe:
		return notDue
	case sensor.Kind != Landmark:
		return due
	case s.now >= s.planner.nextLook:
		return dueLandmark
	default:
		return notDue
	}
}
