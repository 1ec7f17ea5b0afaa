package plan

import (
	"cmp"
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
	"github.com/sensorselector/sensor-selector/selection"
)

// pinSlots hands out the slots that are not the policy's to choose, most binding first, so that the
// active set stays within α and the power budget even when they are lowered in flight.
// It reports whether fewer than α sensors are usable.
func (p *Planner) pinSlots() (short bool) {
	p.free, p.pinnedWatts = p.Alpha, 0
	for i := range p.sensors {
		s := &p.sensors[i]
		s.pinned, s.witness, s.device.paid, s.device.wanted = false, false, false, false
	}
	p.pinAll(func(s *Sensor) bool { return s.AlwaysOn })
	p.pinAll((*Sensor).HeldByHardware)
	p.pinAll(func(s *Sensor) bool { return s.Active && !s.device.paid && s.device.Held(p.log.Now) })
	p.pinAll(p.seeksPosition)
	p.pinAll(func(s *Sensor) bool { return s.OwesAnswer(p.TickPeriod) })
	if p.limited() {
		p.pinCrew()
	} else if p.Guarded {
		p.pinWitnesses(p.Beta > 0 && (p.Policy == selection.Resilient || p.Policy == selection.Exact))
	}

	usable, unpinned := 0, 0
	for i := range p.sensors {
		if s := &p.sensors[i]; s.Usable() {
			usable++
			if !s.pinned && p.isOnOffer(s) {
				unpinned++
			}
		}
	}
	p.pinProbes(p.free - unpinned)
	p.pinPartners()
	if p.limited() {
		p.pinHelpers()
	}
	return usable < p.Alpha
}

func (p *Planner) pinAll(mustRun func(*Sensor) bool) {
	for i := range p.sensors {
		if s := &p.sensors[i]; p.free > 0 && !s.pinned && mustRun(s) {
			p.pin(s)
		}
	}
}

func (p *Planner) seeksPosition(s *Sensor) bool {
	lacking := !p.Valid || !p.HasOrigin && s.Instrument.Source.Rank == monitor.Global
	return lacking && s.Instrument.Seeks && s.Responsive()
}

// locates reports whether the sensor gives the horizontal position.
func (s *Sensor) locates() bool {
	return s.Instrument.Source.Bears[belief.Horizontal] && s.Instrument.Model.Locates(belief.Horizontal)
}

// canSpare reports whether a slot and some power can go to a sensor that is not needed now. They never do if no
// source of position could run beside it, and one could without it.
func (p *Planner) canSpare(guest *Sensor) bool {
	if !p.fits(guest) {
		return false
	}
	displaces := false
	for i := range p.sensors {
		s := &p.sensors[i]
		if !s.Usable() || !s.locates() {
			continue
		}
		together := guest.extraWatts() + s.extraWatts()
		if s.device == guest.device {
			together = guest.extraWatts() + s.PowerWatts
		}
		if s.pinned || p.free > 1 && p.affords(p.pinnedWatts+together) {
			return true
		}
		displaces = displaces || p.fits(s)
	}
	return !displaces
}

// pinProbes spends the spare slots on looking for the sensors that are not usable. If there are none,
// one probe that is due may take a slot from the usable sensors.
func (p *Planner) pinProbes(spare int) {
	p.waiting = p.waiting[:0]
	probing, located := false, false
	for i := range p.sensors {
		switch s := &p.sensors[i]; {
		case s.State == health.Usable || s.Reported || s.AlwaysOn:
			located = located || s.Usable() && s.locates()
		case s.pinned:
			probing = probing || !s.Lied() || !p.inDoubt(s)
		case p.fits(s) && (!p.limited() || p.mayProbe(s)):
			p.waiting = append(p.waiting, s)
		}
	}

	slices.SortStableFunc(p.waiting, func(a, b *Sensor) int {
		return cmp.Or(cmp.Compare(a.urgency(located), b.urgency(located)), cmp.Compare(a.NextProbe, b.NextProbe))
	})
	for i, s := range p.waiting {
		urgency := s.urgency(located)
		mayDisplace := i == 0 && (!probing && urgency < notDue || urgency == vital)
		if (i < spare && p.hasSpareWatts(s) || mayDisplace) && p.canSpare(s) {
			p.pin(s)
		}
	}
}

// hasSpareWatts reports whether the budget covers a sensor beside all the usable ones.
func (p *Planner) hasSpareWatts(guest *Sensor) bool {
	if p.BudgetWatts == 0 {
		return true
	}
	var watts float64
	for _, d := range p.devices {
		deviceWatts := d.PowerWatts
		for _, s := range d.sensors {
			if s.pinned || s.Usable() || s == guest {
				watts, deviceWatts = watts+deviceWatts+s.PowerWatts, 0
			}
		}
	}
	return p.affords(watts)
}

// The order in which sensors are probed.
const (
	vital = iota // It is due, and the vehicle has no other source of position.
	underWay
	due
	dueOfMany // One dead camera must not delay the return of a GPS.
	notDue
	hopeless
)

func (s *Sensor) urgency(located bool) int {
	switch {
	case s.Hidden:
		return hopeless
	case !located && s.locates() && !s.Feed.Shared && (s.OnTrial() || s.ProbeDue()):
		return vital
	case s.OnTrial():
		return underWay
	case !s.ProbeDue():
		return notDue
	case s.Feed.Shared:
		return dueOfMany
	default:
		return due
	}
}
